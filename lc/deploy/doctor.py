"""Is this host fit to run its units, and does it hear the others? It only listens, so it disturbs nothing."""

import contextlib
import errno
import importlib.util
import json
import os
import select
import socket
import stat
import time
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple, cast

from lc.channel.neighbours import neighbour_ids
from lc.deploy.proofs import proof_records
from lc.files.problems import InputError
from lc.runtime.supervision import Hearing, window_name
from lc.site.disk import free_megabytes, nearest_existing
from lc.site.keys import identity_of, key_file, link_key_file, read_keys
from lc.site.network import MONITOR_UNIT, Network
from lc.site.proof_record import NOT_PROVED, PROVED, in_words
from lc.station.wiring import wire
from lc.table.table import Table
from protocol.port import CHANNELS, FIRST_CONSOLE, Port
from protocol.telegram import Cause
from protocol.udp import bound_socket, now_ms

OK, WARNING, FAILED = "ok", "warning", "FAILED"
NAP_S, NAPS = 0.005, 200
DATAGRAM_COST = 1024
FULL_MB = 1


class Finding(NamedTuple):
    check: str
    result: str
    words: str


def examine_files(network: Network, host: str) -> Iterator[Finding]:
    yield from _files(network, host)
    yield _proof(network, {})


def _files(network: Network, host: str) -> Iterator[Finding]:
    names = network.hosts[host]
    yield _configuration(network)
    yield from _keys(network, names)
    banks = (bank for name in names if name in network.io for bank in network.io[name].banks.values())
    for package, extra in sorted({(bank.package, bank.extra) for bank in banks}):
        if importlib.util.find_spec(package) is None:
            yield Finding("I/O", FAILED, f"{package} is missing. Install Kubun with [{extra}].")


def examine(network: Network, host: str) -> Iterator[Finding]:
    names, files = network.hosts[host], list(_files(network, host))
    yield from files
    yield _state_folder(network.state)
    yield _disk(network.state, network.monitor.thresholds.disk_free)
    answers = {name: _asked(network, network.ids[name]) for name in names if name != MONITOR_UNIT}
    yield _proof(network, {name: heard for name, heard in answers.items() if heard and name in CHANNELS})
    for name, heard in answers.items():
        yield from _unit(network, name, heard, has_keys=not any("cannot be used" in each.words for each in files))
        yield from _io(network, name)
    if MONITOR_UNIT in names and network.monitor.listen:
        yield _panel_port(network.monitor.listen)
    yield _jitter(network.station.presets.cycle_ms)
    if not CHANNELS.keys().isdisjoint(names):
        yield _buffer(len(network.ids))


def _configuration(network: Network) -> Finding:
    own = network.station.configuration_hash.hex()
    if network.configuration not in (None, own):
        words = (
            f"it is {own[:8]}, and the bundle's was {network.configuration[:8]}: the station file or Kubun has changed"
        )
        return Finding("configuration", FAILED, f"{words}. Deploy every host again.")
    return Finding("configuration", OK, own[:8])


def _proof(network: Network, running: Mapping[str, Hearing]) -> Finding:
    """`running` is what this host's channels say of themselves."""
    try:
        records = proof_records(network, Table(network.station))
    except InputError as error:
        return Finding("proof", WARNING, f"the logic is {NOT_PROVED}: {error.problems[0].cause}. Run `kubun check`.")
    own = network.station.configuration_hash.hex(), records.fingerprint.hex()
    if others := [
        name for name, said in running.items() if (said.get("configuration"), said.get("fingerprint")) != own
    ]:
        words = f"what runs in {', '.join(others)} is {NOT_PROVED}: it is not known to be the logic of the files here"
        return Finding("proof", WARNING, f"{words}. Restart it.")
    status = records.status()
    logic = f"the logic running in {', '.join(running)}" if running else "the logic of the files here"
    if status["state"] == PROVED:
        return Finding("proof", OK, f"{logic} is {in_words(status)}")
    instead = " Or do that on the original, and deploy again." if network.this_host else ""
    return Finding("proof", WARNING, f"{logic} is {in_words(status)}{instead}")


def _keys(network: Network, names: tuple[str, ...]) -> Iterator[Finding]:
    units = [network.ids.get(name, FIRST_CONSOLE) for name in names]
    own = [key_file(network.keys, unit) for unit in units]
    own += [link_key_file(network.keys, unit) for unit in units if unit in CHANNELS.values() and network.neighbours]
    for unit in units:
        try:
            read_keys(network, unit)
        except InputError as error:
            problem = error.problems[0]
            yield Finding("keys", FAILED, f"{Path(problem.file).name} cannot be used: {problem.cause}")
    with contextlib.suppress(OSError):
        files = sorted(network.keys.iterdir())
        for path in (path for path in files if stat.S_IMODE(path.stat().st_mode) & 0o077):
            yield Finding("keys", FAILED, f"others may read or write {path.name}. Make it mode 600, and make new keys.")
        if others := [path.name for path in files if path.suffix == ".key" and path not in own]:
            yield Finding("keys", WARNING, f"this host also holds {', '.join(others[:6])}, which its units do not need")
        elif all(path in files and not path.stat().st_mode & 0o077 for path in own):
            yield Finding("keys", OK, "only its own, and private")


def _state_folder(folder: Path) -> Finding:
    if os.access(nearest_existing(folder), os.W_OK):
        return Finding("state", OK, f"{folder} can be written")
    return Finding("state", FAILED, f"{folder} cannot be written. Run this as the units' user.")


def _disk(folder: Path, least_mb: float) -> Finding:
    free_mb = free_megabytes(folder)
    words = f"{free_mb:,.0f} MB free for {folder}"
    if free_mb < FULL_MB:
        return Finding("disk", FAILED, f"{words}. Make room: a channel that cannot write stops voting.")
    return Finding("disk", WARNING, f"{words}. Make room.") if free_mb < least_mb else Finding("disk", OK, words)


def _unit(network: Network, name: str, heard: Hearing | None, has_keys: bool) -> Iterator[Finding]:
    unit = network.ids[name]
    where = " and ".join(f"{host}:{port}" for host, port in network.addresses[unit])
    if heard is not None:
        yield Finding(f"port of {name}", OK, f"it is running on {where}")
        if heard.get("configuration") != network.station.configuration_hash.hex():
            yield Finding("configuration", FAILED, f"{name} runs another station file than the one here. Restart it.")
    else:
        try:
            with contextlib.ExitStack() as held:
                sockets = [held.enter_context(bound_socket(address)) for address in network.addresses[unit]]
                yield Finding(f"port of {name}", WARNING, f"it is not running; {where} is free for it")
                heard = _listened(network, unit, sockets) if has_keys else None
        except OSError as error:
            why = "another program has it" if error.errno == errno.EADDRINUSE else "this host has no such address"
            yield Finding(f"port of {name}", FAILED, f"{where}: {why}")
    if heard is None:
        return
    called = {number: each for each, number in {**network.ids, **neighbour_ids(network.station)}.items()}
    troubles = {
        "another station file on": heard["foreign"],
        "other keys on": heard["other_keys"],
        "nothing is heard from": heard["unheard"],
    }
    told: set[int] = set()
    for words, units in troubles.items():
        if peers := [peer for peer in units if peer not in told]:
            told.update(peers)
            yield Finding(
                f"peers of {name}", FAILED, f"{words} {', '.join(called.get(peer, '?') for peer in peers[:12])}"
            )
    if not told:
        yield Finding(f"peers of {name}", OK, "all are heard, with the same station file")


def _asked(network: Network, unit: int) -> Hearing | None:
    """What the running unit says that it hears."""
    with contextlib.suppress(OSError, ValueError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as sock:
        sock.bind("")
        sock.settimeout(3)
        sock.sendto(b"?", window_name(network.addresses[unit][0]))
        return cast(Hearing, dict(json.loads(sock.recv(65535))))
    return None


def _listened(network: Network, unit: int, sockets: list[socket.socket]) -> Hearing:
    """In a stopped unit's place: its peers never stop calling it."""
    port = Port(identity_of(network, unit))
    end = now_ms() + 2 * network.station.presets.timeout_ms
    authentic = set()
    while (left_ms := end - now_ms()) > 0:
        for sock in select.select(sockets, [], [], left_ms / 1000)[0]:
            port.receive(sock.recv(65535), now_ms(), sockets.index(sock))
            authentic.add(port.proved_source)
    silent = {peer: link for peer, link in port.links.items() if peer not in authentic}
    return {
        "configuration": network.station.configuration_hash.hex(),
        "foreign": [peer for peer, link in silent.items() if link.rejected[Cause.CONFIGURATION]],
        "other_keys": [peer for peer, link in silent.items() if link.rejected[Cause.MAC]],
        "unheard": list(silent),
    }


def _io(network: Network, name: str) -> Iterator[Finding]:
    io = network.io.get(name)
    devices = (device for wiring in wire(network.station) if wiring.name == name for device in wiring.devices)
    if emulated := [" ".join(device) for device in devices if not io or device not in io.devices]:
        yield Finding(f"I/O of {name}", WARNING, f"emulated: {', '.join(emulated)}")
    for bank, settings in io.banks.items() if io else ():
        if settings.address:
            try:
                socket.create_connection(settings.address, 2).close()
                yield Finding(f"I/O of {name}", OK, f"{bank} takes a connection")
            except OSError as error:
                yield Finding(f"I/O of {name}", FAILED, f"{bank} takes no connection ({error})")
        elif not any(os.access(chip, os.R_OK | os.W_OK) for chip in Path("/dev").glob("gpiochip*")):
            yield Finding(
                f"I/O of {name}", WARNING, "no GPIO chip is open to this user; the service has the group gpio"
            )


def _panel_port(address: tuple[str, int]) -> Finding:
    try:
        socket.create_server(address, family=socket.AF_INET6 if ":" in address[0] else socket.AF_INET).close()
    except OSError as error:
        taken = error.errno == errno.EADDRINUSE
        return Finding("port of the panel", OK if taken else FAILED, "something listens there" if taken else str(error))
    return Finding("port of the panel", WARNING, "the monitor is not running; the port is free for it")


def _jitter(cycle_ms: int) -> Finding:
    late_ms = []
    for _ in range(NAPS):
        start = time.perf_counter()
        time.sleep(NAP_S)
        late_ms.append(1000 * (time.perf_counter() - start - NAP_S))
    usual, worst = sorted(late_ms)[NAPS * 99 // 100 - 1], max(late_ms)
    result = FAILED if usual > cycle_ms else WARNING if worst > cycle_ms / 4 else OK
    return Finding(
        "timer jitter", result, f"99% within {usual:.1f} ms, worst {worst:.1f} ms; the cycle is {cycle_ms} ms"
    )


def _buffer(units: int) -> Finding:
    with bound_socket(("127.0.0.1", 0)) as sock:
        held = sock.getsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF) // DATAGRAM_COST
    if held >= 2 * units:
        return Finding("receive buffer", OK, f"it holds about {held:,} telegrams")
    return Finding("receive buffer", WARNING, f"it holds about {held:,} telegrams. Raise net.core.rmem_max to 4194304.")
