"""What is said to a DCC-EX command station, and what its messages mean. It has no port, clock or thread.

Some commands have no answer, and an answer looks just like a report of a change. So each question is a few commands,
then requests for lists, and last `<JT n>` with a new number. The firmware answers in order, and repeats that number
whether or not it has such a turnout. When the number comes back, all that was asked has been answered.

Only one question is open at a time, and it fits in the firmware's serial buffer.
"""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import cycle

from fc.drivers.dcc_ex_outputs import DccExOutputs
from fc.drivers.dcc_ex_settings import LAST_ID, TRACK_POWER, DccExModule
from protocol.link import NEVER

BUFFER_BYTES = 63
LISTS_EVERY_MS, STATUS_EVERY_MS = 200, 1000
NOISE = "sends what is not in the DCC-EX protocol"
_NUMBERS = re.compile(r"([QqYH])((?: \d{1,5})+)")
_POWER = re.compile(r"p([01]) ?(\w*)")


class Dialogue:
    def __init__(self, module: DccExModule, safe: Mapping[int, bool], sensors: Iterable[int]) -> None:
        self.outputs, self._sensors = DccExOutputs(module, safe), set(sensors)
        self.is_answered = False
        self.complaint = ""  # the first since the last answer was taken
        self.live_tracks: set[str] = set()
        self.is_main_on = self.was_cut = False  # the second is since the question was asked
        self._needs_power = module.needs_power
        self._latest: dict[int, bool] = {}
        self._seen: dict[int, frozenset[bool]] = {}
        # A short circuit cuts the power with no report. So a change counts only once the power has been asked after.
        self._changed: set[int] = set()
        self._repeats = Counter[int]()
        self._listed: set[tuple[str, int]] = set()
        self._marks, self._mark, self._lists = cycle(range(10_000, LAST_ID)), "", ""
        self._lists_at = self._status_at = NEVER
        self._banners_due = 0
        self._is_in_step = self._asked_in_step = False

    def lose_step(self) -> None:
        """Anything may have happened, and old answers may yet come."""
        self._is_in_step = self._asked_in_step = self.is_main_on = False

    def ask(self, wanted: Mapping[int, bool], now: int, in_full: bool = False) -> bytes:
        self._asked_in_step, self._is_in_step = self._is_in_step, True
        self._mark, self.is_answered, self._listed = str(next(self._marks)), False, set()
        # Only `<s>` tells of a short circuit. Every throttle hears that, so it is asked seldom.
        is_status_due = self._needs_power and now - self._status_at >= STATUS_EVERY_MS
        lists = "Q" * bool(self._sensors)
        if is_status_due or self._changed or not self._asked_in_step:
            self._changed = set()
            lists, self._status_at, self._banners_due = "s" + lists, now, self._banners_due + 1
        # Nobody is told when a throttle changes an output.
        if in_full or not self._asked_in_step or now - self._lists_at >= LISTS_EVERY_MS:
            lists, self._lists_at = lists + "Z" * bool(self.outputs.safe) + "T" * bool(self.outputs.turnouts), now
        # A track that is overloaded reports itself off, and comes on again unannounced. So the cut is always repeated.
        cut, mark = "" if wanted.get(TRACK_POWER, True) else "<0>", f"<JT {self._mark}>"
        commands = self.outputs.commands(wanted, BUFFER_BYTES - len(cut + mark) - 3 * len({*lists, "T"}))
        self._lists = lists + "T" * ("<T" in commands and "T" not in lists)
        return (cut + commands + "".join(f"<{each}>" for each in self._lists) + mark).encode()

    def hear(self, message: str | None) -> None:
        if message is None:
            self._complain(NOISE)
        elif found := _NUMBERS.fullmatch(message):
            self._hear_numbers(found[1], [int(each) for each in found[2].split()])
        elif found := _POWER.fullmatch(message):
            self._hear_power(found[1] == "1", found[2])
        elif message.startswith("iDCC-EX") and self._banners_due:
            self._banners_due -= 1
        elif message.startswith(("iDCC-EX", "* License GPL")):
            self._complain("has restarted")
            self.lose_step()
        elif message.split()[:2] == ["jT", self._mark]:
            self._conclude()
        elif message.startswith(("Q", "q")):
            self._complain(NOISE)

    def levels(self) -> dict[int, frozenset[bool]]:
        """Each sensor's, now."""
        return {number: frozenset([level]) for number, level in self._latest.items()} | self._unsure()

    def _unsure(self) -> dict[int, frozenset[bool]]:
        return dict.fromkeys(self._changed, frozenset([False, True]))

    def take_answer(self) -> dict[int, frozenset[bool]]:
        """Every level that each sensor has had since the last."""
        seen, self._seen, self.complaint, self.was_cut = self._seen | self._unsure(), {}, "", False
        self._repeats.clear()
        return seen

    def _complain(self, why: str) -> None:
        self.complaint = self.complaint or why

    def _complain_of_change(self, why: str) -> None:
        """Out of step, it may be only a late answer. Nothing is trusted then in any case."""
        self._complain(why if self._asked_in_step else "")

    def _hear_numbers(self, letter: str, numbers: list[int]) -> None:
        match letter, numbers:
            case "Q" | "q", [sensor]:
                if sensor in self._sensors:
                    level = letter == "q"  # a sensor is active when its pin is low
                    self._repeats[sensor] += self._latest.get(sensor) == level
                    if self._needs_power and self._latest.get(sensor, level) != level:
                        self._changed.add(sensor)
                    self._latest[sensor] = level
                    self._seen[sensor] = self._seen.get(sensor, frozenset()) | {level}
                    self._listed.add(("Q", sensor))
            case "Y", [output, (0 | 1) as state]:
                self._complain_of_change(self.outputs.hear_state(output, bool(state)))
            case "Y", [output, pin, flags, (0 | 1) as state]:
                self._complain(self.outputs.hear_definition(output, pin, flags))
                self._complain_of_change(self.outputs.hear_state(output, bool(state)))
                self._listed.add(("Z", output))
            case "H", [turnout, *_, (0 | 1) as position]:
                self._complain_of_change(self.outputs.hear_turnout(turnout, position))
                self._listed.add(("T", turnout))
            case _:
                self._complain(NOISE)

    def _hear_power(self, is_on: bool, track: str) -> None:
        """Each track is named in turn. Then comes a word for all, or for the main tracks, if those are on."""
        if is_on:
            self.is_main_on |= track in ("", "MAIN") or (track == "JOIN" and "A" in self.live_tracks)
            self.live_tracks |= {track} if len(track) == 1 else set()
        else:
            self.is_main_on, self.was_cut = False, self.was_cut or track in ("", "MAIN")
            self.live_tracks.discard(track)

    def _conclude(self) -> None:
        self.is_answered, self._banners_due, outputs = True, 0, self.outputs
        lists = ("Q", "sensor", self._sensors), ("Z", "output", outputs.safe), ("T", "turnout", outputs.turnouts)
        for letter, noun, ids in lists:
            for missing in sorted(n for n in ids if letter in self._lists and (letter, n) not in self._listed):
                self._complain(f"does not know {noun} {missing}")
                if noun == "output":
                    outputs.forget(missing)
        for output in outputs.unconfirmed():
            self._complain(f"has not confirmed output {output}")
        # Each list repeats each level once, and so does `<s>`. One more is the end of a change whose start never came.
        for sensor, count in self._repeats.items():
            if count > 1 + ("s" in self._lists):
                self._complain_of_change(f"has lost a report of sensor {sensor}")
