"""A scenario: what happens to a station, and when."""

from dataclasses import dataclass

from lc.testbed.dispatcher import Plan
from lc.testbed.faults import Fault
from lc.testbed.medium import Profile
from lc.testbed.railway import Arrival
from protocol.devices import Device


@dataclass(frozen=True)
class Command:
    verb: str
    target: str = ""


@dataclass(frozen=True)
class Force:
    section: str
    occupied: bool


@dataclass(frozen=True)
class Failure:
    device: Device
    failed: bool
    lamp: str | None = None


@dataclass(frozen=True)
class Enter:
    arrival: Arrival
    plan: Plan = ()


@dataclass(frozen=True)
class Remove:
    train: str


@dataclass(frozen=True)
class Power:
    unit: str
    on: bool


@dataclass(frozen=True)
class Expect:
    kind: str
    id: str
    state: str


Action = Command | Force | Failure | Enter | Remove | Power | Fault | Expect


@dataclass(frozen=True)
class Step:
    at: float
    action: Action
    line: int = 0


@dataclass(frozen=True)
class Scenario:
    until: float
    steps: tuple[Step, ...]
    profile: Profile = Profile()  # noqa: RUF009 (it is frozen)
    seed: int = 0
    masked: bool = False  # every fault is to be masked: no field controller may lose its vote
    file: str = "scenario"
