"""Orders and their answers, when there are more of them than one telegram holds."""

import os
import subprocess
import sys

import pytest
from support import ASAHI, EXAMPLES, long, play, table_of

from lc.channel.engine import Engine
from lc.logic.generate import generate_logic
from protocol.payloads import Offer


@pytest.mark.parametrize("more", [60, long(25), long(40)])
def test_a_burst_of_refused_orders_with_the_longest_names_is_answered_and_stops_no_unit(more):
    start, end, section = (name + "𠮷" * more for name in ("1R", "2R", "21T"))
    station = ASAHI.read_text().replace("  1R:", f"  {start}:").replace("signal: 1R", f"signal: {start}")
    station = station.replace("  2R:", f"  {end}:").replace("21T", section)
    steps = [f"2 set: {start}-{end}", *["3 throw: 21, to: reverse"] * 64, *[f"5 set: {start}-{end}"] * 64]
    trace = play(";".join(steps), 8, station, head="outputs: masked")
    codes = [event.code for event in trace.events if event.kind == "refusal"]
    assert codes == ["points-locked"] * 64 + ["already-set"] * 64


def test_the_state_that_a_restarted_channel_is_sent_does_not_grow_with_the_names_in_refusals():
    def size(more):
        table = table_of(ASAHI.read_text().replace("  2R:", f"  2R{more}:").replace("21T", f"21T{more}"))
        engine = Engine(table.station, generate_logic(table))
        memory = engine.step(engine.empty, Offer(engine.empty.image, ((0, engine.request_numbers["commission", ""]),)))
        memory = engine.step(memory, Offer(memory.image, tuple(enumerate(engine.request_numbers.values(), 1))))
        assert any(f"21T{more}" in engine.refusal(why).words for _, _, why in memory.answers if why)
        return len(memory.serial)

    assert size("𠮷" * 60) == size("x")


@pytest.mark.parametrize("station", [ASAHI, *(long(each) for each in EXAMPLES if each != ASAHI)], ids=lambda s: s.stem)
def test_every_channel_numbers_the_obstacles_alike_whatever_its_hash_seed(station):
    code = f"""
from lc import Table, load_station
from lc.logic.generate import generate_logic
for request in generate_logic(Table(load_station({str(station)!r}))).requests.values():
    print(*(why for _, why in request.obstacles()))"""
    runs = (
        subprocess.check_output([sys.executable, "-c", code], env={**os.environ, "PYTHONHASHSEED": s}) for s in "12"
    )
    assert next(runs) == next(runs) != b""
