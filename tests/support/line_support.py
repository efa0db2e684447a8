"""Small lines, and a way to play a scenario on one."""

from support import ROOT, Trace, scenario_text

from lc import load_line, simulate
from lc.channel.engine import Engine
from lc.logic.generate import generate_logic
from lc.testbed.scenario.loader import parse_scenario
from lc.testbed.simulate import Simulation

SATOYAMA = ROOT / "config/lines/satoyama.yaml"
KAWABE, NOHARA, YAMATE = (ROOT / f"config/lines/satoyama/{name}.yaml" for name in ("kawabe", "nohara", "yamate"))
RING = ROOT / "config/stations/ring.yaml"


def terminus(name, neighbour, more=""):
    """One platform. `S-line` leaves it, and `H-stop` comes in."""
    return f"""\
format: 1
station: {name}
line_speed: 60
tracks:
  - {{from: stop, to: a, length: 200, section: PT}}
  - {{from: a, to: b, length: 100, section: AT}}
  - {{from: b, to: line, length: 400, section: LT}}
ends: {{stop: buffer, line: line}}
signals:
  S: {{kind: starter, at: a, into: AT}}
  H: {{kind: home, at: b, into: AT}}
links:
  L: {{end: line, to: {neighbour}}}
{more}
"""


def line_file(folder, *stations):
    stations = stations or (terminus("A", "B"), terminus("B", "A"))
    for number, text in enumerate(stations):
        (folder / f"s{number}.yaml").write_text(text)
    files = "".join(f"  - s{number}.yaml\n" for number in range(len(stations)))
    (folder / "line.yaml").write_text(f"format: 1\nline: Test\nstations:\n{files}")
    return folder / "line.yaml"


def play_line(path, steps, until, clean=True, **options):
    line = load_line(path)
    outcome = simulate(line, parse_scenario(scenario_text(steps, until), line), **options)
    if clean:
        assert outcome.failures == [], outcome.failures
    return Trace(outcome.trace, outcome.failures, outcome.faults)


def breaches_with(path, edited_logics, steps, until):
    """`edited_logics` is by station prefix, such as `A/`."""
    line, events = load_line(path), []
    logics = {prefix: generate_logic(table) for prefix, table in line.tables.items()} | edited_logics
    engines = {prefix: Engine(line.tables[prefix].station, logic) for prefix, logic in logics.items()}
    scenario = parse_scenario(scenario_text(steps, until), line)
    Simulation(line, engines, scenario, events.append, logic_only=True).run_until(until)
    return [event.state for event in events if event.kind == "breach"]
