"""Every alarm, and its words."""

from enum import unique
from typing import NamedTuple

from lc.messages.message import Catalogue, Message


@unique
class Alarm(Catalogue):
    UNCODED = "{words}"

    # From the logic: devices.
    SIGNAL_DARK = "signal {signal} is dark"
    LAMP_FAILED = "a lamp of signal {signal} has failed"
    POINTS_UNDETECTED = "points {lever} are not detected"
    CROSSING_FAULT = "crossing {crossing} has a fault"
    OBSTACLE = "obstacle detector {detector} has tripped"
    SAFETY_SIDING = "safety siding {detector} has tripped"

    # From the logic: trains.
    PASSED_AT_STOP = "a train has passed signal {signal} at stop, or section {section} has failed in front of it"
    OUT_OF_SEQUENCE = "section {section} cleared out of sequence, and stays locked: a train vanished, or it flickered"
    VANISHED_AT_CROSSING = "a train vanished on its way over crossing {crossing}, which keeps warning"
    NEVER_CHECKED_OUT = "a train checked in to section {section} and never out, so it counts as occupied"

    # From the logic: the station.
    RESTARTED = (
        "restarted with empty memory: all is held until {seconds:g} s have run and it is acknowledged; "
        "first give again any holds on signals and points"
    )
    ROUTE_RELEASE = "emergency release of route {route} is timing ({seconds:g} s)"
    SECTION_RELEASE = "emergency release of section {section} is timing ({seconds:g} s)"
    CROSSING_RELEASE = "emergency release of crossing {crossing} is timing ({seconds:g} s)"
    LINK_LOST = "link {link} to {neighbour} is lost: it reads as stop and occupied"
    LINE_NOT_GIVEN = (
        "single line {line} is asked for and not given: it is occupied further on, or asked for from both ends"
    )

    # From a console: the vital network. A `unit` is named in full, such as "channel A".
    NO_CHANNEL = "no channel is heard"
    NO_VOTE = "no two channels are seen to agree; without a vote the field is restrictive"
    UNIT_UNHEARD = "{unit} is not heard"
    CONTROLLERS_UNHEARD = "field controllers {controllers} are not heard: look for what they share"
    UNIT_LINKS_FAULTY = "{unit} has faulty links: telegrams are lost, damaged or late"
    ONE_LINK_FAULTY = "the link between {unit} and {other} is faulty"
    NETWORK_DOWN = "network {network} is down at {units}; the other network carries the telegrams"
    STRANGERS = "datagrams from no known unit are reaching channel {channels}"
    OTHER_STATION_FILE = "{unit} runs a different station file"
    OTHER_LOGIC = "the channels run other logic than this console; use one Kubun release"

    # From a console: single units.
    CHANNEL_OUT = "{unit} is out: from the same inputs it got a different result"
    RESULTS_DIFFER = "{unit} works out results that differ from its peers'"
    INPUTS_DIFFER = "{unit} offers inputs that differ from its peers'"
    OUTVOTED = "{unit} sends the field commands that are outvoted"
    CLOCK_FAULT = "{unit} has a clock that drifts or jumps"
    NOT_JOINING = "{unit} has restarted, but has not managed to vote"
    RETAINED_STATE = "{unit}: {trouble}"
    IO_FAULT = "field controller {controller}: {trouble}"

    # From a console: links to neighbouring stations.
    NEIGHBOUR_DIFFERS = "{neighbour} has other names, ends, cab signals or timeout for link {link}"
    NEIGHBOUR_UNHEARD = "channel {channel} of {neighbour} is not heard on link {link}"
    NEIGHBOUR_LINK_FAULTY = "link {link} is faulty: telegrams are lost, damaged or late"

    # From a train that drives itself.
    TRAIN_CHANNEL_OUTVOTED = "train {train}: its {channel} is outvoted"
    TRAIN_CHANNELS_DISAGREE = "train {train}: its channels disagree"
    TACHOMETER_FAILED = "train {train}: a tachometer has failed"
    NO_CAB_SIGNAL = "train {train}: it has no cab signal"
    TORQUE_LINE_BROKEN = "train {train}: its torque line is broken"
    MISSED_MARK = "train {train}: it has missed the mark, so its doors stay shut"

    # From the monitor.
    SLOW_THROW = "points {lever} took {seconds:.1f} s to throw; the limit is {limit:g} s"
    LAMP_CURRENT = "the lamp current of signal {signal} is outside {low:g}–{high:g} mA"
    ERROR_RATE = "more than {share:.1%} of some unit's telegrams are rejected"
    OUT_OF_SERVICE = "field controller {controller} is in {mode} mode, and held restrictive"
    HISTORY_FAULT = "the history cannot be written ({error})"
    DISK_LOW = "the monitor's disk has less than {megabytes:g} MB free"
    BROKER_DENIES = "the MQTT broker denies what is published under {topic}: check its ACL"
    BROKER_AWAY = "the MQTT broker is {state}: check its address, password and CA"
    BROKER_NAME_TAKEN = "the MQTT broker is {state}: another monitor may have this name; set mqtt.name"


class Raised(NamedTuple):
    subject: str  # its id in the trace
    message: Message


Alarms = dict[str, Raised]
"""Those that stand, by a key that names the condition."""
