"""Shared by the tests: stations, and a short way to play a scenario and question its trace."""

import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest

from lc import Table, load_station, simulate
from lc.station.loader import parse_station
from lc.table.checks.review import review
from lc.testbed.scenario.loader import parse_scenario

ROOT = Path(__file__).resolve().parents[2]
ASAHI = ROOT / "config/stations/asahi.yaml"
SAKURADAI = ROOT / "config/stations/sakuradai.yaml"
JUNCTION = ROOT / "tests/stations/junction.yaml"
EXAMPLES = sorted((ROOT / "config/stations").glob("*.yaml"))
KUBUN = [sys.executable, "-m", "lc"]


def long(value):
    """A case for `make test-long`."""
    return pytest.param(value, marks=pytest.mark.long)


def shared(name):
    path = ROOT.parent / "shared/layouts" / name
    if not path.exists():
        pytest.skip(f"the outside layout {name} is not beside the checkout")
    return path


@cache
def table_of(station):
    """A path, or the text of a station file."""
    return Table(load_station(station) if isinstance(station, Path) else parse_station(station))


def cautions(table):
    return iter(review(table).warnings)


def kubun(*args, **options):
    return subprocess.run([*KUBUN, *map(str, args)], capture_output=True, text=True, timeout=600, **options)


def scenario_text(steps, until, head=""):
    """Steps are written `3 set: 1R-3R`, separated by semicolons or lines."""
    lines = [line.strip().split(" ", 1) for line in steps.replace(";", "\n").splitlines() if line.strip()]
    return f"{head}\nuntil: {until}\nsteps:\n" + "".join(f"  - {{at: {at}, {rest}}}\n" for at, rest in lines)


class Trace:
    def __init__(self, events, failures=(), faults=()):
        self.events, self.failures, self.faults = events, failures, faults

    def history(self, kind, name):
        return [(event.t, event.state) for event in self.events if (event.kind, event.id) == (kind, name)]

    def states(self, kind, name):
        return [state for _, state in self.history(kind, name)]

    def at(self, t, kind, name):
        return [state for when, state in self.history(kind, name) if when <= t][-1]

    def when(self, kind, name, state, after=0):
        return next((t for t, found in self.history(kind, name) if found == state and t > after), None)

    def words(self, kind):
        return [event.state for event in self.events if event.kind == kind]

    def outputs(self):
        kinds = ("signal", "points", "crossing", "transponder")
        return {(e.kind, e.id): self.states(e.kind, e.id) for e in self.events if e.kind in kinds}


def play(steps, until, station=ASAHI, head="", clean=True, **options):
    table = table_of(station)
    outcome = simulate(table, parse_scenario(scenario_text(steps, until, head), table), **options)
    if clean:
        assert outcome.failures == [], outcome.failures
    return Trace(outcome.trace, outcome.failures, outcome.faults)


def line(tracks, signals, more="", ends="{w: line, e: line}"):
    listed = ", ".join("{{from: {}, to: {}, length: {}, section: {}}}".format(*track.split()) for track in tracks)
    return f"format: 1\nstation: S\nline_speed: 60\ntracks: [{listed}]\nends: {ends}\nsignals: {signals}\n{more}"
