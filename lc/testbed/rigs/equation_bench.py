"""The equations on a bench: no devices, only inputs that are put up and down, and relays that are watched."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from lc.console.events import Event
from lc.faults.keys import MAX_SECONDS
from lc.files.document import has_key
from lc.files.problems import Problems
from lc.files.shapes import SECONDS, Choice, Entries, ListOf, Name, Number, Record, Version, read_record
from lc.logic.evaluate import Machine, Relays
from lc.logic.form import Logic

_RELAY, _TIME = Name(limit=500), Number(0, MAX_SECONDS, SECONDS)
BENCH = Record(
    {
        "format": Version(1),
        "inputs": ListOf(
            Record({"at": _TIME, **dict.fromkeys(("up", "down"), ListOf(_RELAY, "an input"))}, ("at",)), "a step"
        ),
        "expect": ListOf(
            Record({"at": _TIME, "relay": _RELAY, "state": Choice(("up", "down"))}, ("at", "relay", "state")),
            "an expectation",
        ),
    },
    ("inputs",),
)

OnChange = Callable[[str, bool, int], None]


class Bench:
    """It starts with empty memory and every input down."""

    def __init__(self, machine: Machine, watched: Iterable[str], on_change: OnChange) -> None:
        self._machine, self._on_change = machine, on_change
        self._watched = {machine.slots[name]: name for name in watched}
        self._state = Relays.of(machine.empty())
        self._changes: dict[int, int] = {}
        self.cycle = 0  # the next to be worked out

    def put(self, name: str, up: bool) -> None:
        self._changes[self._machine.slots[name]] = int(up)

    def is_up(self, name: str) -> bool:
        return bool(self._state.values[self._machine.slots[name]])

    @property
    def is_at_rest(self) -> bool:
        return not self._changes and not self._state.timing and self._state.stirred == set()

    def run_to(self, cycle: int) -> None:
        """Works out every cycle before this one."""
        while self.cycle < cycle:
            if self.is_at_rest:
                self.cycle = cycle
                return
            changes, self._changes = self._changes, {}
            for slot in self._machine.advance(self._state, changes.items()):
                if slot in self._watched:
                    self._on_change(self._watched[slot], bool(self._state.values[slot]), self.cycle)
            self.cycle += 1


def is_bench_file(text: str, file: str) -> bool:
    return has_key(text, file, "inputs")


@dataclass(frozen=True)
class BenchRun:
    trace: list[Event]
    failures: list[Event]


def read_bench_file(text: str, file: str, logic: Logic) -> tuple[list[Entries], list[Entries]]:
    """Its steps, and its expectations."""
    problems, known = Problems(file), dict.fromkeys((*logic.inputs, *(name for name, _ in logic.equations)))
    entries = read_record(text, BENCH, "the bench scenario", problems)
    steps, expected = entries.value("inputs", []), entries.value("expect", [])
    for step in steps:
        for name in {*step.value("up", []), *step.value("down", [])} - set(logic.inputs):
            problems.unknown(step.line, "input", name, logic.inputs)
    for each in expected:
        if each.get("relay") and each["relay"] not in known:
            problems.unknown(each.line, "relay", each["relay"], known)
    problems.raise_any()
    return steps, expected


def run_bench_file(text: str, file: str, logic: Logic, cycle_ms: int, outputs: Iterable[str]) -> BenchRun:
    steps, expected = read_bench_file(text, file, logic)
    machine, run = Machine(logic, cycle_ms), BenchRun([], [])

    def changed(name: str, up: bool, cycle: int) -> None:
        run.trace.append(Event(cycle * cycle_ms / 1000, "relay", name, "up" if up else "down"))

    bench = Bench(machine, dict.fromkeys((*logic.inputs, *outputs, *(each["relay"] for each in expected))), changed)
    # An expectation is of its cycle's result, so it comes after that cycle's inputs.
    for each in sorted((*steps, *expected), key=lambda each: round(1000 * each["at"] / cycle_ms)):
        bench.run_to(round(1000 * each["at"] / cycle_ms) + ("relay" in each))
        for state in ("up", "down"):
            for name in each.value(state, []):
                bench.put(name, state == "up")
        if "relay" in each and bench.is_up(each["relay"]) != (each["state"] == "up"):
            words = f"line {each.line}: expected relay {each['relay']} {each['state']}, but it is not"
            run.failures.append(Event(each["at"], "unmet", each["relay"], words))
            run.trace.append(run.failures[-1])
    bench.run_to(bench.cycle + 1)
    return run
