"""Testing the wiring of a stopped field controller: one output at a time, with its inputs shown as they change."""

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from fc.drivers.lines import Bank, Line, Output
from fc.drivers.wired import LAMPS_OF, terminal_names
from fc.drivers.wired_driver import HEARTBEAT_MS, POLL_MS, IoPlan
from protocol.udp import now_ms

NextLine = Callable[[float], str | None]
"""Waits so many seconds for the user. None if no line came, and "q" once none can."""


class Trial(NamedTuple):
    words: str
    levels: Mapping[Output, bool]  # of those that leave their safe levels
    lasts: bool = False  # until the test ends


def trials(plan: IoPlan) -> Iterator[Trial]:
    """An output that is on when safe is put out. Any other is put on, with the rest of its device off."""
    if power := plan.track_power:
        # Detectors and decoders may need it.
        yield Trial("track power allowed until the end", {power: power.line.active_high}, lasts=True)
    for device, terminals in plan.devices.items():
        on_when_safe = terminal_names(device.kind).on_when_safe
        each_on = {
            f"{name} {'off' if name == on_when_safe else 'on'}": {name} - {on_when_safe} for name in terminals.outputs
        }
        if terminals.mast_aspects:
            each_on = {f"aspect {name}": LAMPS_OF[name] for name in terminals.mast_aspects if name != "R"}
        for words, on in each_on.items():
            levels = {each: (name in on) == each.line.active_high for name, each in terminals.outputs.items()}
            yield Trial(f"{' '.join(device)}: {words}", levels)


def _inputs(plan: IoPlan) -> Iterator[tuple[str, Line]]:
    for device, terminals in plan.devices.items():
        readbacks = {f"{name} readback": each.readback for name, each in terminals.outputs.items() if each.readback}
        yield from ((f"{' '.join(device)}: {name}", line) for name, line in {**terminals.inputs, **readbacks}.items())


class IoWalk:
    def __init__(
        self, plan: IoPlan, banks: Mapping[str, Bank], say: Callable[[str], None], next_line: NextLine
    ) -> None:
        self._plan, self._banks, self._say, self._next_line = plan, banks, say, next_line
        self._inputs = dict(_inputs(plan))
        self._lasting: dict[Output, bool] = {}
        self._shown: dict[str, str] = {}
        self._quiet_until = now_ms() + 1000  # a module takes a moment to answer

    def run(self, hold_s: float) -> None:
        """Nothing is worked until it is asked for, and no device for longer than `hold_s`."""
        listed, index = list(trials(self._plan)), 0
        last: Trial | None = None
        while True:
            choices = [f"Enter: {listed[index].words}", "s: skip it"] if index < len(listed) else ["Enter: quit"]
            self._say(f"[{index}/{len(listed)}] {', '.join([*choices, *['a: again'] * bool(last), 'q: quit'])}")
            answer = self._hold(last, hold_s).strip().lower()
            if answer == "q" or (not answer and index == len(listed)):
                return
            if not answer:
                last, index = listed[index], index + 1
            elif answer != "a":
                last, index = None, min(index + (answer == "s"), len(listed))

    def _hold(self, trial: Trial | None, hold_s: float) -> str:
        # All is safe for a moment between two, so that no two drives are on together.
        self._turn(None)
        until = now_ms() + 1000 * hold_s
        if trial:
            self._say(f"  out  {trial.words}")
        if trial and trial.lasts:
            self._lasting, trial = self._lasting | dict(trial.levels), None
        while (answer := self._next_line(POLL_MS / 1000)) is None:
            if trial and now_ms() >= until:
                trial = None
                self._say("  out  safe again")
            self._turn(trial)
        return answer

    def _turn(self, trial: Trial | None) -> None:
        now, plan = now_ms(), self._plan
        read = {name: bank.read(now) for name, bank in self._banks.items()}
        levels = {each: each.safe_high for each in plan.outputs()} | self._lasting | dict(trial.levels if trial else {})
        if plan.heartbeat:
            levels[plan.heartbeat] = bool(now // HEARTBEAT_MS % 2)
        for name, bank in self._banks.items():
            bank.write({each.line.number: level for each, level in levels.items() if each.line.bank == name}, now)
            trouble = getattr(bank, "trouble", "") or "does not answer"
            self._show("", plan.banks[name].title, trouble if read[name] is None else "answers", read[name] is None)
        for words, line in self._inputs.items():
            seen = (read[line.bank] or {}).get(line.number)
            state = "unknown" if not seen else "on" if seen == {line.active_high} else "off"
            self._show("in", words, state, not seen)

    def _show(self, way: str, what: str, state: str, is_silent: bool) -> None:
        if self._shown.get(what) != state and not (is_silent and now_ms() < self._quiet_until):
            self._shown[what] = state
            self._say(f"  {way:<3}  {what} {state}")
