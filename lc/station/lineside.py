"""The keys for what serves a line: links, timed crossings, work zones, ATC, platforms and gradients."""

from collections.abc import Callable, Collection, Mapping

from lc.files.problems import Problems
from lc.files.shapes import KMH, METRES, SECONDS, Choice, Entries, ListOf, MapOf, Name, Number, Record, Shape
from lc.station.model import Lineside, Link, Place, WorkZone
from protocol.port import link_block

CAB_SPEEDS = (31.0, 38.0, 50.0)
WORK_WARNING_S = 45.0

_SECTIONS = ListOf(Name(), "a section")
LINESIDE: dict[str, Shape] = {
    "links": MapOf(Record({"end": Name(), "to": Name()}, ("end", "to")), "link"),
    "work_zones": MapOf(
        Record({"sections": _SECTIONS, "warning": Number(10, 600, SECONDS)}, ("sections",)), "work zone"
    ),
    "atc": Record({"speeds": ListOf(Number(5, 400, KMH), "a speed"), "sections": _SECTIONS}),
    "platforms": MapOf(
        Record(
            {"track": Name(), "at": Number(0, 1_000_000, METRES), "toward": Choice(("to", "from"))}, ("track", "at")
        ),
        "platform",
    ),
}


def read_lineside(
    file: Entries,
    known: Mapping[str, Collection[str]],
    place: Callable[[Entries, str], Place | None],
    problems: Problems,
) -> Lineside:
    def group(key: str, within: Entries = file) -> dict[str, Entries]:
        return {name: entry for name, entry in within.value(key, {}).items() if entry}

    def sections(entry: Entries) -> tuple[str, ...]:
        if entry.get("sections") == []:
            problems.add(entry.line_of("sections"), "'sections' is empty", "Name at least one section.")
        for name in (name for name in entry.value("sections", ()) if name and name not in known["section"]):
            problems.unknown(entry.line_of("sections"), "section", name, known["section"])
        return tuple(dict.fromkeys(entry.value("sections", known["section"])))

    presets, atc = file.value("presets", Entries(0)), file.value("atc", Entries(0))
    timed = {name: entry for name, entry in group("crossings").items() if entry.get("timed")}
    for name, entry in timed.items() if "acceleration" not in presets else ():
        remedy = "Give the preset 'acceleration': the most that any train on the line has."
        problems.add(entry.line_of("timed"), f"crossing '{name}' is timed, but trains may speed up", remedy)
    if atc.get("speeds") == [] or len(atc.value("speeds", ())) > 50:
        problems.add(atc.line_of("speeds"), "ATC has from 1 to 50 speeds", "List them, in km/h.")
    own = {name: entry.get("detection") for name, entry in group("sections", presets).items()}
    marks = {name: place(entry, f"platform '{name}'") for name, entry in group("platforms").items()}
    facing = {name: entry.get("toward") != "from" for name, entry in group("platforms").items()}
    return Lineside(
        links=_links(file, group("links"), problems),
        timed=tuple(timed),
        work_zones={
            name: WorkZone(sections(entry), entry.value("warning", WORK_WARNING_S))
            for name, entry in group("work_zones").items()
        },
        cab_sections=sections(atc) if "atc" in file else (),
        cab_speeds=tuple(sorted(set(filter(None, atc.value("speeds", CAB_SPEEDS))))) if "atc" in file else (),
        checked=tuple(name for name in known["section"] if (own.get(name) or presets.get("detection")) == "check-in"),
        platforms={name: Place(mark.track, mark.at, facing[name]) for name, mark in marks.items() if mark},
        gradients={i: track["gradient"] for i, track in enumerate(file.value("tracks", [])) if track.get("gradient")},
    )


def _links(file: Entries, entries: Mapping[str, Entries], problems: Problems) -> dict[str, Link]:
    ends = file.value("ends", {})
    levers = {name: entry for name, entry in file.value("direction_levers", {}).items() if entry}
    links: dict[str, Link] = {}
    for name, entry in ((name, entry) for name, entry in entries.items() if entry.get("end") and entry.get("to")):
        end, line = entry["end"], entry.line
        if ends.get(end, "buffer") == "buffer":
            problems.unknown(entry.line_of("end"), "line end", end, [each for each in ends if ends[each] != "buffer"])
        elif entry["to"] == file.get("station"):
            problems.add(line, f"link '{name}' leads to this station itself", "Name the neighbouring station.")
        elif any(lever.get("end") == end for lever in levers.values()):
            problems.add(line, f"end '{end}' has a link and a direction lever", "Remove the lever: a link is one.")
        elif any(name in file.value(key, {}) for key in ("direction_levers", "areas", "closures")):
            problems.add(line, f"duplicate name '{name}' among links and special levers", "Rename one.")
        elif other := next((each for each in links if links[each].end == end), None):
            problems.add(line, f"end '{end}' already has link '{other}'", "Remove one.")
        elif other := next((each for each in links if link_block(each) == link_block(name)), None):
            problems.add(line, f"links '{name}' and '{other}' would have the same telegram ids", "Rename one.")
        else:
            links[name] = Link(end, entry["to"])
    return links
