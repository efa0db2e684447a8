"""Relay names: the owner's name, a dot, and a suffix that only that kind of owner has.

Customary Japanese relay names are used where a relay has one.
"""

from collections.abc import Callable
from functools import lru_cache
from sys import intern

from lc.station.model import NORMAL, REVERSE
from protocol.devices import Device

RECENT = 64


def _relay(suffix: str) -> Callable[[str], str]:
    # The generators ask for one name many times running.
    return lru_cache(RECENT)(lambda owner: intern(f"{owner}.{suffix}"))


def _pair(normal: str, reverse: str) -> Callable[[str, str], str]:
    suffixes = {NORMAL: normal, REVERSE: reverse}
    return lru_cache(RECENT)(lambda lever, position: intern(f"{lever}.{suffixes[position]}"))


COMMISSION = "station.COMMISSION"
ACKNOWLEDGE = "station.ACKNOWLEDGE"
WAITED = "station.WAITED"
START = "station.START"
READY = "station.READY"
HELD = "station.HELD"
POWER_ON = "station.POWERON"
RUNNING = "station.RUNNING"
COMMISSIONED = "station.COMMISSIONED"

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
gone_out = _relay("OUT")
expected = _relay("EXR")
no_stray = _relay("NSR")
# With check-in and check-out. The first is an input.
release_section = _relay("TRELEASE")
section_emergency = _relay("TERR")
checked_out = _relay("CHR")
never_checked_out = _relay("TLOST")

# Levers. `detected`, `points_reported` and `throw` are inputs; `drive` is an output.
detected = _pair("NKR", "RKR")
points_reported = _relay("WVR")
throw = _pair("THROWN", "THROWR")
throw_locally = _pair("LOCALN", "LOCALR")
settled = _pair("NDR", "RDR")
may_lie = _pair("NFR", "RFR")
movable = _relay("WLR")
thrown = _pair("NGR", "RGR")
drive = _pair("NWR", "RWR")
undetected = _relay("UNDETECTED")


def movable_for(lever: str, route: str) -> str:
    return f"{lever}@{route}.WLR"


# Holds on a signal or on points. The first two are inputs.
def hold(kind: str, name: str) -> str:
    return f"{name}.HOLD{kind.upper()}"


def lift(kind: str, name: str) -> str:
    return f"{name}.LIFT{kind.upper()}"


def not_held(kind: str, name: str) -> str:
    return intern(f"{name}.{'SHR' if kind == 'signal' else 'WHR'}")


# Segment routes.
unreserved = _relay("USR")
at_rest = _relay("REST")
none_came_in = _relay("NIR")
none_incoming = _relay("NIPR")
not_kept_off = _relay("KSR")
not_going = _relay("NGO")
drawing_up = _relay("DUR")
none_lost_before = _relay("AVR")
none_vanished = _relay("NVR")
stray_bound = _relay("STRAY")
stray_in = _relay("STRAYIN")

# Overlaps that several routes share, and lines under block signals.
overlap_unreserved = _relay("OUR")
block_line_free = _relay("BFR")

# Routes. The first four are inputs.
set_route = _relay("SET")
set_route_locally = _relay("LOCALSET")
cancel = _relay("CANCEL")
release = _relay("RELEASE")
wanted = _relay("WANT")
granted = _relay("GR")
granted_itself = _relay("OWNGR")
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
overlap_free = _relay("OSR")
route_control = _relay("ZR")
demanded = _relay("DMR")
never_cleared = _relay("NCR")
berth_cleared = _relay("BCR")
head_in_last = _relay("HIR")
stood = _relay("STR")
may_swing = _relay("SWR")


def overlap_granted(route: str, number: int) -> str:
    return f"{route}#{number}.OGR"


def overlap_way_free(route: str, number: int) -> str:
    return f"{route}#{number}.OFR"


def released(route: str, section: str) -> str:
    return intern(f"{route}@{section}.RSR")


def passed(route: str, section: str) -> str:
    return f"{route}@{section}.PSR"


def stopped(route: str, section: str) -> str:
    return f"{route}@{section}.TER"


def went_on(route: str, section: str) -> str:
    return f"{route}@{section}.WOR"


def set_back(route: str, section: str) -> str:
    return f"{route}@{section}.SBR"


def gone_on(section: str, next_section: str) -> str:
    return intern(f"{section}>{next_section}.GONE")


def gone_toward(section: str, other: str) -> str:
    return intern(f"{section}>{other}.TOWARD")


def in_sequence(section: str, next_section: str) -> str:
    return f"{section}>{next_section}.SQR"


def ran_on(section: str, next_section: str, owner: str) -> str:
    return f"{section}>{next_section}.{'COR' if owner == section else 'CIR'}"


# Signals. The first five are inputs; `proceed` and `at_least` are outputs.
signal_reported = _relay("SVR")
lit = _relay("ECR")
lamps_good = _relay("EOR")
shows_proceed = _relay("HKR")
shows_no_proceed = _relay("NPR")
approach_clear = _relay("AR")
proceed = _relay("HR")
lamp_failed = _relay("LAMP")
dark = _relay("DARK")
passed_at_stop = _relay("PASSED")


def at_least(signal: str, aspect: str) -> str:
    return f"{signal}.{_ASPECT_RELAYS[aspect]}R"


def shows_at_least(signal: str, aspect: str) -> str:
    return f"{signal}.{_ASPECT_RELAYS[aspect]}KR"


_ASPECT_RELAYS = {"Y": "Y", "YG": "YG", "G": "D"}

# Detectors. The first two are inputs.
detector_normal = _relay("EMR")
detector_reported = _relay("EVR")
tripped = _relay("TRIPPED")


def display_good(device: Device) -> str:
    return f"{device.name}.{_DISPLAYS[device.kind]}OR"


def legend(device: Device, number: int) -> str:
    return f"{device.name}#{number}.{_DISPLAYS[device.kind]}R"


_DISPLAYS = {"indicator": "I", "stop_point": "P", "cab": "CAB"}

# Links. `link_reported` and `heard` are inputs, and `told` are outputs.
link_reported = _relay("LVR")
link_lost = _relay("LINKLOST")
handed_over = _relay("HOR")
line_clear = _relay("LFR")
roads_shut = _relay("LXR")
not_given = _relay("UNANSWERED")


def heard(link: str, word: str) -> str:
    return f"{link}.IN-{word}"


def told(link: str, word: str) -> str:
    return f"{link}.OUT-{word}"


# Work zones.
no_train_near = _relay("TAR")


# Direction, area and closure levers. `turn` is an input.
local = _relay("LCR")
central = _relay("CCR")
line_open = _relay("LOR")


def none_near(route: str, crossing: str) -> str:
    return f"{route}@{crossing}.SWXR" if crossing else f"{route}.SWPR"


def none_stood(crossing: str, signal: str) -> str:
    return f"{crossing}@{signal}.NSTR"


def draws_through(closure: str, route: str) -> str:
    return f"{closure}@{route}.DRAWS"


def from_closure(closure: str, segment: str) -> str:
    return f"{closure}@{segment}.TAILIN"


def turn(name: str, position: str) -> str:
    return f"{name}.TURN{position.upper()}"


def turned(name: str, position: str) -> str:
    return f"{name}.TURNED{position.upper()}"


def may_turn(name: str, position: str) -> str:
    return f"{name}.MAY{position.upper()}"


def direction(name: str, position: str) -> str:
    return f"{name}.{position.upper()}"


# Transponders. The last is an output.
armed = _relay("ARM")
arriving = _relay("ARR")
ungoverned = _relay("SPR")
transponder_clear = _relay("ATSR")

# Crossings. The first four are inputs; `road_open` is an output.
crossing_reported = _relay("XVR")
barriers_down = _relay("XKR")
crossing_healthy = _relay("XOR")
release_crossing = _relay("XRELEASE")
crossing_emergency = _relay("XERR")
crossing_emergency_due = _relay("XETR")
road_open = _relay("XR")
road_unneeded = _relay("XNR")
just_opened = _relay("XJR")
crossing_failed = _relay("XFAULT")
crossing_lost_train = _relay("XLOST")
leaving = _relay("AWAY")


def slow(crossing: str, segment: str, measure: int) -> str:
    return f"{crossing}@{segment}.SLOW{measure}"


def may_have_gone(crossing: str, segment: str) -> str:
    return f"{crossing}@{segment}.XWR"


def no_train(crossing: str, segment: str) -> str:
    return f"{crossing}@{segment}.XSR"
