"""The benchmark runs, and measures what it says. No figure is held to a time here."""

import json

import pytest
from mosquitto_support import needs_mosquitto
from support import kubun, table_of

from lc.benchmark.figures import Figure
from lc.benchmark.line import line_text
from lc.logic.evaluators.compiler import find_compiler


def test_the_line_has_sixteen_routes_and_six_points_a_station():
    table = table_of(line_text(3))
    assert (len(table.routes), len(table.station.points)) == (48, 18)


def test_a_missed_target_is_shown_as_missed():
    assert [Figure("", 31, "", 30, more).met for more in (False, True)] == [False, True]


@pytest.mark.parametrize(
    ("parts", "targets"),
    [("cycle", [3, 3, 3]), ("lamp memory", [250, 30, 60]), pytest.param("mqtt", [300], marks=needs_mosquitto)],
)
@pytest.mark.long
def test_the_quick_benchmark_gives_each_figure_and_the_baseline(parts, targets):
    figures = json.loads(kubun("bench", "logic", *parts.split(), "--quick", "--json").stdout)["figures"]
    assert [each["target"] for each in figures if each["target"]] == [
        0.096,
        30,
        *[10] * bool(find_compiler()),
        130,
        *targets,
    ]
    assert all(each["value"] > 0 for each in figures) and any("plain evaluator" in each["name"] for each in figures)
