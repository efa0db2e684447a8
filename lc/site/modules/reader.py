"""What every kind of module shares, ours and other packages' alike: how its part of a network file is read."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

from fc.drivers.banks import BankSettings
from lc.files.problems import Problem, Problems
from lc.files.shapes import SECONDS, Choice, Entries, Number, Record
from protocol.devices import Device

LEVEL = Choice(("high", "low"))
TIMEOUT = Number(0.05, 5, SECONDS)


class Wire(NamedTuple):
    entry: Entries  # its keys, as the kind's shape has read them; a bad or missing one is None
    device: Device | None  # None for `heartbeat` and `track_power`
    name: str  # such as `G`, `clear`, `drive` or `G readback`
    on_when_safe: bool = False

    @property
    def what(self) -> str:
        return f"'{self.name}' of {' '.join(self.device)}" if self.device else f"the {self.name.replace('_', ' ')}"

    @property
    def is_restrictive_at_either_level(self) -> bool:
        """A heartbeat that stands still is, and so is a signal that has gone dark."""
        return (self.device and self.device.kind, self.name) in ((None, "heartbeat"), ("signal", "R"))


class Placed(NamedTuple):
    """A wire as its bank knows it. Inputs and outputs are numbered apart."""

    number: int
    active_high: bool = True
    safe_high: bool = False  # of an output


@dataclass
class Site:
    """All that the modules of one network file share."""

    problems: Problems
    telegram_timeout_ms: int
    controller: str = ""  # whose `io` is being read
    host: str = ""
    warnings: list[Problem] = field(default_factory=list)  # of that controller
    taken: dict[Hashable, int] = field(default_factory=dict)  # each with the line that has it
    users: dict[Hashable, str] = field(default_factory=dict)  # each with the controller that had it first

    def warn(self, line: int, cause: str, remedy: str) -> None:
        self.warnings.append(Problem(self.problems.file, line, cause, remedy))

    def take(self, place: Hashable, noun: str, line: int) -> None:
        """Refuses a place that is used twice, by any controllers."""
        if place in self.taken:
            cause = f"duplicate: this {noun} is already used on line {self.taken[place]}"
            self.problems.add(line, cause, "A wire has one job.")
        self.taken[place] = line

    def other_user(self, module: Hashable) -> str:
        """Another controller that has named the same module, if any has."""
        first = self.users.setdefault(module, self.controller)
        return "" if first == self.controller else first


class ModuleReader(ABC):
    """One for each module. It is given each wire in turn, and is then asked for its `settings`.

    It reports a fault to `site.problems` and carries on with any value, so that one run shows every fault.
    A kind has only those sorts of wire for which it gives a shape. No shape lists `kind`, `module` or `readback`.
    """

    MODULE: ClassVar[Record]
    INPUT: ClassVar[Record | None] = None
    OUTPUT: ClassVar[Record | None] = None
    DRIVE: ClassVar[Record | None] = None  # one thing that throws points both ways
    MAST: ClassVar[Record | None] = None  # one thing that shows all of a signal's aspects

    def __init__(self, name: str, entry: Entries, site: Site) -> None:
        self.name, self.entry, self.site, self.problems = name, entry, site, site.problems

    def input(self, wire: Wire) -> Placed:
        raise NotImplementedError

    def output(self, wire: Wire) -> Placed:
        raise NotImplementedError

    def drive(self, wire: Wire) -> tuple[Placed, Placed]:
        """An output for normal, and one for reverse. At their safe levels, the points stay where they are."""
        raise NotImplementedError

    def mast(self, wire: Wire, aspects: Sequence[str]) -> Mapping[str, Placed]:
        """An output for each lamp that those aspects need."""
        raise NotImplementedError

    @abstractmethod
    def settings(self) -> BankSettings:
        """They are pickled, and opened in the field controller's process."""

    def timeout_ms(self, default_s: float) -> int:
        """The key `timeout`, for a module that is polled."""
        found, most = round(1000 * self.entry.value("timeout", default_s)), self.site.telegram_timeout_ms
        if found > most:
            cause = f"module '{self.name}' may be silent for longer than a telegram"
            self.problems.add(self.entry.line, cause, f"Give it at most {most} ms.")
        return int(found)

    @staticmethod
    def levelled(wire: Wire, number: int) -> Placed:
        """For a wire whose `active` and `safe` are each a `LEVEL`."""
        return Placed(number, wire.entry.get("active") == "high", wire.entry.get("safe") == "high")
