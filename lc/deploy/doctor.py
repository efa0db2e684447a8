"""Is this host fit to run its units, and does it hear the others? It only asks, so it disturbs nothing."""

import contextlib
import importlib.util
import os
import socket
import stat
import time
from collections.abc import Iterator, Mapping
from pathlib import Path

from fc.drivers.banks import how_to_install
from lc.deploy.findings import FAILED, OK, WARNING, Finding
from lc.deploy.proofs import proof_records
from lc.deploy.unit_checks import asked, panel_port, unit_findings
from lc.files.problems import InputError
from lc.logic.evaluators.kinds import COMPILED
from lc.runtime.supervision import Hearing
from lc.site.disk import free_megabytes, nearest_existing
from lc.site.evaluators import working_library
from lc.site.keys import key_file, link_key_file, read_keys
from lc.site.network import MONITOR_UNIT, Network
from lc.site.proof_record import NOT_PROVED, PROVED, in_words
from lc.table.table import Table
from protocol.port import CHANNELS, FIRST_CONSOLE
from protocol.udp import bound_socket

__all__ = ["FAILED", "OK", "WARNING", "Finding", "examine", "examine_files"]

NAP_S, NAPS = 0.005, 200
DATAGRAM_COST = 1024
FULL_MB = 1


def examine_files(network: Network, host: str) -> Iterator[Finding]:
    yield from _files(network, host)
    yield _proof(network, {})


def _files(network: Network, host: str) -> Iterator[Finding]:
    names = network.hosts[host]
    yield _configuration(network)
    yield from _keys(network, names)
    for name in names:
        check = "evaluator" if name in CHANNELS else "wiring"
        yield from (Finding(check, WARNING, str(each)) for each in network.warnings.get(name, ()))
    if any(network.evaluators.get(name) == COMPILED for name in names):
        yield _compiled_evaluator(network)
    banks = (bank for name in names if name in network.io for bank in network.io[name].banks.values())
    for package, extra in sorted({(bank.package, bank.extra) for bank in banks}):
        if importlib.util.find_spec(package) is None:
            yield Finding("I/O", FAILED, f"{package} is missing. {how_to_install(extra)}")


def _compiled_evaluator(network: Network) -> Finding:
    try:
        working_library(network.file)
    except InputError as error:
        return Finding("evaluator", FAILED, str(error))
    return Finding("evaluator", OK, "the compiled one loads")


def examine(network: Network, host: str) -> Iterator[Finding]:
    names = network.hosts[host]
    yield from _files(network, host)
    yield _state_folder(network.state)
    yield _disk(network.state, network.monitor.thresholds.disk_free)
    answers = {name: asked(network, network.ids[name]) for name in names if name != MONITOR_UNIT}
    yield _proof(network, {name: heard for name, heard in answers.items() if heard and name in CHANNELS})
    for name, heard in answers.items():
        yield from unit_findings(network, name, heard)
    if MONITOR_UNIT in names and network.monitor.listen:
        yield panel_port(network.monitor.listen)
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
