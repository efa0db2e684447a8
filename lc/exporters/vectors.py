"""Test vectors, format 1: the inputs of each cycle, and the relays that must then be up. See docs/export.md."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from lc.exporters.names import quoted
from lc.exporters.program import OUTPUT, Program

FORMAT, NAMED = 1, 10
_DIGITS = bytes.maketrans(b"\0\1", b"01")


class Vectors:
    """`states` holds the values of the machine's slots after each cycle, from empty memory."""

    def __init__(self, program: Program, states: Iterable[bytes]) -> None:
        self._program, self._states = program, states
        self._cycles = self._ever_up = 0

    def lines(self, seed: int) -> Iterator[str]:
        program, inputs = self._program, len(self._program.inputs)
        yield from (f"kubun-vectors {FORMAT}", f"station {quoted(program.station)}", f"logic {program.logic_hash}")
        yield from (f"cycle_ms {program.cycle_ms}", f"seed {seed}")
        yield from (f"input {each.identifier} {quoted(each.name)}" for each in program.inputs)
        yield from (f"relay {each.identifier} {quoted(each.name)}" for each in program.relays)
        slots = [program.machine.slots[each.name] for each in program.variables]
        for values, same in groupby(self._states):
            count = sum(1 for _ in same)
            self._cycles += count
            self._ever_up |= int.from_bytes(values)
            bits = bytes(map(values.__getitem__, slots)).translate(_DIGITS).decode()
            yield f"run {count} {bits[:inputs]} {bits[inputs:]}"
        yield f"end {self._cycles}"

    def coverage(self) -> str:
        """Of the lines so far. A fault in a relay that never went up may pass unseen."""
        program, machine = self._program, self._program.machine
        ever_up = self._ever_up.to_bytes(machine.size)
        relays = sum(ever_up[machine.slots[each.name]] for each in program.relays)
        timers = sum(ever_up[slot] for slot in machine.timer_cycles)
        untried = [
            each.name for each in program.relays if each.kind == OUTPUT and not ever_up[machine.slots[each.name]]
        ]
        more = f" and {len(untried) - NAMED} more" * (len(untried) > NAMED)
        return (
            f"In {self._cycles} cycles, {relays} of {len(program.relays)} relays went up, "
            f"and {timers} of {len(program.timers)} timers ran out."
            + f"\nThese outputs never went up: {', '.join(untried[:NAMED])}{more}." * bool(untried)
            + "\nA missing contact can still pass these vectors."
        )
