import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import kubun, play, table_of

from lc.benchmark.line import line_text
from lc.channel.channel import Channel
from protocol.parts import FRAME_BYTES, PART, PIECE_BYTES
from protocol.port import Identity, Port
from protocol.telegram import Cause, Kind


def met():
    a, b = (Port(Identity(own, own, b"hash", {3 - own: bytes(32)}, 500)) for own in (1, 2))
    for _ in range(2):
        b.receive(a.send(2, Kind.PEER, b"", 0)[1], 0)
        a.receive(b.send(1, Kind.PEER, b"", 0)[1], 0)
    return a, b


def taken(port, datagrams):
    return [(each.header.kind, each.payload) for _, data in datagrams if (each := port.receive(data, 0))]


@settings(max_examples=50, derandomize=True, deadline=None)
@given(st.randoms(use_true_random=True))
def test_what_is_taken_is_just_what_was_last_sent_and_is_taken_once(rng):
    (a, b), payload = met(), bytearray(rng.randbytes(5000))
    for _ in range(20):
        payload[rng.randrange(len(payload))] = rng.randrange(3)
        whole = bytes(payload[: rng.choice((5000, 5000, 4000, 2 * PIECE_BYTES, 100))])
        sent = a.send_whole(2, Kind.PEER, whole, 0)
        assert max(len(data) for _, data in sent) <= FRAME_BYTES
        arrive = [each for each in sent if rng.random() < 0.9]
        assert taken(b, arrive) in [[(Kind.PEER, whole)]] + [[]] * (arrive != sent)


def test_only_the_loss_of_a_part_that_has_changed_loses_the_payload():
    (a, b), rest = met(), random.Random(0).randbytes(9000)
    assert taken(b, a.send_whole(2, Kind.PEER, b"1" + rest, 0))
    assert taken(b, a.send_whole(2, Kind.PEER, b"2" + rest, 0)[:1]) == [(Kind.PEER, b"2" + rest)]
    assert not taken(b, a.send_whole(2, Kind.PEER, b"3" + rest, 0)[1:])


def test_the_second_network_makes_up_for_a_part_that_the_first_has_lost():
    (a, b), rest = met(), random.Random(0).randbytes(3000)

    def by_second(datagrams):
        return [each.payload for _, data in datagrams if (each := b.receive(data, 0, 1))]

    sent = a.send_whole(2, Kind.PEER, b"1" + rest, 0)
    assert not taken(b, sent[-1:]) and by_second(sent) == [b"1" + rest]
    # But never once something newer has come.
    sent = a.send_whole(2, Kind.PEER, b"2" + rest, 0)
    assert taken(b, [*sent[1:], a.send(2, Kind.PEER, b"3", 0)]) == [(Kind.PEER, b"3")] and not by_second(sent)
    assert not b.rejected


@pytest.mark.parametrize("part", [b"", PART.pack(3, 1, 2, 2, bytes(16), b""), PART.pack(3, 1, 0, 9999, bytes(16), b"")])
def test_a_part_that_makes_no_sense_is_rejected(part):
    a, b = met()
    assert not taken(b, [a.send(2, Kind.PART, part, 0)]) and b.rejected == {Cause.PAYLOAD: 1}


@pytest.mark.long
def test_a_large_station_keeps_to_one_frame_and_a_channel_rejoins_under_loss(monkeypatch):
    poll, longest = Channel.poll, [0]

    def watched(self, now):
        out = poll(self, now)
        longest[0] = max(longest[0], *(len(data) for to, data in out if to <= 3), 0)
        return out

    monkeypatch.setattr(Channel, "poll", watched)
    steps = "0 fault: drop, rate: 0.01, for: 20; 1 set: 0WH-0ES2; 2 fault: kill, units: [B], for: 1; 9 set: 62EH-62WS1"
    trace = play(steps, 12, line_text(63, 8))
    assert FRAME_BYTES - 1 <= longest[0] <= FRAME_BYTES and trace.at(12, "channel", "B") == "voting"
    assert [trace.states("signal", each) for each in ("0WH", "62EH")] == [["R", "Y"]] * 2


@pytest.mark.long
def test_check_refuses_a_station_that_is_too_large_to_run(tmp_path):
    (tmp_path / "s.yaml").write_text(line_text(27, 601))
    done = kubun("check", tmp_path / "s.yaml")
    assert done.returncode == 2 and "601 field controllers, and one controller runs at most 600" in done.stderr
    assert table_of(tmp_path / "s.yaml").routes
