"""From an export to a station file that is known to pass the checks, and a report of what was done to it."""

from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

from lc.files.document import decoded, read_bytes
from lc.files.problems import InputError, Problem
from lc.importers.archives import unpacked
from lc.importers.draft import Draft
from lc.importers.elements import Element
from lc.importers.json_tree import read_json
from lc.importers.listed_routes import chain_for, differences
from lc.importers.planpro.plan_draft import PlanDraft
from lc.importers.planpro.reader import Plan, is_planpro
from lc.importers.railjson import read_railjson
from lc.importers.railml2 import read_railml2
from lc.importers.railml3 import read_railml3
from lc.importers.survey import Survey
from lc.importers.unread import unread
from lc.importers.xml_tree import read_xml
from lc.logic.generate import generate_logic
from lc.station.loader import parse_station
from lc.table.table import Table
from lc.table.warning_times import approaches, too_short

# Of ends that share their sections, the check names one at a time.
MAX_LENGTHENINGS = 8


@dataclass(frozen=True)
class Imported:
    text: str
    table: Table
    report: list[Problem]


def import_file(path: Path) -> Imported:
    return import_text(decoded(unpacked(read_bytes(path), str(path)), str(path)), str(path))


def import_text(text: str, file: str) -> Imported:
    root, origin, survey = _surveyed(text, file)
    if not survey.edges:
        raise root.refusal("holds no tracks", "Export the infrastructure, at the level of single tracks.")
    draft = PlanDraft(survey) if isinstance(survey, Plan) else Draft(survey)
    table = _table(draft, origin, file)
    for _ in range(MAX_LENGTHENINGS):
        if not list(too_short(table)):
            break
        missing: dict[str, float] = defaultdict(float)
        for each in approaches(table):
            missing[each.entry] = max(missing[each.entry], table.crossings[each.crossing].warning_s - each.shortest_s)
        for end, seconds in missing.items():
            if seconds > 0:
                draft.lengthen(end, seconds)
        table = _table(draft, origin, file)
    if found := sum(not chain_for(each, draft, table) for each in survey.routes):
        table = _with_alternatives(found, survey, draft, origin, file) or table
    if refused := list(too_short(table)):
        raise _unfit(InputError(*refused), file)
    report = sorted(dict.fromkeys((*survey.report, *unread(root))), key=lambda each: each.line or 0)
    report += draft.findings(table) if isinstance(draft, PlanDraft) else ()
    return Imported(draft.text(origin), table, [*report, *differences(survey, draft, table)])


def _surveyed(text: str, file: str) -> tuple[Element, str, Survey]:
    start = text.lstrip()[:1]
    if start == "{" and (root := read_json(text, file)).all("track_sections"):
        return root, "railjson", read_railjson(root)
    if start == "<" and (root := read_xml(text, file)).tag.lower() in ("railml", "infrastructure"):
        parts = [root, *root.all("infrastructure")]
        if any(each.tag == "topology" for part in parts for each in part.children):
            return root, "railML 3", read_railml3(root)
        return root, "railML 2", read_railml2(root)
    if start == "<" and is_planpro(root):
        return root, "PlanPro", Plan(root)
    cause = "this is not railML 2, railML 3, PlanPro or railjson with tracks in it"
    raise InputError(Problem(file, 1, cause, "Export the infrastructure in one of those."))


def _table(draft: Draft, origin: str, file: str) -> Table:
    try:
        table = Table(parse_station(draft.text(origin), file))
        generate_logic(table)
    except InputError as error:
        raise _unfit(error, file) from None
    return table


def _unfit(error: InputError, file: str) -> InputError:
    """The lines in such an error are those of a station file that the user has not seen."""
    return InputError(
        *(replace(each, file=file, line=None, cause=f"as imported, {each.cause}") for each in error.problems)
    )


def _with_alternatives(unmet: int, survey: Survey, draft: Draft, origin: str, file: str) -> Table | None:
    """The table with every path kept, if the file lists some that only this has."""
    draft.presets["alternative_routes"] = "all"
    try:
        table = _table(draft, origin, file)
        if sum(not chain_for(each, draft, table) for each in survey.routes) < unmet:
            return table
    except InputError:
        pass
    draft.presets.clear()
    return None
