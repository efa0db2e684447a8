"""A Modbus module as a bank of wires. A thread does the talking, so a slow module never stalls the cycle.

The thread writes the coils that have changed, and now and then reads them all back. Between any two of those requests
it reads the inputs if they are due, so no amount of writing lets them grow old.

Coils are made safe in the order in which `safe` lists them, and leave their safe levels in the opposite order. An
output that is a bit of a register counts as a coil here.

On a serial bus a request waits for its turn. What it writes is decided only after that wait.
"""

import contextlib
import threading
import time
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Set
from itertools import cycle, takewhile

from fc.drivers.lines import Module, SafeLevels
from fc.drivers.modbus_addresses import MAX_BITS, Run, in_words, runs, spans, table_of
from fc.drivers.modbus_link import ModuleError
from fc.drivers.modbus_requests import ILLEGAL_FUNCTION, INPUTS, OUTPUTS, READ_INPUTS, WRITE_COILS, Requests
from fc.drivers.modbus_serial import SerialModule
from protocol.link import NEVER

__all__ = ["CLOSING_S", "MAX_BITS", "POLL_S", "READ_INPUTS", "WRITE_COILS", "ModbusBank"]

POLL_S, CHECK_S = 0.02, 0.1
# It tries for so long to leave the outputs safe, and is waited for a little longer.
CLOSING_S, CLOSED_S = 1.0, 1.5
# A module that fails again and again is left in doubt for longer each time, so that no signal flickers.
DOUBTS_MS = (0, 1000, 2000, 4000, 8000, 16_000)
FORGIVEN_MS = 30_000


class ModbusBank:
    def __init__(
        self, module: Module | SerialModule, safe: Mapping[int, bool], inputs: Collection[int], clock: Callable[[], int]
    ) -> None:
        self.trouble = ""  # why it was last not trusted
        # As of the last `read`: when its inputs were asked for, and the outputs that had yet to follow by then.
        self.sampled_at, self.lagging = NEVER, frozenset[int]()
        self._safe, self._clock, self._requests = safe, clock, Requests(module)
        self._timeout_ms, self._age_ms = module.timeout_ms, module.oldest_ms or module.timeout_ms
        self._runs, self._coil_spans, self._input_spans = list(runs(safe)), spans(safe), spans(inputs)
        self._in_turn, self._rank = cycle(self._runs), {number: rank for rank, number in enumerate(safe)}
        self._after = safe.after if isinstance(safe, SafeLevels) else {}
        self._run_of = {number: run for run in self._runs for number in run}
        self._lock, self._stirred, self._closing = threading.Lock(), threading.Event(), False
        self._wanted, self._wanted_at = safe, NEVER
        self._latest: dict[int, frozenset[bool]] = {}
        self._unread: dict[int, frozenset[bool]] = {}
        self._written: dict[int, bool] = {}  # a coil that is missing may be at either level
        self._written_by_then: Mapping[int, bool] = {}
        self._suspects: set[int] = set()  # coils that were last sent, or found at, a level that is not safe
        self._unanswered = Counter[Run]()
        self._answered_at, self._readable = NEVER, set[int]()  # the tables whose outputs it has read back
        self._asked_at, self._failed, self._left_safe = NEVER, False, False
        self._failures, self._failed_at, self._doubted_until = 0, NEVER, NEVER
        self._read_at = self._checked_at = -float("inf")
        self._thread = threading.Thread(target=self._talk, daemon=True)
        self._thread.start()

    def write(self, levels: Mapping[int, bool], now: int) -> None:
        with self._lock:
            changed, self._wanted, self._wanted_at = levels != self._wanted, levels, now
        if changed:
            self._stirred.set()

    def read(self, now: int) -> Mapping[int, frozenset[bool]] | None:
        with self._lock:
            levels, self._unread = self._latest | self._unread, {}
            failed, self._failed, self.sampled_at = self._failed, False, self._asked_at
            self.lagging = frozenset(n for n, level in self._wanted.items() if self._written_by_then.get(n) != level)
            # Aged from when it was asked for, so that a slow answer is an old one.
            if self._asked_at != NEVER and now - self._asked_at >= self._age_ms:
                self._doubt(f"is too slow: its inputs grow older than {self._age_ms} ms", now)
            return levels if self._is_trusted(now) and not failed else None

    def close(self) -> bool:
        self._closing = True
        self._stirred.set()
        self._thread.join(CLOSED_S)
        return self._left_safe

    def _is_trusted(self, now: int) -> bool:
        return now - self._asked_at < self._age_ms and now >= self._doubted_until

    def _doubt(self, why: str, now: int) -> None:
        """With the lock held."""
        if self._asked_at != NEVER:
            self._failures = self._failures + 1 if now - self._failed_at < FORGIVEN_MS else 0
            self._failed_at, self._doubted_until = now, now + DOUBTS_MS[min(self._failures, len(DOUBTS_MS) - 1)]
        self.trouble, self._asked_at = why, NEVER

    def _due(self) -> Mapping[int, bool]:
        """A module that has been lost, or a field controller that has stalled, gets the safe levels."""
        now = self._clock()
        with self._lock:
            is_wanted = self._is_trusted(now) and now - self._wanted_at < self._timeout_ms
            return self._wanted if is_wanted and not self._closing else self._safe

    def _talk(self) -> None:
        while not self._closing:
            self._stirred.clear()
            try:
                self._round()
            except ModuleError as error:
                with self._lock:
                    self._failed = True
                    self._doubt(str(error), self._clock())
                # What has been made safe is left alone meanwhile, or those writes would feed the module's watchdog.
                self._written = self._written if len(self._written) < len(self._safe) else {}
                time.sleep(POLL_S)
            self._stirred.wait(self._read_at + POLL_S - time.monotonic())
        self._leave_safe()

    def _round(self) -> None:
        if len(self._written) < len(self._safe):
            self._make_safe(until_closing=True)
        for _ in () if self._closing else self._coil_requests():
            if self._closing:
                return
            self._read_inputs_if_due()
        if not self._closing:
            self._read_inputs_if_due()

    def _coil_requests(self) -> Iterator[None]:
        """Pauses after each. Break before make: nothing is energised until every withdrawal has been acknowledged."""
        levels = self._due()
        for makes in (False, True):
            # A coil that has been withdrawn meanwhile is not made, and nor is anything after it.
            while self._changes(levels, makes):
                with self._requests.link.turn():
                    if changes := self._changes(levels, makes):
                        self._write_first(changes, makes)
                yield
        if self._runs and time.monotonic() >= self._checked_at + CHECK_S:
            yield from self._read_back()
            # Some modules' own watchdogs are fed only by a write.
            if self._write_again(next(self._in_turn)):
                yield

    def _write_first(self, changes: list[int], makes: bool) -> None:
        safe, written, run = self._safe, self._written, self._run_of[changes[0]]
        if makes:
            together = set(takewhile(run.__contains__, changes))
            self._write(run, [not safe[n] if n in together else written[n] for n in run])
        else:
            # All that is withdrawn goes at once: the module's watchdog may have cleared it already.
            part = next(each for each in self._free_parts(run, set(changes)) if changes[0] in each)
            self._write(part, [safe[n] if n in changes else written[n] for n in part])

    def _changes(self, levels: Mapping[int, bool], makes: bool) -> list[int]:
        """The coils to withdraw, or to make, in their order."""
        safe, written, due = self._safe, self._written, self._due()
        breaks = [n for n in safe if written[n] != safe[n] and safe[n] in (levels[n], due[n])]
        if not makes:
            return breaks
        wanted = (n for n in reversed(list(safe)) if written[n] == safe[n] != levels[n] == due[n])
        return [] if breaks else list(wanted)

    def _is_held(self, number: int, going: Set[int], part: Run | None = None) -> bool:
        """It must wait for coils that are going safe too, but in another request."""
        run = part or self._run_of[number]
        return number in going and any(each <= going and each.isdisjoint(run) for each in self._after.get(number, ()))

    def _free_parts(self, run: Run, going: Set[int]) -> list[Run]:
        """A coil that must wait splits its run, which may part another signal's lamps in turn.

        A register cannot be split, so a network file may not put other outputs beside a lamp that would wait.
        """
        parts = list(runs([number for number in run if not self._is_held(number, going, run)]))
        return parts if parts == [run] else [each for part in parts for each in self._free_parts(part, going)]

    def _write_again(self, run: Run) -> bool:
        """Only what is still wanted. The module's watchdog may have cleared the rest."""
        with self._requests.link.turn():
            due = self._due()
            if is_wanted := all(self._written[n] == due[n] for n in run):
                self._write(run, [due[n] for n in run])
        return is_wanted

    def _write(self, run: Run, levels: list[bool]) -> None:
        asked_at, unsafe = self._clock(), {n for n, level in zip(run, levels, strict=True) if level != self._safe[n]}
        self._suspects |= unsafe
        for number in run:
            self._written.pop(number, None)
        self._requests.write(run, levels)
        self._written.update(zip(run, levels, strict=True))
        self._suspects, self._answered_at = self._suspects.difference(run) | unsafe, asked_at

    def _read_coils(self) -> Iterator[dict[int, bool]]:
        # The list grows if a span has to be split.
        index = 0
        while index < len(self._coil_spans):
            table = table_of(self._coil_spans[index][0])
            try:
                found = self._requests.read(self._coil_spans, index, OUTPUTS)
            except ModuleError as error:
                if error.code != ILLEGAL_FUNCTION or table in self._readable:
                    raise
                # It cannot be asked, so its acknowledgements must do.
                self._coil_spans = [each for each in self._coil_spans if table_of(each[0]) != table]
                continue
            index += 1
            self._readable.add(table)
            self._suspects |= {number for number, level in found.items() if level != self._safe[number]}
            yield found

    def _read_back(self) -> Iterator[None]:
        for found in self._read_coils():
            for number in (each for each in found if found[each] != self._written[each]):
                self._written = {}
                level = "high" if found[number] else "low"
                raise ModuleError(f"has {in_words(number, is_output=True)} {level}, which it was not told to")
            yield
        self._checked_at = time.monotonic()

    def _make_safe(self, until_closing: bool) -> None:
        """First what may be on. One run that fails does not keep the others from their safe levels."""
        errors: dict[Run, ModuleError] = {}

        def write(numbers: Iterable[int]) -> None:
            free = (n for n in sorted(numbers, key=self._rank.__getitem__) if not self._is_held(n, self._suspects))
            for run in sorted(dict.fromkeys(map(self._run_of.__getitem__, free)), key=self._unanswered.__getitem__):
                for part in self._free_parts(run, self._suspects):
                    if until_closing and self._closing:
                        return
                    try:
                        if run not in errors:
                            self._write(part, [self._safe[number] for number in part])
                    except ModuleError as error:
                        errors[run] = error
                        self._unanswered[run] += not error.code

        def write_suspects() -> None:
            # The second time, for those that had to wait.
            write(self._suspects)
            write(self._suspects)

        write_suspects()
        if not self._written and not errors:
            # Another process may have left something on. At exit there is no time to write what is safe already.
            with contextlib.suppress(ModuleError):
                for found in self._read_coils():
                    self._written |= found if self._closing else {}
            if self._answered_at == NEVER:
                # Where it cannot say which.
                self._suspects |= {number for number in self._safe if table_of(number) not in self._readable}
            write_suspects()
        write(number for number, level in self._safe.items() if self._written.get(number) != level)
        for error in errors.values():
            raise error
        if self._written == self._safe:
            self._unanswered.clear()
            list(self._read_back())

    def _read_inputs_if_due(self) -> None:
        if time.monotonic() < self._read_at + POLL_S:
            return
        with self._requests.link.turn():
            self._read_at, now, found = time.monotonic(), self._clock(), dict[int, frozenset[bool]]()
            for index, _ in enumerate(self._input_spans):
                levels = self._requests.read(self._input_spans, index, INPUTS)
                found |= {number: frozenset([level]) for number, level in levels.items()}
            if not self._input_spans:
                # Only an answer shows that it is there.
                self._write_again(self._runs[0])
                now = self._answered_at
        with self._lock:
            self._latest, self._asked_at, self._written_by_then = found, now, dict(self._written)
            self._unread = {number: each | self._unread.get(number, each) for number, each in found.items()}

    def _leave_safe(self) -> None:
        end = time.monotonic() + CLOSING_S
        while True:
            is_safe = False
            with contextlib.suppress(ModuleError):
                self._make_safe(until_closing=False)
                is_safe = True
            # A write that timed out may still land, so after one the safe levels are repeated.
            if time.monotonic() >= end or (
                is_safe and time.monotonic() >= self._requests.link.unanswered_at + CLOSING_S
            ):
                break
            self._written = {} if is_safe else self._written
            time.sleep(POLL_S)
        self._requests.link.close()
        self._left_safe = is_safe
