"""What a proof takes for granted, and what it leaves out, in plain words."""

from collections.abc import Iterator

from lc.station.assumptions import SLOW_KMH, SLOW_SHUNT_KMH
from lc.station.clearance import Clearance
from lc.station.layout import Layout
from lc.station.model import Station

NEVER_PROVED = (
    "What is done for a train that runs past a signal at stop beyond the overlap.",
    "The memory of a train that vanishes on its way into an approach, a closure, a work zone or a single line, "
    "or as it draws up to its signal after turning back.",
    "That a route stays locked if a track circuit misses its train while one ahead shows a train that is not there.",
    "That a train has its time to stop once its tail is in, if its last section had failed in front of it.",
    "That no train is ever stranded: the drills work one route at a time.",
)
LINE_ENDS = (
    "No train comes in at a line end without a link while a route is set out there, or if no signal faces it at all."
)


def assumptions(station: Station) -> list[str]:
    presets = station.presets
    found = [
        "Drivers obey signals and speed limits. One may be unable to stop at a signal that is put back, or overrun "
        "by the overlap. A train stays where it is once an emergency release is asked for.",
        f"A train shows as it enters a section. A track circuit may then miss it for {presets.clear_delay_s:g} s. "
        f"Within a route, short of its end and not under block signals, one at a time may miss it for "
        f"{presets.detection_loss_s:g} s, unless that looks just like the train leaving.",
        f"Points move only when driven, and lie as they are detected once no drive has been given for "
        f"{presets.worst_reaction_s:g} s. For points that a network file gives `feedback: none`, nothing checks that.",
        f"A train that is slower than {SLOW_KMH:g} km/h does not overrun. One that is slower than {SLOW_SHUNT_KMH:g} "
        "km/h is stopping: where time locking frees its route, or a closure is granted, it goes no further.",
        "The station file is right and passes `kubun check`, and the station is clear when it is commissioned.",
    ]
    if station.crossings:
        found.insert(
            3, f"Barriers are down {presets.crossing_close_s:g} s after the warning starts, or report a fault."
        )
    if any(
        kind == "line" and end not in {each.end for each in station.lineside.links.values()}
        for end, kind in station.ends.items()
    ):
        found.insert(3, LINE_ENDS)
    return found


def unproved(station: Station) -> list[str]:
    """What this station uses, beyond `NEVER_PROVED`."""
    return [f"{each}." for each in _unproved(station)]


def _unproved(station: Station) -> Iterator[str]:
    lineside, levels = station.lineside, station.presets.levels
    layout = Layout(station)
    clearance = Clearance(layout)
    if any(len({layout.section(each.step) for each, _ in clearance.inside(leg)}) > 1 for _, leg in clearance.legs()):
        yield "Fouling where a joint lies inside the clearance point, beyond the sections listed under `fouling`"
    if any(station.settings(each).overlap for each in station.signals.values()) and station.points:
        yield "How soon a signal goes back to stop if points fail while its overlap swings"
    if lineside.checked:
        yield "Check-in at a line end, or if the next section fails while the section itself is missing its train"
    if lineside.timed:
        yield "The measure of speed at a timed crossing: only the warning for a train from rest is proved"
    if station.crossings:
        yield "The least time for which a road stays open"
    if station.devices["indicator"]:
        yield "What an indicator shows"
    if station.devices["stop_point"]:
        yield "The distance that an ATS-P transponder gives"
    if any(each.kind == "block" and station.settings(each).aspect_delay for each in station.signals.values()):
        yield "The aspect delay of a block signal that works by itself"
    answers = (levels.station, *levels.kinds.values(), *levels.signals.values(), *levels.routes.values())
    if any(each.get("early_release") for each in answers):
        yield "Early release, if the last section fails in front of its train: the proof believes that section"
    if any(each.get("stops_in") or each.get("turn_back") for each in answers):
        yield "A track circuit that misses a train which has already stood where time locking may free its route"
    if any(each.get("flank_protection") == "found" for each in answers):
        yield "Found flank points that a route further along the same rails needs the other way"
