"""What track circuits show of a train's progress from one section to the next."""

from lc.logic import names as n
from lc.logic.form import Delay, Expr, all_of, any_of
from lc.logic.sheet import Sheet
from lc.table.routes import Route
from lc.table.table import Table


def _remembered(sheet: Sheet, name: str, meaning: str, section: str, evidence: Expr) -> str:
    """It picks as the section clears, and holds for as long as that stays clear."""
    return sheet.relay(name, meaning, all_of(any_of(all_of(n.left(section), evidence), name), n.clear(section)))


def still_shows(table: Table, section: str) -> Expr:
    """A very short section may clear in the same cycle as the one before it."""
    cycle_s = table.station.presets.cycle_s
    is_short = any(way.running_s < 2 * cycle_s for way in table.segments.in_section[section])
    return any_of(n.occupied(section), all_of(is_short, n.left(section)))


def ran_on(sheet: Sheet, table: Table, section: str, following: str) -> str:
    """The head went from one section into the next, in that order, and the train still shows there."""
    if (name := n.in_sequence(section, following)) not in sheet:
        moved_on = all_of(n.entered(following), n.occupied(section))
        shows = still_shows(table, following)
        sheet.relay(name, f"a train has run on from {section} into {following}", all_of(any_of(moved_on, name), shows))
    return name


def gone_on(sheet: Sheet, table: Table, section: str, following: str) -> str:
    if (name := n.gone_on(section, following)) not in sheet:
        meaning = f"{section} cleared after its train had run on into {following}"
        _remembered(sheet, name, meaning, section, ran_on(sheet, table, section, following))
    return name


def gone_toward(sheet: Sheet, section: str, other: str) -> str:
    """For a move into a section that may have been occupied already, which shows no sequence."""
    if (name := n.gone_toward(section, other)) not in sheet:
        _remembered(sheet, name, f"{section} cleared while {other} was occupied", section, n.occupied(other))
    return name


def gone_out(sheet: Sheet, table: Table, section: str) -> str:
    """Nothing sees a train beyond a line end. But a flicker is over sooner than any train could run through."""
    if (name := n.gone_out(section)) not in sheet:
        ways = (way for way in table.segments.in_section[section] if way.exit in table.station.ends)
        through = Delay(any_of(n.occupied(section), n.left(section)), round(min(way.running_s for way in ways), 1))
        _remembered(sheet, name, f"{section} cleared after long enough for a train to run out", section, through)
    return name


def tail_has_left(table: Table, route: Route) -> Expr:
    """Early release frees the last section but one with the train still in it, perhaps with all of it."""
    return n.clear(route.sections[-2]) if table.control[route].short_of_it_s else True


def once_in_last(table: Table, route: Route, arrived: Expr, seconds: float) -> Expr:
    """A train that seems to have `arrived` has been in its last section for so long."""
    more_s = table.control[route].short_of_it_s
    wholly = Delay(all_of(arrived, tail_has_left(table, route)), seconds)
    return any_of(wholly, Delay(arrived, seconds + more_s)) if more_s else wholly
