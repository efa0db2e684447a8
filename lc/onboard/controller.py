"""The on-board controller: two full channels and a checking one, voted.

ATC's brake outranks the handle's, which outranks the rest.
"""

from statistics import median
from typing import NamedTuple

from lc.onboard.settings import EMERGENCY, HANDLE, Sensors, Settings
from lc.onboard.speed_control import ConstantSpeed, SpeedBand
from lc.onboard.stock import Stock
from lc.onboard.stopping import Stopping
from lc.station.speeds import ceiling_kmh

AT_THE_MARK_M = 0.35
# The wheels may wear apart by this share of the speed, and this much besides, in m/s.
TACHOMETERS_AGREE = 0.05, 1.0
STANDING_BRAKE = -10 / 15


class Verdict(NamedTuple):
    torque: float
    atc: str  # released, service or emergency
    arrived: bool = False  # it has just come to rest at a platform, however well
    at_mark: bool = False  # the doors may open


SAFE = Verdict(EMERGENCY, "emergency")


class _Channel:
    def __init__(self, stock: Stock, seconds: float, at_mark: bool) -> None:
        self._seconds = seconds
        self._stopping = Stopping(stock, seconds)
        self._controls: dict[str, SpeedBand | ConstantSpeed] = {
            "speed-band": SpeedBand(),
            "constant-speed": ConstantSpeed(),
        }
        self._emergency, self._standing, self._at_mark, self._moving = False, at_mark, at_mark, False
        self._own_stop = False

    def step(self, sensors: Sensors, settings: Settings, commanded: float) -> Verdict:
        speed, stopping, handle = median(sensors.speeds), self._stopping, HANDLE[settings.handle]
        stopping.observe(speed, median(sensors.metres), sensors.marker_m, sensors.load, commanded)
        atc, remaining = self._atc(sensors, handle), stopping.remaining
        # Stopped short by ATC or the handle, it goes on to the mark afterwards.
        arrived = self._moving and not speed and remaining is not None and (self._own_stop or remaining < AT_THE_MARK_M)
        if arrived and remaining is not None:
            self._standing, self._at_mark = True, stopping.is_sure and abs(remaining) <= AT_THE_MARK_M
            stopping.forget()
        self._moving = bool(speed)
        self._standing &= arrived or not (speed or (sensors.may_start and sensors.doors_closed))
        self._at_mark &= not speed
        own = handle if settings.mode == "manual" else self._automatic(3.6 * speed, sensors.cab_kmh or 0.0, settings)
        own = own if sensors.doors_closed else min(own, STANDING_BRAKE)
        torque = min(own, handle if handle < 0 else 1.0, {"released": 1.0, "service": -1.0}.get(atc, EMERGENCY))
        self._own_stop = stopping.braking and atc == "released" and handle >= 0 and settings.mode != "manual"
        return Verdict(torque, atc, arrived, self._at_mark)

    def _atc(self, sensors: Sensors, handle: float) -> str:
        """It goes by the fastest tachometer. An emergency brake stays on until the train is at rest."""
        fastest, share, more = max(sensors.speeds), *TACHOMETERS_AGREE
        blind = fastest - median(sensors.speeds) > share * fastest + more
        self._emergency = sensors.cab_kmh is None or blind or handle == EMERGENCY or (self._emergency and fastest > 0)
        if self._emergency or sensors.cab_kmh is None:
            return "emergency"
        return "service" if not sensors.cab_kmh or 3.6 * fastest > ceiling_kmh(sensors.cab_kmh) else "released"

    def _automatic(self, kmh: float, signal: float, settings: Settings) -> float:
        running = self._controls[settings.control].torque(kmh, signal, settings, self._seconds)
        if self._standing:
            return STANDING_BRAKE
        stopping = self._stopping.torque()
        return running if stopping is None else stopping


class Controller:
    NAMES = ("channel-1", "channel-2", "checker")

    def __init__(self, stock: Stock, seconds: float, at_mark: bool = False) -> None:
        self.spoilt: dict[str, Verdict] = {}  # for a testbed: what a faulty channel says, whatever it is given
        self.outvoted: set[str] = set()
        self.tachometer_failed = False
        self._channels = {name: _Channel(stock, seconds, at_mark) for name in self.NAMES}
        self._commanded = 0.0

    def step(self, sensors: Sensors, settings: Settings) -> Verdict:
        """A full channel drives only when another agrees. One that has been outvoted is heard no more."""
        found = {name: channel.step(sensors, settings, self._commanded) for name, channel in self._channels.items()}
        said = {name: self.spoilt.get(name, each) for name, each in found.items() if name not in self.outvoted}
        middle, (share, more) = median(sensors.speeds), TACHOMETERS_AGREE
        if middle > 2 * more:
            self.tachometer_failed = max(sensors.speeds) - min(sensors.speeds) > share * middle + more
        votes = list(said.values())
        agreed = next((said[name] for name in self.NAMES[:2] if name in said and votes.count(said[name]) >= 2), None)
        self.outvoted |= {name for name, verdict in said.items() if verdict != agreed}
        self._commanded = (agreed or SAFE).torque
        return agreed or SAFE
