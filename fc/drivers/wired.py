"""Real devices: which outputs a command energises, and what the contacts say of the device.

An output with a readback is proved against it. A lamp that does not light gives way to a more restrictive aspect.
Any other disagreement makes the device restrictive until its field controller is reset.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, assert_never

from fc.drivers.lines import Contact, Line, Output
from protocol import devices as d
from protocol.devices import DEVICE_KINDS, Device, DeviceKind

LAMPS_OF = {"R": {"R"}, "YY": {"Y", "Y2"}, "Y": {"Y"}, "YG": {"Y", "G"}, "G": {"G"}, "proceed": {"proceed"}}
# A yellow is not put out ahead of all of one of these: the green of YG, or the other half of YY and the red.
OUT_AFTER = {"Y": (("G",), ("Y2", "R")), "Y2": (("Y", "R"),)}
_FALLS_TO = {"G": "Y", "YG": "Y", "Y": "R", "YY": "R", "proceed": "R"}


class TerminalNames(NamedTuple):
    """A kind of device's wires. A signal has only the lamps that it needs, and a display one for each legend."""

    outputs: tuple[str, ...] = ()
    inputs: tuple[str, ...] = ()
    optional_inputs: tuple[str, ...] = ()
    on_when_safe: str = ""  # with no command this output is energised, and no other is


def terminal_names(kind: DeviceKind) -> TerminalNames:
    match kind:
        case "signal":
            return TerminalNames(("R", "Y", "Y2", "G", "proceed"), on_when_safe="R")
        case "points":
            return TerminalNames(("drive_normal", "drive_reverse"), ("normal", "reverse"))
        case "section":
            return TerminalNames(inputs=("clear",))
        case "crossing":
            return TerminalNames(("warning",), ("down",), ("healthy",), on_when_safe="warning")
        case "transponder":
            return TerminalNames(("clear",))
        case "detector":
            return TerminalNames(inputs=("normal",))
        case "indicator" | "stop_point" | "cab":
            return TerminalNames()
        case _:
            assert_never(kind)


ON_WHEN_SAFE = {kind: output for kind in DEVICE_KINDS if (output := terminal_names(kind).on_when_safe)}


@dataclass(frozen=True)
class Terminals:
    outputs: Mapping[str, Output]
    inputs: Mapping[str, Line]
    legends: Sequence[str] = field(default=())
    blind_throw_ms: int = 0  # for points with no detection: they are taken as home once driven for so long
    mast_aspects: Sequence[str] = ()  # for a signal that is told whole aspects, and not lamps


class Wired:
    def __init__(self, device: Device, terminals: Terminals, debounce_ms: int, settle_ms: int, now: int) -> None:
        self.device, self.outputs, self._legends = device, terminals.outputs, terminals.legends
        self.inputs = {name: Contact(line, debounce_ms) for name, line in terminals.inputs.items()}
        self.readbacks = {name: Contact(each.readback, 0) for name, each in self.outputs.items() if each.readback}
        self.fault = ""  # latched
        self.lost = True  # a bank that it uses cannot be trusted
        self.lagging: set[str] = set()  # outputs that a slow bank has yet to change
        self.dead_lamps: set[str] = set()
        self.energised = self._wanted(0)
        self._command, self._settle_ms = 0, settle_ms
        self._blind_throw_ms, self._driven_since = terminals.blind_throw_ms, now
        self._taken_to_lie = ""
        # Disagreement adds up and agreement pays it off, so that a flickering readback is caught too.
        self._doubt_ms, self._judged_to = dict.fromkeys(self.readbacks, 0), dict.fromkeys(self.readbacks, now)

    def _wanted(self, command: int) -> set[str]:
        match self.device.kind:
            case "signal":
                aspect = d.ASPECTS.get(command, "R")
                while aspect != "R" and not LAMPS_OF[aspect] <= self.outputs.keys() - self.dead_lamps:
                    aspect = _FALLS_TO[aspect]
                # Half of a two-lamp aspect must not pass for a better one.
                if aspect == "YG" and not self._is_on("Y"):
                    return {"Y"}
                if aspect == "YY" and not (self._is_on("Y") and self._is_on("Y2")):
                    return {"R", "Y", "Y2"}
                return set(LAMPS_OF[aspect])
            case "points":
                return {d.DRIVE_NORMAL: {"drive_normal"}, d.DRIVE_REVERSE: {"drive_reverse"}}.get(command, set())
            case "crossing":
                return set() if command == d.ROAD_OPEN else {"warning"}
            case "transponder":
                return {"clear"} if command == d.NO_WARNING else set()
            case "indicator" | "stop_point" | "cab":
                return {self._legends[command]} if 0 < command < len(self._legends) else set()
            case "section" | "detector":
                return set()
            case _:
                assert_never(self.device.kind)

    def drive(self, command: int, now: int) -> None:
        """After the contacts have been read."""
        for name, contact in self.readbacks.items():
            # By the time of the samples, so that one old sample from a slow module is not held against it for long.
            seen_at = now if self.lost or name in self.lagging else contact.seen_at
            passed_ms = max(0, seen_at - self._judged_to[name])
            self._judged_to[name] += passed_ms
            if name in self.lagging:
                continue
            on = name in self.energised
            agrees = self.lost or (contact.made if on else not contact.touched)
            self._doubt_ms[name] = max(0, self._doubt_ms[name] + (-passed_ms if agrees else passed_ms))
            if agrees:
                if on and not self.lost:
                    self.dead_lamps.discard(name)
            elif self._doubt_ms[name] >= self._settle_ms:
                if on and self.device.kind == "signal":
                    self.dead_lamps.add(name)
                else:
                    self.fault = self.fault or f"output {name} is {'on' if on else 'off'}, and its readback is not"
        if command != self._command:
            # A lamp may have been changed, so each new aspect tries it again.
            self.dead_lamps &= {"R"}
        self._command = command
        wanted = self._wanted(0 if self.fault or self.lost else command)
        for name in (wanted ^ self.energised) & self.readbacks.keys():
            self._doubt_ms[name], self._judged_to[name] = 0, now
        if self._blind_throw_ms:
            self._follow_blindly(wanted, now)
        self.energised = wanted

    def _follow_blindly(self, wanted: set[str], now: int) -> None:
        """Nothing is known until they have been thrown, nor after their module has been lost: it may have restarted."""
        position = next(iter(wanted), "").removeprefix("drive_")
        if wanted != self.energised or self.lagging:
            self._driven_since = now
        if self.lost or self.fault or position not in ("", self._taken_to_lie):
            self._taken_to_lie = position if now - self._driven_since >= self._blind_throw_ms else ""

    def _is_on(self, name: str) -> bool:
        return self.readbacks[name].made if name in self.readbacks else name in self.energised

    def _made(self, name: str, unwired: bool = False) -> bool:
        return self.inputs[name].made if name in self.inputs else unwired or name == self._taken_to_lie

    def needs_word_of(self) -> list[Line]:
        """Inputs whose silence cannot be taken as off. It would look like a train, or a lamp that is proved out."""
        own = self.inputs.values() if self.device.kind == "section" else ()
        return [each.line for each in (*own, *self.readbacks.values())]

    def sense(self) -> int:
        if self.lost:
            return 0
        sound = not self.fault
        match self.device.kind:
            case "signal":
                return self._lamps()
            case "section":
                # The debounce after a gap must not pass for a train, which could free a route.
                is_known = all(each.is_known for each in self.inputs.values())
                return (d.WATCHED | d.TRACK_CLEAR * self._made("clear")) * is_known
            case "points":
                return (d.LIES_NORMAL * self._made("normal") | d.LIES_REVERSE * self._made("reverse")) * sound
            case "crossing":
                down = self._made("down") and "warning" in self.energised
                return (d.HEALTHY | d.BARRIERS_DOWN * down) * (sound and self._made("healthy", unwired=True))
            case "transponder":
                return 0
            case "detector" | "indicator" | "stop_point" | "cab":
                return d.IN_ORDER * (sound and self._made("normal", unwired=True))
            case _:
                assert_never(self.device.kind)

    def _aspect(self) -> str:
        """What is both told to show and seen to."""
        lit = {name for name in self.outputs if self._is_on(name)}
        return next((aspect for aspect, lamps in LAMPS_OF.items() if lamps == lit == self.energised), "")

    def _lamps(self) -> int:
        aspect, levels = self._aspect(), list(d.SHOWS_AT_LEAST)
        others = (name for name in self.outputs if name != "R")
        may_proceed = any(
            name in self.energised | self.lagging or (name in self.readbacks and self.readbacks[name].touched)
            for name in others
        )
        proved = sum(d.SHOWS_AT_LEAST[each] for each in levels[: levels.index(aspect) + 1]) if aspect in levels else 0
        return (
            d.LIT * any(map(self._is_on, self.outputs))
            | d.LAMPS_GOOD * (not self.dead_lamps and not self.fault)
            | d.SHOWS_PROCEED * (aspect not in ("", "R"))
            | d.SHOWS_NO_PROCEED * (not may_proceed)
            | proved
        )

    def state(self, before: str) -> str:
        """As in the trace. While lamps change over, it is what it was."""
        reading = self.sense()
        match self.device.kind:
            case "signal":
                unproved = self.lost or self.fault or self.dead_lamps & self.energised
                return "dark" if self.lost else self._aspect() or ("dark" if unproved else before)
            case "section":
                return "clear" if reading & d.TRACK_CLEAR else "occupied"
            case "points":
                lies = {d.LIES_NORMAL: "normal", d.LIES_REVERSE: "reverse"}
                return lies.get(reading, "moving" if self.energised else "unknown")
            case "crossing":
                shut = "closed" if reading & d.BARRIERS_DOWN else "warning"
                return "fault" if not reading else shut if self.energised else "open"
            case "transponder":
                return "clear" if self.energised else "warn"
            case "detector":
                return "normal" if reading else "tripped"
            case "indicator" | "stop_point" | "cab":
                return next(iter(self.energised), self._legends[0])
            case _:
                assert_never(self.device.kind)
