"""The faults that can be injected, and where each acts. One model serves the simulator and the live system."""

from collections import Counter
from dataclasses import dataclass, field

TRANSMISSION_KINDS = {
    "drop": "telegrams are lost",
    "corrupt": "bits are flipped anywhere",
    "repeat": "a copy arrives a little later",
    "reorder": "a telegram is overtaken by the next",
    "delay": "telegrams arrive `by` seconds late",
    "insert": "a well-formed telegram from a stranger is added",
    "misroute": "telegrams reach the wrong unit",
    "masquerade": "an impostor without the key adds a permissive telegram",
    "burst": "`length` telegrams in a row are lost",
    "truncate": "telegrams are cut short",
    "partition": "the `units` are cut off from all the rest",
    "replay": "a recording is played beside the traffic, from before a restart if there was one",
    "corrupt-keep-crc": "the payload is damaged under a good CRC and MAC, so only the inverse shows it",
    "corrupt-keep-inverse": "the payload is damaged under a good inverse and MAC, so only the CRC shows it",
    "flood": "ten datagrams of noise go with each telegram",
    "cut": "a `fibre`, a `splitter` or a whole `network` goes dark",
}
CHANNEL_KINDS = {
    "kill": "the unit loses power, and starts again afterwards",
    "freeze": "the unit stops dead, and thaws afterwards",
    "drift": "the clock gains `by` seconds a second",
    "step": "the clock jumps `by` seconds",
    "flip": "one bit of the logic's state flips",
    "wrong-output": "the field is sent permissive commands",
    "two-faced": "the two peers are told different things",
    "other-station": "the channel restarts with a different station file",
}
KINDS = TRANSMISSION_KINDS | CHANNEL_KINDS
DIRECTIONS = ("both", "to", "from")
TRUNK = "trunk"


@dataclass(frozen=True)
class Fault:
    kind: str
    seconds: float
    rate: float = 1.0
    units: tuple[str, ...] = ()  # none: every channel
    peers: tuple[str, ...] = ()  # the other end of the links; none: any
    direction: str = "both"
    network: int | None = None
    by: float = 0.0
    length: int = 3
    seed: int | None = None

    def __str__(self) -> str:
        arrow = {"both": "↔", "to": "←", "from": "→"}[self.direction]
        where = " ".join(self.units) or "all"
        if self.peers or self.direction != "both":
            where += f" {arrow} {' '.join(self.peers) or 'any'}"
        words = [self.kind, where]
        words += [f"network {self.network}"] if self.network else []
        words += [f"rate {self.rate:g}"] if self.rate < 1 else []
        words += [f"by {self.by:g}"] if self.by else []
        return ", ".join(words)


@dataclass
class Tally:
    """What came of one fault."""

    fault: Fault
    start: int
    injected: int = 0
    outcomes: Counter[str] = field(default_factory=Counter)

    @property
    def until(self) -> int:
        return self.start + round(1000 * self.fault.seconds)
