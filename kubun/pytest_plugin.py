"""The fixture `simulation`, for users' tests of their own station. pytest finds it once Kubun is installed."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from kubun.simulation import Simulation

__all__ = ["simulation"]


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addini("kubun_station", "The station file of the fixture `simulation`.", type="paths")


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "kubun(station, **options): the arguments of the fixture `simulation`")


@pytest.fixture
def simulation(request: pytest.FixtureRequest) -> Iterator["Simulation"]:
    """A new `kubun.Simulation`. A breach of a safety rule, or an unmet or untried expectation, fails the test."""
    from kubun.simulation import Simulation

    marker = request.node.get_closest_marker("kubun")
    arguments, options = (marker.args, dict(marker.kwargs)) if marker else ((), {})
    given = [*arguments[:1], *filter(None, [options.pop("station", None)]), *request.config.getini("kubun_station")]
    if not given:
        pytest.fail('No station is named. Set `kubun_station`, or mark the test `kubun("my.yaml")`.', pytrace=False)
    station = request.path.parent / given[0] if isinstance(given[0], str) else given[0]
    yield (run := Simulation(station, *arguments[1:], **options))
    if run.failures:
        pytest.fail("\n".join(f"{each.kind} at {each.t:g} s: {each.state}" for each in run.failures), pytrace=False)
    if run.untried:
        pytest.fail(f"The test ended at {run.now:g} s, with {run.untried} of its expectations untried.", pytrace=False)
