"""The outputs and turnouts of a DCC-EX command station: what to tell it next, and whether it is as it was told.

The link has no checksum, so any one command may be lost. Where the order of two matters, the second is sent only once
the first has been confirmed.
"""

from collections.abc import Iterator, Mapping

from fc.drivers.dcc_ex_settings import LAST_ID, POSITIONS, TRACK_POWER, DccExModule, turnout_of
from fc.drivers.lines import SafeLevels

# The bits of an output's IFLAG.
INVERTED, HAS_START_STATE, STARTS_ACTIVE = 1, 2, 4


class DccExOutputs:
    """Each `hear_…` returns what is wrong, if anything is, in words that go on from the command station's name."""

    def __init__(self, module: DccExModule, safe: Mapping[int, bool]) -> None:
        self.safe = {number: level for number, level in safe.items() if number <= LAST_ID}
        self._drives = {number: turnout_of(number) for number in safe if number > TRACK_POWER}
        self.turnouts = {turnout for turnout, _ in self._drives.values()}
        self.levels: dict[int, bool] = {}  # as confirmed; an output that is missing may be at either
        self.driven: set[int] = set()  # drives that have been sent, and are still wanted
        self._after = safe.after if isinstance(safe, SafeLevels) else {}
        self._must_start_safe = module.must_start_safe
        self._inverted: dict[int, bool] = {}  # of the outputs that it is known to have
        self._told: dict[int, bool] = {}
        self._positions: dict[int, int] = {}

    def commands(self, wanted: Mapping[int, bool], room: int) -> str:
        """As many as fit in so many characters. A turnout is told once for each throw, since a coil may burn."""
        self.driven = {number for number in self.driven if wanted[number]}
        sent = ""
        for number in list(self._changes(wanted)):
            if number in self._drives:
                turnout, position = self._drives[number]
                command = f"<T {turnout} {position}>"
            else:
                command = f"<Z {number} {wanted[number] ^ self._inverted[number]:d}>"
            if len(sent + command) > room:
                break
            sent += command
            if number in self._drives:
                self._positions[turnout] = position
                self.driven.add(number)
            else:
                self._told[number] = wanted[number]
                self.levels.pop(number, None)
        return sent

    def has_changes(self, wanted: Mapping[int, bool]) -> bool:
        return any(True for _ in self._changes(wanted))

    def _changes(self, wanted: Mapping[int, bool]) -> Iterator[int]:
        """Break before make, and never half of a two-lamp aspect by itself."""
        due = [number for number in self.safe if self.levels.get(number) != wanted[number]]
        if breaks := {number for number in due if wanted[number] == self.safe[number]}:
            for number in (each for each in due if each in breaks and each in self._inverted):
                if not any(each <= breaks for each in self._after.get(number, ())):
                    yield number
            return
        waiting: set[int] = set()
        for number in reversed(due):
            if number not in waiting and number in self._inverted:
                yield number
            waiting.update(*self._after.get(number, ()))
        yield from (number for number in self._drives if wanted[number] and number not in self.driven)

    def forget(self, output: int) -> None:
        self._inverted.pop(output, None)
        self.levels.pop(output, None)

    def hear_state(self, output: int, is_active: bool) -> str:
        if output not in self._inverted:
            return ""
        level = self.levels[output] = is_active ^ self._inverted[output]
        told, self._told[output] = self._told.get(output, level), level
        return "" if level == told else f"has output {output} {'high' if level else 'low'}, which it was not told to"

    def hear_definition(self, output: int, pin: int, flags: int) -> str:
        if output not in self.safe:
            return ""
        is_inverted = self._inverted[output] = bool(flags & INVERTED)
        # Without a start state, it starts as the EEPROM remembers it, whether or not Kubun is there.
        right = is_inverted | HAS_START_STATE | STARTS_ACTIVE * (self.safe[output] ^ is_inverted)
        if flags == right or output not in self._must_start_safe:
            return ""
        return f"may start with output {output} permissive: define it as <Z {output} {pin} {right}>"

    def hear_turnout(self, turnout: int, position: int) -> str:
        if turnout not in self.turnouts:
            return ""
        told, self._positions[turnout] = self._positions.get(turnout, position), position
        return "" if position == told else f"has turnout {turnout} {POSITIONS[position]}, which it was not told to"

    def unconfirmed(self) -> list[int]:
        return sorted(self._inverted.keys() - self.levels.keys())
