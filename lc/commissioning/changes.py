"""What a change of station file touches."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from lc.commissioning.checksheet import items_of
from lc.commissioning.items import Item
from lc.logic.form import And, Delay, Expr, Logic, Not, Or, as_text, contacts
from lc.station.wiring import wire
from lc.table.printed import PrintedTables
from lc.table.render import table_data
from lc.table.table import Table

ADDED, REMOVED, CHANGED = "added", "removed", "changed"
Fields = Mapping[str, Mapping[str, str]]


class Change(NamedTuple):
    name: str
    how: str
    fields: dict[str, tuple[str, str]]  # each that differs: old and new


@dataclass(frozen=True)
class Changes:
    rows: list[Change]
    equations: list[Change]
    controllers: list[Change]
    repeat: list[Item]
    items: int
    same_configuration: bool


def _compared(old: Fields, new: Fields) -> list[Change]:
    found = []
    for name in {**new, **old}:
        before, after = old.get(name, {}), new.get(name, {})
        pairs = {key: (before.get(key, ""), after.get(key, "")) for key in {**after, **before}}
        how = ADDED if name not in old else REMOVED if name not in new else CHANGED
        if fields := {key: pair for key, pair in pairs.items() if pair[0] != pair[1]}:
            found.append(Change(name, how, fields))
    return found


def _rows(table: Table) -> Fields:
    interlocking, *others = PrintedTables(table, japanese=False).all()
    routes = {route["id"]: route for route in table_data(table)["routes"]}
    rows = {}
    for row in interlocking.rows:
        name = f"route {row[1]}" if row[1] in routes and row[0] != "points" else f"{row[0]} {row[1]}"
        rows[name] = dict(zip(interlocking.headings, row, strict=True))
        if name.startswith("route "):
            # Lists come in the file's order, which is no change to the railway.
            rows[name]["Locking"] = " ".join(sorted(row[2].replace(",", "").split()))
            rows[name]["Aspects"] = str(routes[row[1]]["aspects"])
    for sheet in others:
        for row in sheet.rows:
            name = f"crossing {row[0]}, by {row[2]}" if sheet.headings[0] == "Crossing" else f"transponder {row[0]}"
            rows[name] = dict(zip(sheet.headings, row, strict=True))
    return rows


def _in_order(expr: Expr) -> Expr:
    if isinstance(expr, And | Or):
        return type(expr)(tuple(sorted(map(_in_order, expr.terms), key=as_text)))
    if isinstance(expr, Delay):
        return Delay(_in_order(expr.term), expr.seconds)
    return Not(_in_order(expr.term)) if isinstance(expr, Not) else expr


def _equations(logic: Logic) -> Fields:
    """The place of an equation matters only for which of its contacts are last cycle's."""
    place = {name: index for index, (name, _) in enumerate(logic.equations)}
    return {
        name: {
            "Equation": as_text(_in_order(expr)),
            "Read from the cycle before": " ".join(sorted({c for c in contacts(expr) if place.get(c, -1) >= index})),
        }
        for index, (name, expr) in enumerate(logic.equations)
    }


def _controllers(table: Table) -> Fields:
    return {
        each.name: {"Devices": ", ".join(" ".join(device) for device in each.devices), "Unit": str(each.id)}
        for each in wire(table.station)
    }


def _owners(relay: str) -> Iterator[str]:
    owner = relay.rpartition(".")[0]
    yield owner
    yield from re.split(r"[@>\[#]", re.sub(r"^(signal|crossing) (?=.*@)", "", owner).partition("[")[0])


def _placed(devices: Mapping[str, object], table: Table) -> dict[str, str]:
    """A place names its track by number, and that changes when another track is listed before it."""
    tracks = table.station.tracks
    return {
        name: re.sub(
            r"Place\(track=(\d+)", lambda found: f"Place({tracks[int(found[1]) % len(tracks)].name}", repr(each)
        )
        for name, each in devices.items()
    }


def changes(old: Table, old_logic: Logic, new: Table, new_logic: Logic) -> Changes:
    equations = _compared(_equations(old_logic), _equations(new_logic))
    # An alarm decides nothing, so no check rests on one.
    alarms = {*old_logic.alarms, *new_logic.alarms} - {
        c for name, e in new_logic.equations for c in contacts(e) if c != name
    }
    touched = {owner for each in equations if each.name not in alarms for owner in _owners(each.name)}
    # A device on other terminals has been rewired, whatever its logic.
    terminals = [{d: (w.name, i) for w in wire(t.station) for i, d in enumerate(w.devices)} for t in (old, new)]
    touched |= {device.name for device, place in terminals[1].items() if terminals[0].get(device) != place}
    for kind in ("signals", "transponders", "crossings"):
        before, after = (_placed(getattr(each.station, kind), each) for each in (old, new))
        touched |= {name for name, place in after.items() if before.get(name) != place}
    known, items = set(items_of(old)), items_of(new)
    return Changes(
        rows=_compared(_rows(old), _rows(new)),
        equations=equations,
        controllers=_compared(_controllers(old), _controllers(new)),
        repeat=[item for item in items if item not in known or item.about & touched],
        items=len(items),
        same_configuration=old.station.configuration_hash == new.station.configuration_hash,
    )
