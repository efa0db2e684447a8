"""The network between the units when nothing is wrong with it: switched Ethernet, or a passive optical one."""

from collections.abc import Sequence
from dataclasses import dataclass

from protocol.port import CHANNEL_NAMES

PROFILES = ("ethernet", "pon")
CONTROLLERS_A_SPLITTER = 4
CONTROLLERS_A_TRUNK = 32
UPSTREAM_FRAME_MS = 8


@dataclass(frozen=True)
class Profile:
    medium: str = "ethernet"
    networks: int = 1


def splitters(controllers: Sequence[str]) -> list[Sequence[str]]:
    return [controllers[at : at + CONTROLLERS_A_SPLITTER] for at in range(0, len(controllers), CONTROLLERS_A_SPLITTER)]


class Medium:
    """On a PON, every controller on a trunk sees all that is sent down it, and sends up in its own time slot."""

    def __init__(self, profile: Profile, controllers: Sequence[int]) -> None:
        self._trunk: dict[int, Sequence[int]] = {}
        self._slot_ms: dict[int, int] = {}
        for at in range(0, len(controllers) if profile.medium == "pon" else 0, CONTROLLERS_A_TRUNK):
            trunk = controllers[at : at + CONTROLLERS_A_TRUNK]
            for index, unit in enumerate(trunk):
                self._trunk[unit] = trunk
                self._slot_ms[unit] = index * UPSTREAM_FRAME_MS // len(trunk)

    def reaches(self, source: int, destination: int) -> Sequence[int]:
        return self._trunk.get(destination, (destination,)) if source in CHANNEL_NAMES else (destination,)

    def wait_ms(self, source: int, now: int) -> int:
        return (self._slot_ms[source] - now) % UPSTREAM_FRAME_MS if source in self._slot_ms else 0
