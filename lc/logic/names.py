"""Relay names: the owner's name, a dot, and a suffix that only that kind of owner has.

Customary Japanese relay names are used where a relay has one.
"""

from collections.abc import Callable

from lc.station.model import NORMAL, REVERSE


def _relay(suffix: str) -> Callable[[str], str]:
    return lambda owner: f"{owner}.{suffix}"


def _pair(normal: str, reverse: str) -> Callable[[str, str], str]:
    suffixes = {NORMAL: normal, REVERSE: reverse}
    return lambda lever, position: f"{lever}.{suffixes[position]}"


COMMISSION = "station.COMMISSION"
ACKNOWLEDGE = "station.ACKNOWLEDGE"
WAITED = "station.WAITED"
START = "station.START"
READY = "station.READY"
HELD = "station.HELD"

# Sections. The first three are inputs.
tr = _relay("TR")
reported = _relay("TVR")
watched = _relay("TWR")
clear = _relay("TPR")
entered = _relay("ENTER")
left = _relay("LEAVE")
occupied = _relay("OCC")
free = _relay("FREE")
out_of_sequence = _relay("SEQUENCE")

# Levers. `detected`, `points_reported` and `throw` are inputs; `drive` is an output.
detected = _pair("NKR", "RKR")
points_reported = _relay("WVR")
throw = _pair("THROWN", "THROWR")
settled = _pair("NDR", "RDR")
may_lie = _pair("NFR", "RFR")
movable = _relay("WLR")
thrown = _pair("NGR", "RGR")
drive = _pair("NWR", "RWR")
undetected = _relay("UNDETECTED")

# Segment routes.
unreserved = _relay("USR")

# Routes. The first three are inputs.
set_route = _relay("SET")
cancel = _relay("CANCEL")
release = _relay("RELEASE")
granted = _relay("GR")
cancelled = _relay("CNR")
lever = _relay("R")
locked = _relay("LKR")
not_entered = _relay("TSSLR")
came_in = _relay("INR")
was_clear = _relay("CSR")
quick = _relay("QR")
timed_out = _relay("MSLR")
approach_freed = _relay("ASR")
emergency = _relay("ERR")
emergency_due = _relay("ETR")
idle = _relay("IDLE")
route_control = _relay("ZR")


def released(route: str, section: str) -> str:
    return f"{route}@{section}.RSR"


def in_sequence(section: str, next_section: str) -> str:
    return f"{section}>{next_section}.SQR"


# Signals. The first four are inputs; `proceed` and `green` are outputs.
signal_reported = _relay("SVR")
lit = _relay("ECR")
shows_proceed = _relay("HKR")
shows_no_proceed = _relay("NPR")
approach_clear = _relay("AR")
proceed = _relay("HR")
green = _relay("DR")
dark = _relay("DARK")

# Transponders: an output.
transponder_clear = _relay("ATSR")

# Crossings. The first four are inputs; `road_open` is an output.
crossing_reported = _relay("XVR")
barriers_down = _relay("XKR")
crossing_healthy = _relay("XOR")
release_crossing = _relay("XRELEASE")
crossing_emergency = _relay("XERR")
crossing_emergency_due = _relay("XETR")
road_open = _relay("XR")
crossing_failed = _relay("XFAULT")
crossing_lost_train = _relay("XLOST")
leaving = _relay("AWAY")


def no_train(crossing: str, segment: str) -> str:
    return f"{crossing}@{segment}.XSR"
