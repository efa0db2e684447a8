"""railML 2: the routes and named sections that an export lists. They are `nor:` elements in 2.4, and its own in 2.5."""

from collections.abc import Mapping

from lc.importers.elements import Element
from lc.importers.railml2_equipment import label
from lc.importers.survey import ListedRoute, Mark, Survey, Way


def read_lists(part: Element, ways: Mapping[str, Mapping[str, Way]], survey: Survey) -> None:
    """`ways` has those through each switch, by its id or name, and by the word for its position."""
    marks = [mark for edge in survey.edges for mark in edge.marks]
    # Some tools refer to a signal by its name.
    known: dict[str, Mark] = {mark.name: mark for mark in marks} | {mark.element.get("id"): mark for mark in marks}
    known.pop("", None)
    for route in _in_any_namespace(part, "routes", "route"):
        taken = []
        for each in _in_any_namespace(route, "switchAndPosition"):
            switch, position = each.get("switchRef"), each.word("switchPosition")
            if way := ways.get(switch, {}).get(position):
                taken.append(way)
            else:
                found = f"names no way through the points {switch[:60]!r}"
                survey.left_out(each, found, f"{route} is compared without them.")
        entry, exit_ = (known.get(route.get(key)) for key in ("entryRef", "exitRef"))
        survey.routes.append(ListedRoute(label(route), route, entry, exit_, taken))
    for area in (*_in_any_namespace(part, "areas", "area"), *_in_any_namespace(part, "genericAreas", "genericArea")):
        if area.word("type") == "tracksection":
            bounds = (each.get("ref") for each in _in_any_namespace(area, "isLimitedBy"))
            survey.section_names.append((label(area), {known[each] for each in bounds if each in known}))
        else:
            survey.dropped(area, "is not a track section", "Check whether it bears on safety.")


def _in_any_namespace(owner: Element, *path: str) -> list[Element]:
    found = [owner]
    for tag in path:
        found = [child for each in found for child in each.children if child.tag.rpartition(":")[2] == tag]
        for each in found:
            each.opened = True
    return found
