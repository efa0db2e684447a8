"""Times when a detector's word is no evidence: on a dead track, and just after a gap."""

import pytest
from io_support import network_with

from fc.drivers.lines import Line, Output
from fc.drivers.wired import Terminals
from fc.drivers.wired_driver import POLL_MS, POWER_UP_MS, IoPlan, WiredDriver
from lc.site.network import load_network
from protocol import devices as d

CLEAR = d.WATCHED | d.TRACK_CLEAR


class Bank:
    def __init__(self):
        self.levels = {1: frozenset([True])}

    def read(self, now):
        return self.levels

    def write(self, levels, now):
        pass


class Layout:
    def __init__(self, **more):
        self.banks, self.has_vote, self.now = {"detectors": Bank(), "power": Bank()}, True, 0
        section = {d.Device("section", "T"): Terminals({}, {"clear": Line("detectors", 1, True)})}
        plan = IoPlan(section, {}, track_power=Output(Line("power", 1, True), False), **more)
        self.driver = WiredDriver(plan, self.banks, 0, lambda: self.has_vote)

    def readings(self, ms):
        found = set()
        for _ in range(ms // POLL_MS):
            self.now += POLL_MS
            self.driver.drive(b"\0", self.now)
            found |= set(self.driver.sense(self.now))
        return found


def test_coming_back_from_a_gap_is_no_train():
    layout = Layout()
    assert layout.readings(100) == {0, CLEAR}
    layout.banks["detectors"].levels = None
    assert layout.readings(100) == {0}
    layout.banks["detectors"] = Bank()
    assert layout.readings(100) == {0, CLEAR}
    layout.banks["detectors"].levels = {1: frozenset([False])}
    assert layout.readings(10) == {d.WATCHED}


@pytest.mark.parametrize("need_power", [True, False])
@pytest.mark.parametrize("cause", ["no vote", "its module is lost"])
def test_a_dead_track_is_not_clear_on_any_module(cause, need_power):
    (layout := Layout(sections_need_power=need_power)).readings(100)
    layout.has_vote, layout.banks["power"].levels = (False, {}) if cause == "no vote" else (True, None)
    during = layout.readings(100)
    layout.has_vote, layout.banks["power"].levels = True, {}
    assert during | layout.readings(POWER_UP_MS) == {0 if need_power else CLEAR}
    assert CLEAR in layout.readings(100)


@pytest.mark.parametrize(("more", "count"), [("", 1), ("\nsections_need_power: no", 0)])
def test_another_controllers_cut_gets_a_warning(more, count, tmp_path):
    network_with(tmp_path, "\nsections: {1T: {clear: {gpio: 16, active: high}}}" + more)
    path = tmp_path / "network.yaml"
    power = "io: {track_power: {gpio: 17, active: high, safe: low}}"
    path.write_text(path.read_text().replace("FC2: {", f"FC2: {{{power}, "))
    assert ["when FC2 cuts" in each.cause for each in load_network(path).warnings["FC1"]] == [True] * count
