"""Whatever the fault, the alarms name its true cause and no other, also once it has ended."""

import pytest
from support import play

from lc.faults.kinds import CHANNEL_KINDS, TRANSMISSION_KINDS

OF_A_UNIT = ("unit-unheard", "unit-links-faulty")
# By place. Of a field controller's three links, one may show the fault a moment before the others.
TRUE_OF_TRANSMISSION = {
    "channel: A": {(code, "A") for code in OF_A_UNIT},
    "link: [A, B]": {("one-link-faulty", "A–B")},
    "link: [A, FC1]": {("one-link-faulty", "A–FC1")},
    "field: FC1": {*((code, "FC1") for code in OF_A_UNIT), *(("one-link-faulty", f"{x}–FC1") for x in "ABC")},
}
TRUE_OF_A_CHANNEL = {
    "kill": {"unit-unheard"},
    "freeze": {"unit-unheard"},
    "drift": {"clock-fault"},
    "step": {"clock-fault"},
    "flip": {"channel-out"},
    "wrong-output": {"outvoted"},
    "two-faced": {"results-differ", "inputs-differ"},
    "other-station": {"other-station-file"},
}


def alarms(faults, until=27):
    trace = play(f"2 set: 1R-2R; 2 train: T, from: west; {faults}", until)
    return {(event.code, event.id) for event in trace.events if event.kind == "alarm"}


def test_a_channel_that_only_lost_telegrams_is_not_accused_of_wrong_results():
    assert alarms("4 fault: drop, channel: A, for: 20", 40) == {("unit-unheard", "A")}


@pytest.mark.parametrize("rate", [1, 0.4])
@pytest.mark.parametrize("place", TRUE_OF_TRANSMISSION)
@pytest.mark.parametrize("kind", TRANSMISSION_KINDS)
@pytest.mark.one_in(43)
def test_a_fault_in_transmission(kind, place, rate):
    found = alarms(f"4 fault: {kind}, {place}, rate: {rate}, for: 10")
    assert found and found <= ({("strangers", "network")} if kind == "insert" else TRUE_OF_TRANSMISSION[place])


@pytest.mark.parametrize("kind", CHANNEL_KINDS)
@pytest.mark.one_in(4)
def test_a_fault_in_a_channel(kind):
    assert alarms(f"4 fault: {kind}, channel: A, for: 10") == {(code, "A") for code in TRUE_OF_A_CHANNEL[kind]}


def test_a_faulty_link_does_not_hide_a_channel_that_is_wrong():
    found = alarms("3 fault: drop, link: [A, FC1], for: 20; 6 fault: two-faced, channel: A, for: 8", 16)
    assert found == {("one-link-faulty", "A–FC1"), ("results-differ", "A")}
