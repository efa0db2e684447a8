"""Orders and their answers, when there are more of them than one telegram holds."""

import pytest
from support import ASAHI, long, play


@pytest.mark.parametrize("more", [60, long(25), long(40)])
def test_a_burst_of_refused_orders_with_the_longest_names_is_answered_and_stops_no_unit(more):
    start, end, section = (name + "𠮷" * more for name in ("1R", "2R", "21T"))
    station = ASAHI.read_text().replace("  1R:", f"  {start}:").replace("signal: 1R", f"signal: {start}")
    station = station.replace("  2R:", f"  {end}:").replace("21T", section)
    steps = [f"2 set: {start}-{end}", *["3 throw: 21, to: reverse"] * 64, *[f"5 set: {start}-{end}"] * 64]
    trace = play(";".join(steps), 8, station, head="outputs: masked")
    codes = [event.code for event in trace.events if event.kind == "refusal"]
    assert codes == ["points-locked"] * 64 + ["already-set"] * 64
