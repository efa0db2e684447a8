"""From a scenario file, format 1, to a `Scenario`, or to every error in it."""

from collections import abc
from itertools import pairwise
from os import PathLike
from pathlib import Path

from fc.drivers.emulated import LAMPS
from lc.files.document import Collection, Node, Scalar, parse, read_text
from lc.files.problems import Problems, fold, suggest
from lc.files.shapes import (
    METRES,
    SECONDS,
    Choice,
    Either,
    Entries,
    ListOf,
    Name,
    Number,
    Record,
    Shape,
    Version,
    read_record,
)
from lc.station.model import NORMAL, REVERSE
from lc.station.schema import SPEED
from lc.station.wiring import wire
from lc.table.table import Table
from lc.testbed import scenario as s
from lc.testbed.dispatcher import Stand
from lc.testbed.fault_keys import FAULT_KEYS, MAX_SECONDS, SEED, read_fault, unit_named
from lc.testbed.medium import PROFILES, Profile
from lc.testbed.railway import Arrival
from protocol.devices import ASPECTS, Device
from protocol.port import CHANNELS

STATES: dict[str, tuple[str, ...]] = {
    "signal": (*ASPECTS.values(), "dark"),
    "points": (NORMAL, REVERSE, "moving", "unknown"),
    "section": ("clear", "occupied"),
    "crossing": ("open", "warning", "closed", "fault"),
    "transponder": ("warn", "clear"),
    "detector": ("normal", "tripped"),
    "indicator": (),
    "stop_point": (),
    "direction": ("inbound", "outbound", "neither"),
    "area": ("central", "local"),
    "closure": ("open", "closed"),
    "route": ("idle", "setting", "locked", "releasing"),
    "channel": ("voting", "joining", "down"),
    "field_controller": ("working", "restrictive", "down"),
    "train": ("waiting", "running", "stopped", "braked", "overrun", "gone"),
}
_ROUTE = Name(limit=220)
_TIME = Number(0, MAX_SECONDS, SECONDS)
_CAN_FAIL = ("points", "signal", "crossing", "section", "transponder", "detector", "indicator")
_DEVICE = Record({**dict.fromkeys(_CAN_FAIL, Name()), "lamp": Choice(LAMPS)})
_MOVE: Shape = Either(_ROUTE, Record({"wait": _TIME, "reverse": _TIME}))

# Each action's key, and the other keys that go with it.
_ACTIONS: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(("set", "cancel", "release", "release_crossing", "acknowledge", "occupy", "clear"), ()),
    **dict.fromkeys(("fail", "repair", "remove", "stop", "start", "expect"), ()),
    "set": ("as",),
    "throw": ("to", "as"),
    "turn": ("to",),
    "train": ("from", "speed", "length", "plan", "driver"),
    "fault": tuple(FAULT_KEYS),
}
_STEP_KEYS: dict[str, Shape] = {
    "at": _TIME,
    **dict.fromkeys(_ACTIONS, Name()),
    **FAULT_KEYS,
    **dict.fromkeys(("set", "cancel", "release"), _ROUTE),
    "acknowledge": Choice(("restart",)),
    "to": Choice((NORMAL, REVERSE, "inbound", "outbound", "central", "local", "open", "closed")),
    "as": Choice(("central", "local")),
    "driver": Choice(("attentive", "ignores-signals")),
    "fail": _DEVICE,
    "repair": _DEVICE,
    "from": Name(),
    "speed": SPEED,
    "length": Number(1, 10_000, METRES),
    "plan": ListOf(_MOVE, "a move"),
    "expect": Record({**dict.fromkeys(STATES, _ROUTE), "state": Name()}, ("state",)),
}
_PROFILE_KEYS: dict[str, Shape] = {"medium": Choice(PROFILES), "networks": Number(1, 2, whole=True)}
SCENARIO = Record(
    {
        "format": Version(1),
        "until": _TIME,
        "seed": SEED,
        "network": Record(_PROFILE_KEYS),
        "outputs": Choice(("masked",)),
        "steps": ListOf(Record(_STEP_KEYS, ("at",)), "a step"),
    },
    ("until",),
)


def load_scenario(path: str | PathLike[str], table: Table) -> s.Scenario:
    """Read a scenario for a station. Raises `InputError` with every fault that it holds."""
    return parse_scenario(read_text(Path(path)), table, str(path))


def parse_scenario(text: str, table: Table, file: str = "scenario") -> s.Scenario:
    problems = Problems(file)
    entries = read_record(text, SCENARIO, "the scenario file", problems)
    network = entries.value("network", Entries(0))
    profile = Profile(network.value("medium", "ethernet"), network.value("networks", 1))
    reader = _StepReader(table, profile, entries.value("steps", []), problems)
    steps = []
    for step in entries.value("steps", []):
        action = reader.action(step)
        if action is None or step.get("at") is None:
            continue
        if entries.get("until") is not None and step["at"] > entries["until"]:
            problems.add(step.line, f"the step at {step['at']:g} s would never run", "Raise 'until'.")
        steps.append(s.Step(step["at"], action, step.line))
    problems.raise_any()
    steps.sort(key=lambda each: each.at)
    return s.Scenario(entries["until"], tuple(steps), profile, entries.value("seed", 0), "outputs" in entries, file)


def steps_in(text: str) -> list[Node]:
    """The steps as they are written, from a file that has been found good."""
    root = parse(text, Problems(""))
    items = root.items if isinstance(root, Collection) else []
    listed = (value for key, value in pairwise(items) if isinstance(key, Scalar) and fold(key.text) == "steps")
    return next((each.items for each in listed if isinstance(each, Collection)), [])


class _StepReader:
    def __init__(self, table: Table, profile: Profile, steps: list[Entries], problems: Problems) -> None:
        self._table, self._profile, self._problems = table, profile, problems
        self._controllers = [wiring.name for wiring in wire(table.station)]
        levers = table.station.equipment.levers
        self._known: dict[str, abc.Collection[str]] = {
            **{kind: dict.fromkeys(names) for kind, names in table.station.devices.items()},
            "route": table.routes,
            "special lever": levers,
            **{kind: [n for n, each in levers.items() if each[0] == kind] for kind in ("direction", "area", "closure")},
            "channel": CHANNELS,
            "field_controller": self._controllers,
            "train": dict.fromkeys(step["train"] for step in steps if step.get("train")),
            "end": table.station.ends,
        }

    def _named(self, kind: str, name: str, line: int) -> str:
        if kind == "channel":
            return unit_named(name, [], line, self._problems)
        if name not in self._known[kind]:
            lever = self._table.station.points.get(name) if kind == "points" else None
            remedy = f"Use their lever, '{lever}'." if lever else suggest(name, self._known[kind])
            self._problems.add(line, f"unknown {'lever' if kind == 'points' else kind} '{name}'", remedy)
        return name

    def _one_of(self, entries: Entries, keys: abc.Collection[str], what: str) -> str | None:
        found = [key for key in entries if key in keys]
        if len(found) == 1:
            return found[0]
        cause = f"{what} has both '{found[0]}' and '{found[1]}'" if found else f"{what} does not say what it is about"
        self._problems.add(entries.line, cause, f"Give it one of: {', '.join(keys)}.")
        return None

    def action(self, step: Entries) -> s.Action | None:
        verb = self._one_of(step, _ACTIONS, "the step")
        if verb is None:
            return None
        for key in step.keys() - {"at", verb, *_ACTIONS[verb]}:
            self._problems.add(step.line_of(key), f"'{key}' does not go with '{verb}'", "Remove it.")
        for key in {"throw": ("to",), "turn": ("to",), "train": ("from",)}.get(verb, ()):
            if key not in step:
                self._problems.add(step.line, f"'{verb}' has no '{key}'", f"Add '{key}:'.")
                return None
        return None if None in step.values() else self._action(verb, step)

    def _action(self, verb: str, step: Entries) -> s.Action | None:
        value, line = step[verb], step.line_of(verb)
        where = "local " if step.get("as") == "local" else ""
        match verb:
            case "set" | "cancel" | "release":
                return s.Command(where + verb, self._named("route", value, line))
            case "release_crossing":
                return s.Command("release crossing", self._named("crossing", value, line))
            case "acknowledge":
                return s.Command(verb)
            case "throw" | "turn":
                levers = self._table.station.equipment.levers
                name = self._named("points" if verb == "throw" else "special lever", value, line)
                positions = (NORMAL, REVERSE) if verb == "throw" else levers.get(name, ("", (step["to"],)))[1]
                if step["to"] not in positions:
                    self._problems.unknown(step.line_of("to"), f"position of {name}", step["to"], positions)
                return s.Command(f"{where}{verb} {step['to']}", name)
            case "occupy" | "clear":
                return s.Force(self._named("section", value, line), verb == "occupy")
            case "fail" | "repair":
                kind = self._one_of(value, _CAN_FAIL, f"'{verb}'")
                if kind is None or value[kind] is None:
                    return None
                if "lamp" in value and kind != "signal":
                    self._problems.add(line, "only a signal has a 'lamp'", "Remove it.")
                return s.Failure(Device(kind, self._named(kind, value[kind], line)), verb == "fail", value.get("lamp"))
            case "remove":
                return s.Remove(self._named("train", value, line))
            case "stop" | "start":
                return s.Power(unit_named(value, self._controllers, line, self._problems), verb == "start")
            case "train":
                return self._train(step)
            case "fault":
                if "length" in step:
                    step["length"] = round(step["length"])
                return read_fault(step, self._controllers, self._profile, self._problems)
        return self._expectation(value)

    def _train(self, step: Entries) -> s.Enter:
        station = self._table.station
        end = self._named("end", step["from"], step.line_of("from"))
        if station.ends.get(end) == "exit":
            self._problems.add(step.line_of("from"), f"trains only leave by '{end}'", "Choose another end.")
        plan: list[str | Stand] = []
        for move in step.get("plan", []):
            if isinstance(move, str):
                plan.append(self._named("route", move, step.line_of("plan")))
            elif key := self._one_of(move, ("wait", "reverse"), "the move"):
                plan.append(Stand(move.value(key, 0), key == "reverse"))
        arrival = Arrival(
            step["train"],
            end,
            step.get("speed", station.line_speed),
            step.get("length", 100.0),
            step.get("driver") == "ignores-signals",
        )
        return s.Enter(arrival, tuple(plan))

    def _expectation(self, entries: Entries) -> s.Expect | None:
        kind = self._one_of(entries, STATES, "'expect'")
        if kind is None or entries[kind] is None or entries.get("state") is None:
            return None
        states = STATES[kind] or self._table.legends().get(Device(kind, entries[kind]), [entries["state"]])
        state = next((each for each in states if fold(each) == fold(entries["state"])), None)
        if state is None:
            cause = f"a {kind} has no state '{entries['state']}'"
            self._problems.add(entries.line_of("state"), cause, f"Use one of: {', '.join(states)}.")
        return s.Expect(kind, self._named(kind, entries[kind], entries.line_of(kind)), state or "")
