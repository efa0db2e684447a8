"""A DCC-EX command station as a bank of wires. A thread does the talking, so the cycle never waits for it.

After any fault it is left in doubt for a while, at its safe levels. That also covers a restart, just after which the
firmware lists every sensor as inactive.
"""

import contextlib
import threading
import time
from collections.abc import Callable, Iterable, Mapping

from fc.drivers.dcc_ex_dialogue import Dialogue
from fc.drivers.dcc_ex_link import LINK_ERRORS, Link, Messages, SerialLink, open_link, why_not_open
from fc.drivers.dcc_ex_settings import TRACK_POWER, DccExModule
from protocol.link import NEVER

POLL_S, RETRY_S = 0.01, 0.25
DOUBT_MS, SHORTEST_REST_MS, LONGEST_REST_MS = 1000, 30, 100
# Opening its port resets an Arduino. A Mega's bootloader does not start the firmware while bytes keep coming.
BOOT_MS, QUIET_MS = 1500, (0, 250, 500, 1000, 2000, 4000, 8000)
CLOSED_S, CLOSED_SERIAL_S = 1.5, 4.0
MOST_BYTES, MOST_TIMEOUTS = 16_384, 4  # for one question
NO_POWER = "has its track power off"


class NoAnswerError(Exception):
    """The words go on from the command station's name."""


class DccExBank:
    def __init__(
        self, module: DccExModule, safe: Mapping[int, bool], sensors: Iterable[int], clock: Callable[[], int]
    ) -> None:
        self.trouble, self.sampled_at, self.lagging = "is starting", NEVER, frozenset[int]()
        self._module, self._safe, self._clock = module, safe, clock
        self._dialogue, self._messages, self._bytes = Dialogue(module, safe, sensors), Messages(), 0
        self._lock, self._closing, self._give_up_at = threading.Lock(), threading.Event(), float("inf")
        self._left_safe = not self._dialogue.outputs.safe and TRACK_POWER not in safe
        self._wanted, self._wanted_at, self._owes_cut = safe, NEVER, False
        self._latest: dict[int, frozenset[bool]] = {}
        self._unread: dict[int, frozenset[bool]] = {}
        self._taken: Mapping[int, bool] = {}
        self._asked_at = self._doubted_until = self._unpowered_until = NEVER
        self._has_gap = False
        self._sent, self._question_at = safe, NEVER
        self._thread = threading.Thread(target=self._talk, daemon=True)
        self._thread.start()

    def write(self, levels: Mapping[int, bool], now: int) -> None:
        with self._lock:
            self._wanted, self._wanted_at = levels, now
            # However soon the vote is back.
            self._owes_cut |= not levels.get(TRACK_POWER, True)

    def read(self, now: int) -> Mapping[int, frozenset[bool]] | None:
        with self._lock:
            if self._asked_at != NEVER and now - self._asked_at >= self._module.timeout_ms:
                self.trouble, self._asked_at = "does not answer in time", NEVER
            levels, self._unread = self._latest | self._unread, {}
            has_gap, self._has_gap, self.sampled_at = self._has_gap, False, self._asked_at
            self.lagging = frozenset(n for n, level in self._wanted.items() if self._taken.get(n) != level)
            return levels if self._is_sound(now) and now >= self._unpowered_until and not has_gap else None

    def close(self) -> bool:
        patience_s = CLOSED_S if self._module.address else CLOSED_SERIAL_S
        self._give_up_at = time.monotonic() + patience_s
        self._closing.set()
        self._thread.join(patience_s)
        return self._left_safe

    def _is_sound(self, now: int) -> bool:
        return now - self._asked_at < self._module.timeout_ms and now >= self._doubted_until

    def _doubt(self, why: str) -> None:
        """Until `DOUBT_MS` after the next answer."""
        with self._lock:
            self.trouble, self._asked_at, self._has_gap = why, NEVER, True

    def _due(self, now: int) -> Mapping[int, bool]:
        """With the lock held. A dead track is no reason to cut the power, or nobody could switch it on."""
        if self._closing.is_set() or not self._is_sound(now) or now - self._wanted_at >= self._module.stall_ms:
            return self._safe
        levels = self._wanted if now >= self._unpowered_until else self._safe
        return {**levels, TRACK_POWER: not self._owes_cut and self._wanted.get(TRACK_POWER, True)}

    def _talk(self) -> None:
        while time.monotonic() < self._give_up_at:
            is_last = self._closing.is_set()
            try:
                link = open_link(self._module)
            except LINK_ERRORS as error:
                self._doubt(why_not_open(self._module, error))
            else:
                try:
                    with contextlib.closing(link):
                        self._work(link)
                    return
                except NoAnswerError as error:
                    self._doubt(str(error))
                except LINK_ERRORS:
                    self._doubt("has dropped the connection")
            if is_last:
                return
            self._lose_step()
            self._closing.wait(RETRY_S)

    def _lose_step(self) -> None:
        self._messages, self._bytes = Messages(), 0
        self._dialogue.lose_step()
        self._dialogue.take_answer()

    def _work(self, link: Link) -> None:
        """Until exit. A silent serial port is kept open, or an Arduino that is slow to start would be reset again."""
        if isinstance(link, SerialLink):
            self._listen(link, BOOT_MS, lambda: self._bytes > 0)
        silences = 0
        while time.monotonic() < self._give_up_at:
            try:
                if silences:
                    quiet_ms = QUIET_MS[min(silences, len(QUIET_MS)) - 1]
                    self._listen(link, quiet_ms, lambda: self._bytes > 0 or self._closing.is_set())
                if self._exchange(link):
                    return
                silences = 0
            except NoAnswerError as error:
                if not isinstance(link, SerialLink):
                    raise
                self._doubt(str(error))
                link.withdraw()
                self._lose_step()
                silences += 1

    def _listen(self, link: Link, longest_ms: int, is_enough: Callable[[], bool]) -> None:
        end = self._clock() + longest_ms
        while not is_enough() and self._clock() < end:
            data = link.receive(POLL_S)
            self._bytes += len(data)
            if self._bytes > MOST_BYTES:
                self._doubt(why := "sends too much")
                time.sleep(RETRY_S)
                raise NoAnswerError(why)
            for message in self._messages.split(data):
                was_answered = self._dialogue.is_answered
                self._dialogue.hear(message)
                if self._dialogue.complaint:
                    self._doubt(self._dialogue.complaint)
                if self._dialogue.is_answered and not was_answered:
                    self._take_answer()

    def _exchange(self, link: Link) -> bool:
        """One question, and a rest. True once there is no more to do at exit."""
        dialogue, is_closing, self._question_at = self._dialogue, self._closing.is_set(), self._clock()
        with self._lock:
            self._sent, self._owes_cut = self._due(self._question_at), False
        link.send(dialogue.ask(self._sent, self._question_at, in_full=is_closing))
        # An answer that is still coming is too late to be trusted, but another question would overflow the buffer.
        for _ in range(MOST_TIMEOUTS):
            heard = self._bytes
            self._listen(link, self._module.timeout_ms, lambda: dialogue.is_answered)
            if dialogue.is_answered or self._bytes == heard:
                break
        if not dialogue.is_answered:
            raise NoAnswerError(dialogue.complaint or "does not answer in time")
        if is_closing and not dialogue.outputs.has_changes(self._safe):
            is_live = TRACK_POWER in self._safe and bool(dialogue.live_tracks or dialogue.is_main_on)
            self._left_safe = dialogue.outputs.levels == dialogue.outputs.safe and not is_live
            return not is_live
        # The firmware does nothing else while it writes a list, so it is left alone for as long again.
        rest_ms = min(max(self._clock() - self._question_at, SHORTEST_REST_MS), LONGEST_REST_MS)
        self._listen(link, rest_ms, self._has_news)
        return False

    def _has_news(self) -> bool:
        with self._lock:
            due = self._due(self._clock())
        return self._dialogue.outputs.has_changes(due) or due.get(TRACK_POWER, True) < self._sent.get(TRACK_POWER, True)

    def _take_answer(self) -> None:
        dialogue, outputs, now = self._dialogue, self._dialogue.outputs, self._clock()
        is_dead = self._module.needs_power and (dialogue.was_cut or not dialogue.is_main_on)
        seen, self._bytes = dialogue.take_answer(), 0
        with self._lock:
            if self._asked_at == NEVER:
                self._doubted_until = now + DOUBT_MS
            if is_dead:
                self._unpowered_until, self._has_gap = now + DOUBT_MS, True
                self.trouble = NO_POWER if now >= self._doubted_until else self.trouble
            self._asked_at = self._question_at
            self._latest = dialogue.levels()
            self._unread |= {number: levels | self._unread.get(number, levels) for number, levels in seen.items()}
            self._taken = {n: n in outputs.driven for n in self._safe if n > TRACK_POWER} | outputs.levels
