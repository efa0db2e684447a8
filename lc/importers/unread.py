"""The report of what no reader asked for: each element, attribute or key that is not known to be harmless."""

from collections import defaultdict
from collections.abc import Iterator

from lc.files.problems import Problem
from lc.importers.elements import Element
from lc.importers.harmless import THINGS, is_detail, is_harmless

_UNKNOWN = "Kubun does not read it. Check whether it bears on safety."
_ADVICE = {
    "derailer": "Write each under 'points' with 'derailer: yes', and hold it with a 'flank' preset.",
    "overlap": "Give overlaps under 'presets'; `kubun presets` lists the candidates.",
    "trainprotection": "Add ATS under 'transponders'.",
    "balise": "Add ATS under 'transponders'.",
    "conflictingroute": "Conflicts follow from the layout. Check them with `kubun table`.",
}


def unread(root: Element) -> Iterator[Problem]:
    whole: dict[str, dict[Element, None]] = defaultdict(dict)
    values: dict[tuple[str, str], dict[Element, str]] = defaultdict(dict)
    pending = [root]
    while pending:
        element = pending.pop()
        if element.taken:
            continue
        for key, value in (*element.attributes.items(), ("text", element.text)):
            if key not in element.asked and not is_harmless(element, key, value.strip()):
                values[element.tag, key][element] = value.strip()
        for child in (each for each in element.children if not each.taken and not is_detail(each, element)):
            if child.opened or child.asked:
                pending.append(child)
            else:
                for each in _listed(child):
                    whole[each.tag][each] = None
    for (_, key), found in values.items():
        kinds = set(found.values())
        shown = f"{key[:60]}={kinds.pop()[:40]!r}" if len(kinds) == 1 else f"'{key[:60]}'"
        yield _finding(f"{shown} of ", list(found), key)
    harmless = {tag: whole.pop(tag) for tag in sorted(THINGS & whole.keys())}
    for tag, elements in whole.items():
        yield _finding("", list(elements), tag)
    if harmless:
        line = min(each.line for found in harmless.values() for each in found)
        counts = (f"{len(found)} × {tag}" if len(found) > 1 else tag for tag, found in harmless.items())
        yield Problem(root.file, line, f"left out: {', '.join(counts)}", "No interlocking depends on these.")


def _listed(element: Element) -> list[Element]:
    """A bare list says less than what it lists."""
    is_bare = element.attributes.keys() <= {"id"} and not element.text and element.tag not in THINGS
    if not (is_bare and element.children):
        return [element]
    if not element.attributes and all(each.attributes.get("id") for each in element.children):
        return element.children
    inside = [each for child in element.children for each in _listed(child)]
    return inside if all(each.tag in THINGS for each in inside) else [element]


def _finding(part: str, elements: list[Element], subject: str) -> Problem:
    lines = sorted({each.line for each in elements})
    shown = f"line{'s' * (len(lines) > 1)} {', '.join(map(str, lines[:8]))}{', …' * (len(lines) > 8)}"
    what = f"{len(elements)} × {elements[0].tag[:60]} ({shown})" if len(elements) > 1 else elements[0]
    why = next((why for word, why in _ADVICE.items() if word in subject.lower()), _UNKNOWN)
    return Problem(elements[0].file, lines[0], f"left out: {part}{what}", why)
