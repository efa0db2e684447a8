"""A large station's channel starts afresh without the table. It must work, and explain itself, as any other does."""

import pickle
import random
from pathlib import Path

import pytest
from live_support import Live, eventually
from proof_support import KOTOBUKI
from support import ASAHI, table_of

from lc.benchmark.line import line_text
from lc.benchmark.terminus import terminus_text
from lc.channel.engine import Engine
from lc.logic.generate import generate_logic
from lc.logic.healthy_field import up_at_rest
from lc.logic.packed_requests import packed
from protocol.payloads import Offer


def test_a_packed_engine_gives_the_same_states_commands_and_refusals():
    table, rng = table_of(KOTOBUKI), random.Random(0)
    whole, lean = (Engine(table.station, generate_logic(table)) for _ in range(2))
    lean.keep_only(packed(lean.logic.requests))
    lean = pickle.loads(handed := pickle.dumps(lean))
    assert b"lc.table" not in handed
    at_rest = {whole.machine.slots[name] for name in up_at_rest(table)}
    image = bytearray(sum(bit for bit, slot in each if slot in at_rest) for each in whole.terminals._inputs)
    own, theirs, codes = whole.empty, lean.empty, set()
    for cycle in range(400):
        image[rng.randrange(len(image))] ^= rng.random() < 0.1
        asked = whole.request_numbers["commission", ""] if cycle == 30 else rng.randrange(len(whole.request_numbers))
        offer = Offer(bytes(image), ((cycle, asked),))
        own, theirs = whole.step(own, offer), lean.step(theirs, offer)
        assert whole.digest(own.serial) == lean.digest(theirs.serial) and whole.commands(own) == lean.commands(theirs)
        if why := own.answers[-1][2]:
            assert whole.refusal(why) == lean.refusal(why)
            codes.add(lean.refusal(why).code)
    assert len(codes) > 8


@pytest.mark.long
def test_a_dense_station_is_not_packed():
    assert packed(generate_logic(table_of(terminus_text(8, 12))).requests) is None


@pytest.mark.long
def test_it_runs_refuses_and_is_reset_live(tmp_path):
    (station := tmp_path / "line.yaml").write_text(line_text(10, 2))
    with Live(tmp_path, "up", station, "--commission", "--no-monitor") as live:
        live.wait_for("channel", "B", "voting")
        assert b"KUBUN_HANDED_PLAN" in Path(f"/proc/{live.children()['B']}/environ").read_bytes()
        live.wait_for("route", "0WH-0ES1", "idle")
        assert live.run("ctl", "set", "0WH-0ES1").returncode == 0
        assert live.run("ctl", "reset", "B").returncode == 0
        live.wait_for("channel", "B", "voting", times=2)
        refused = live.run("ctl", "throw", "0W1", "reverse")
        assert "points 0W1 are locked by route 0WH-0ES1" in refused.stdout + refused.stderr
        live.wait_for("signal", "0WH", "Y")
        assert live.trace.states("signal", "0WH") == ["R", "Y"]


@pytest.mark.long
def test_a_reset_and_an_order_are_confirmed_with_the_slow_cycle_of_a_large_station(tmp_path):
    (station := tmp_path / "slow.yaml").write_text(ASAHI.read_text() + "presets: {cycle: 1 s, telegram_timeout: 3 s}")
    with Live(tmp_path, "up", station, "--commission", "--no-monitor") as live:
        for name in "ABC":
            # Starting takes a number of cycles, which here come to about the usual patience.
            live.wait_for("channel", name, "voting", patience_s=120)
        eventually(lambda: live.run("ctl", "set", "1R-2R").returncode == 0)
        done = live.run("ctl", "reset", "C")
        assert done.returncode == 0, done.stderr
