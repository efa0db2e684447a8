import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from protocol import payloads, telegram
from protocol.layout import MalformedError
from protocol.link import Harmless
from protocol.port import FIRST_CONSOLE, MAX_CONSOLES, Identity, Port
from protocol.telegram import HEADER, HEADER_SIZE, Cause, Kind

KEY = bytes(range(32))
HASH = b"\x01\x02\x03\x04"


def port(own, peer, boot, key=KEY, configuration=HASH, **more):
    return Port(Identity(own, boot, configuration, {peer: key}, 500, **more))


def say(sender, to, now, payload=b"\x01\x02"):
    return sender.send(to, Kind.COMMAND, payload, now)[1]


def meet(a, b, now, offset=0):
    for _ in range(2):
        b.receive(say(a, b.identity.id, now), now + offset)
        a.receive(say(b, a.identity.id, now + offset), now)


@pytest.fixture
def link():
    """A channel and a field controller that have met. Their clocks have nothing in common."""
    channel, field = port(1, 16, 111), port(16, 1, 222)
    meet(channel, field, 1000, 7_000_000)
    return (
        channel,
        lambda data, now, network=0: (field.receive(data, now + 7_000_000, network), field.verdict)[1],
        field,
    )


def test_the_wire_format_is_fixed():
    data = say(port(1, 16, 0x1122334455667788), 16, 1000, b"\xa5")
    assert data == bytes.fromhex(
        "01 02 00 01020304 0001 0010 0000000000000001 1122334455667788 00000000000003e8 "
        "0000000000000000 0000000000000000 0001 "
        "a5 5a a52f3f01 fcdfa4cb84a8bca1ee9cd3745e53fc3f"
    )


def test_the_crc_is_crc32c():
    assert telegram.crc(b"123456789", 0).hex() == "e3069283"


@pytest.mark.parametrize(
    ("layout", "values"),
    [
        (HEADER, range(12)),
        (payloads.REPORT, (1, 2, 3, b"abc")),
        (payloads.COMMAND, (1 << 40, 2, b"")),
        (payloads.STATUS, (1, b"a", b"bc")),
        (payloads.PEER, (1, 0, 1, 3, 4, *[b"x" * 16] * 4, 5, *[b"y" * 16] * 3, b"i", b"", b"s")),
    ],
)
def test_the_fast_packing_is_what_construct_declares(layout, values):
    names = [field.name for field in layout.declared.subcons]
    data = layout.declared.build(dict(zip(names, values, strict=True)))
    assert layout.pack(*values) == data
    assert list(layout.unpack(data)) == list(values)


def test_a_good_telegram_is_accepted(link):
    channel, hear, field = link
    assert hear(say(channel, 16, 1100), 1101) is None
    assert not field.rejected


def resigned(body, crc=None):
    body += crc or telegram.crc(body, telegram.crc_seed(HASH))
    return body + telegram.mac(body, KEY)


def changed(data, *places):
    return bytes(byte ^ (at in places) for at, byte in enumerate(data))


def reheaded(data, **fields):
    return resigned(HEADER.pack(*telegram.read_header(data)._replace(**fields)) + data[HEADER_SIZE:-20])


@pytest.mark.parametrize(
    ("cause", "spoil"),
    [
        (Cause.LENGTH, lambda data: resigned(data[:-20] + b"\0")),
        (Cause.LENGTH, lambda data: data[:30]),
        (Cause.VERSION, lambda data: reheaded(data, version=2)),
        (Cause.CRC, lambda data: resigned(changed(data[:-20], HEADER_SIZE, HEADER_SIZE + 2), data[-20:-16])),
        (Cause.INVERSE, lambda data: resigned(changed(data[:-20], HEADER_SIZE))),
        (Cause.DESTINATION, lambda data: reheaded(data, destination=17)),
        (Cause.SOURCE, lambda data: reheaded(data, source=2)),
        (Cause.MAC, lambda data: changed(data, len(data) - 1)),
        (Cause.SEQUENCE, lambda data: reheaded(data, sequence=1)),
        (Cause.BOOT, lambda data: reheaded(data, echo_boot=221)),
        (Cause.AGE, lambda data: reheaded(data, echo_stamp_ms=7_000_000)),
        (Cause.AGE, lambda data: reheaded(data, echo_stamp_ms=7_009_000)),
    ],
)
def test_each_check_catches_something_alone_and_counts_it(link, cause, spoil):
    channel, hear, field = link
    assert hear(spoil(say(channel, 16, 1100)), 1101) is cause
    assert field.rejected == {cause: 1}


def test_another_station_file_is_told_from_noise(link):
    _, hear, _ = link
    assert hear(say(port(1, 16, 111, configuration=b"else"), 16, 1100), 1101) is Cause.CONFIGURATION


def test_every_single_bit_error_is_caught(link):
    channel, hear, _ = link
    data = say(channel, 16, 1100)
    for bit in range(8 * len(data)):
        cause = hear((int.from_bytes(data) ^ 1 << bit).to_bytes(len(data)), 1101)
        assert cause in (Cause.CRC, Cause.LENGTH, Cause.VERSION, Cause.MAC), bit
    assert hear(data, 1101) is None


def test_repeats_and_overtaken_telegrams_are_rejected(link):
    channel, hear, _ = link
    first, second = say(channel, 16, 1100), say(channel, 16, 1110)
    assert [hear(data, 1120) for data in (second, first, second)] == [None, Cause.SEQUENCE, Cause.SEQUENCE]


def test_the_copy_from_a_second_network_is_no_fault_and_cannot_turn_time_back(link):
    channel, hear, field = link
    first, second = say(channel, 16, 1100), say(channel, 16, 1110)
    assert [hear(second, 1120), hear(first, 1121, 1), hear(second, 1122, 1)] == [None, Harmless.TWIN, Harmless.TWIN]
    assert not field.rejected


def test_a_steadily_late_stream_is_rejected_though_it_is_in_order(link):
    channel, hear, field = link
    for now in range(1100, 3000, 100):
        channel.receive(say(field, 1, now + 7_000_000), now)
        assert hear(say(channel, 16, now), now + 600) is Cause.AGE


def test_a_late_telegram_is_fresh_only_for_what_is_left_of_the_timeout(link):
    channel, hear, field = link
    assert hear(say(channel, 16, 1100), 1400) is None
    assert field.links[1].fresh_until == 7_001_600


def test_a_recording_from_before_the_receivers_restart_is_rejected():
    channel, field = port(1, 16, 111), port(16, 1, 222)
    meet(channel, field, 1000)
    recording = [say(channel, 16, 1000) for _ in range(5)]
    restarted = port(16, 1, 333)
    assert [restarted.receive(data, 1001) for data in recording] == [None] * 5
    meet(channel, restarted, 1600)
    assert restarted.receive(say(channel, 16, 1700), 1700)


def test_a_recording_from_before_the_senders_restart_cannot_take_the_link_back():
    channel, field = port(1, 16, 111), port(16, 1, 222)
    meet(channel, field, 1000)
    recording = [say(channel, 16, 1000) for _ in range(3)]
    restarted = port(1, 16, 444)
    meet(restarted, field, 1100)
    for now, data in zip((1150, 1400, 1800), recording, strict=True):
        meet(restarted, field, now)
        assert field.receive(data, now) is None
        assert field.receive(say(restarted, 16, now), now)


def test_on_a_shared_medium_a_neighbours_telegram_is_no_fault():
    field = port(16, 1, 222, shared_medium=True)
    assert field.receive(say(port(1, 17, 111), 17, 0), 0) is None
    assert field.verdict is Harmless.NEIGHBOUR and not field.rejected


def test_consoles_are_bounded():
    field = port(16, FIRST_CONSOLE, 222)
    for number in range(3 * MAX_CONSOLES):
        field.receive(say(port(FIRST_CONSOLE + number, 16, 5), 16, 0), 0)
    assert len(field.consoles) == MAX_CONSOLES


@settings(max_examples=500, derandomize=True, deadline=None)
@given(st.binary(max_size=300), st.integers(0, 80))
def test_any_bytes_are_rejected_and_counted(noise, kept):
    channel, field = port(1, 16, 111), port(16, 1, 222)
    meet(channel, field, 0)
    real = say(channel, 16, 0, bytes(random.Random(kept).randrange(100)))
    assert field.receive(real[: min(kept, len(real) - 9)] + noise, 0) is None
    assert field.rejected.total() == 1


@settings(max_examples=500, derandomize=True, deadline=None)
@given(st.binary(max_size=250))
def test_any_payload_unpacks_or_is_called_malformed(data):
    for layout in (payloads.REPORT, payloads.COMMAND, payloads.STATUS, payloads.PEER):
        try:
            assert layout.pack(*layout.unpack(data)) == data
        except MalformedError:
            continue
