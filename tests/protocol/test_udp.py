"""The asyncio adapter, on real loopback sockets."""

import asyncio
import contextlib
import types

import pytest

from protocol.port import FIRST_CONSOLE
from protocol.udp import Runner, bound_socket, now_ms

pytestmark = pytest.mark.asyncio
PEER, LATER = 2, 1 << 50


class Echo:
    """A unit that sends back whatever it hears. One that starts with `console` proves to be from a console."""

    def __init__(self):
        self.port, self.deadline = types.SimpleNamespace(consoles={FIRST_CONSOLE: None}), LATER
        self.heard, self.polls, self.polled = [], [], asyncio.Event()

    def receive(self, data, now, network=0):
        self.heard.append((data, network))
        self.deadline = now
        return FIRST_CONSOLE if data.startswith(b"console") else None

    def poll(self, now):
        heard, self.heard, self.deadline = self.heard, [], LATER
        self.polls.append((now, heard))
        self.polled.set()
        if (b"crash", 0) in heard:
            raise RuntimeError("an invariant is broken")
        return [(PEER if data == b"to peer" else FIRST_CONSOLE, data) for data, _ in heard]


@pytest.fixture
def bound():
    with contextlib.ExitStack() as stack:
        yield lambda: stack.enter_context(bound_socket(("127.0.0.1", 0)))


def runner_of(unit, networks=1, peers=()):
    runner = Runner(unit, [("127.0.0.1", 0)] * networks, {PEER: [each.getsockname() for each in peers]})
    return runner, [each.getsockname() for each in runner._sockets]


@contextlib.asynccontextmanager
async def running(runner):
    task = asyncio.create_task(runner.run())
    try:
        async with asyncio.timeout(30):
            yield task
    finally:
        task.cancel()
        await asyncio.wait([task])


async def heard_at(sock):
    return await asyncio.get_running_loop().sock_recv(sock, 100)


async def test_a_unit_is_polled_at_its_deadline_and_not_before():
    unit = Echo()
    unit.deadline = due = now_ms() + 30
    async with running(runner_of(unit)[0]):
        await unit.polled.wait()
    assert [now >= due for now, _ in unit.polls] == [True]


async def test_a_telegram_heard_on_one_network_is_answered_on_both(bound):
    unit, peers = Echo(), [bound(), bound()]
    runner, own = runner_of(unit, 2, peers)
    async with running(runner):
        peers[1].sendto(b"to peer", own[1])
        assert [await heard_at(each) for each in peers] == [b"to peer"] * 2
    assert unit.polls[0][1] == [(b"to peer", 1)]


async def test_only_a_proved_telegram_says_where_a_console_is(bound):
    (runner, (own,)), console, stranger = runner_of(Echo()), bound(), bound()
    async with running(runner):
        console.sendto(b"console", own)
        assert await heard_at(console) == b"console"
        stranger.sendto(b"unproved", own)
        assert await heard_at(console) == b"unproved"
    with pytest.raises(BlockingIOError):
        stranger.recv(100)


async def test_a_flood_does_not_keep_the_unit_from_its_turn(bound, monkeypatch):
    monkeypatch.setattr("protocol.udp.MAX_DATAGRAMS_A_TURN", 10)
    unit, sender = Echo(), bound()
    runner, (own,) = runner_of(unit)
    for _ in range(25):
        sender.sendto(b"noise", own)
    async with running(runner):
        while sum(len(heard) for _, heard in unit.polls) < 25:
            await asyncio.sleep(0.01)
    assert [len(heard) for _, heard in unit.polls] == [10, 10, 5]


async def test_an_error_in_the_unit_ends_it_and_frees_its_port(bound):
    runner, (own,) = runner_of(Echo())
    with pytest.raises(OSError, match="in use"):
        bound_socket(own)
    async with running(runner) as task:
        bound().sendto(b"crash", own)
        with pytest.raises(RuntimeError, match="invariant"):
            await task
    bound_socket(own).close()
