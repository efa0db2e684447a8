"""Commands for real hosts."""

import json
import os
import re
import sys
from pathlib import Path
from typing import Annotated

import typer

from lc.cli.check import warn, warn_of_wiring
from lc.cli.common import DEFAULT_NETWORK, FAILED, AsJson, usage_error
from lc.files.problems import suggest
from lc.terminal.notes import note

_MACHINES = {"aarch64": "aarch64", "arm64": "aarch64", "x86_64": "x86_64", "amd64": "x86_64"}


def deploy(
    network: Annotated[Path, typer.Argument(metavar="NETWORK", help="The network file.", show_default=False)],
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="Gets a folder for each host.")] = Path("bundles"),
    new_keys: Annotated[
        bool, typer.Option("--new-keys", help="Replace every key; all hosts then need theirs.")
    ] = False,
    offline: Annotated[bool, typer.Option("--offline", help="Put Kubun and every wheel in each bundle.")] = False,
    platform: Annotated[
        str | None,
        typer.Option(metavar="MACHINE", help="The hosts', for --offline or a compiled evaluator: aarch64 or x86_64."),
    ] = None,
    python: Annotated[
        list[str] | None, typer.Option(metavar="VERSION", help="For --offline. By default 3.11 and 3.13.")
    ] = None,
) -> None:
    """Write a bundle for each host: configuration, its own keys, systemd units and an installer.

    Example: kubun deploy config/networks/three-pis.yaml --out bundles
    """
    from lc import Table
    from lc.deploy.bundles import write_bundles
    from lc.deploy.proofs import proof_records
    from lc.deploy.wheels import Platform
    from lc.logic.evaluators.kinds import COMPILED
    from lc.site.network import load_network
    from lc.site.proof_record import PROVED, in_words

    loaded = load_network(network)
    is_compiled = COMPILED in loaded.evaluators.values()
    if (python or (platform and not is_compiled)) and not offline:
        raise usage_error("--platform and --python choose the wheels of --offline", "Add --offline.")
    if (machine := _MACHINES.get((platform or os.uname().machine).lower(), "")) == "" and (offline or platform):
        raise usage_error(f"unknown platform '{platform or os.uname().machine}'", "Give --platform aarch64 or x86_64.")
    for each in (each for each in python or () if not re.fullmatch(r"3\.(1[1-9]|[2-9]\d)", each)):
        raise usage_error(f"'{each}' is not a Python that Kubun runs on", "Write it like 3.11.")
    wheels = Platform(machine, dict.fromkeys(python or ("3.11", "3.13"))) if offline else None
    warn(table := Table(loaded.station))
    warn_of_wiring(loaded, loaded.ids)
    proof = proof_records(loaded, table).status()
    record = Path(proof["record"]) if proof["record"] else None
    for folder in write_bundles(loaded, out, new_keys, record, wheels, machine):
        print(f"{folder}: {', '.join(name.strip() for name in loaded.hosts.get(folder.name, ['the broker']))}")
    note("Copy each to its host alone, and run its install.sh there.")
    note(f"Keep the folder '{loaded.keys}' safe, and out of git.")
    if proof["state"] == PROVED:
        note(f"The logic is {in_words(proof)}")
    else:
        note(f"warning: the logic is {in_words(proof)} Once it is proved, deploy again, so that the hosts know.")


def doctor(
    network: Annotated[
        Path | None,
        typer.Option("--network", "-n", envvar="KUBUN_NETWORK", metavar="FILE", help="By default the installed one."),
    ] = None,
    host: Annotated[str | None, typer.Option(help="Which host this is, unless the file says.")] = None,
    files: Annotated[bool, typer.Option("--files", help="Only configuration, keys, libraries and proof.")] = False,
    as_json: AsJson = False,
) -> None:
    """Check this host: ports, peers, configuration hash, proof, key permissions, I/O and timer jitter.

    A check that fails is exit 1.

    Example: kubun doctor --network /opt/kubun/current/site/network.yaml
    """
    from lc.deploy.doctor import examine, examine_files
    from lc.deploy.services import INSTALLED_NETWORK
    from lc.site.network import load_network

    installed = Path(INSTALLED_NETWORK)
    loaded = load_network(network or (installed if installed.exists() else DEFAULT_NETWORK))
    host = host or loaded.this_host or (next(iter(loaded.hosts)) if len(loaded.hosts) == 1 else "")
    if host not in loaded.hosts:
        raise usage_error(f"unknown host '{host}'" if host else "--host is needed", suggest(host, loaded.hosts))
    findings = list((examine_files if files else examine)(loaded, host))
    if as_json:
        print(
            json.dumps({"format": 1, "findings": [each._asdict() for each in findings]}, indent=1, ensure_ascii=False)
        )
    else:
        sys.stdout.writelines(f"{each.result:8} {each.check}: {each.words}\n" for each in findings)
    if any(each.result == "FAILED" for each in findings):
        raise typer.Exit(FAILED)


def dissector() -> None:
    """Print a Wireshark dissector for the telegrams, in Lua.

    Example: kubun dissector > kubun.lua
    """
    from lc.deploy import dissector as lua

    sys.stdout.write(lua.dissector())
