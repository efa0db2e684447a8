"""What a console and a unit say to each other beside the vital words. It travels as JSON, and decides nothing vital.

JSON has only text for keys, so a device goes by its place in its controller's wiring, written as text.
"""

from collections.abc import Mapping, Sequence
from typing import Literal, NotRequired, TypedDict, get_args

Condition = Literal["shunted", "failed", "worn", "R", "Y", "G"]
"""What a console can do to an emulated device. A letter fails that one lamp."""
CONDITIONS: tuple[Condition, ...] = get_args(Condition)

SeenTelegram = tuple[int, int, int, str, str]
"""A copy of one: its age in ms, network and size, its start in hex, and why it was not accepted ("" if it was)."""

Request = Mapping[str, object]
"""A console's request as it has arrived. Whoever obeys a key checks its value."""


class UnitRequest(TypedDict, total=False):
    """What a console keeps asking of one unit."""

    orders: list[tuple[int, str, str]]  # id, verb, target
    counters: bool  # send those of each link too
    watch: list[int]  # send copies of the telegrams from these units
    reset: int  # the boot that is to end
    force: bool  # even if that breaks the quorum
    mode: int
    faults: list[Sequence[object]]  # only a testbed's units listen to these
    shunted: dict[str, bool]
    failed: dict[str, bool]
    worn: dict[str, bool]
    R: dict[str, bool]
    Y: dict[str, bool]
    G: dict[str, bool]


class Counters(TypedDict):
    accepted: int
    rejected: dict[str, int]  # by cause


class ChannelStatus(Counters):
    """Other units go by their ids."""

    standing: str
    unheard: list[int]
    unheard_on: list[list[int]]  # for each network
    foreign: list[int]  # they run another station file
    troubled: list[int]  # 0 stands for strangers
    suspects: list[tuple[int, str]]  # and of what
    cycle_ms: int | None
    trouble: str  # with its retained state
    evaluator: NotRequired[str]  # how it works the equations
    neighbours: NotRequired[dict[str, list[int]]]  # those that are `unheard` or `foreign`
    links: NotRequired[dict[str, dict[str, int]]]  # rejections by link and cause
    telegrams: NotRequired[list[SeenTelegram]]
    answers: NotRequired[list[tuple[int, str]]]  # an order's id, and why it was refused ("" if it was not)
    refusals: NotRequired[dict[str, tuple[str, dict[str, str | float]]]]  # by id: the code and fields of those words


class DevicesStatus(TypedDict):
    """Under each condition are the devices that are in it."""

    shunted: list[str]
    failed: list[str]
    worn: list[str]
    R: list[str]
    Y: list[str]
    G: list[str]
    states: list[str]
    blades: dict[str, str]  # by lever: where the points really lie
    wired: NotRequired[list[str]]  # the real devices; only a controller with real I/O has these two keys
    io_troubles: NotRequired[list[str]]


class FieldStatus(DevicesStatus, Counters):
    milliamps: list[int | None]
    voting: bool
    mode: int
