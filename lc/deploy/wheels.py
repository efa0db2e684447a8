"""Every wheel that a host needs, for a control network with no package index."""

import email
import json
import subprocess
import sys
import zipfile
from collections.abc import Collection, Iterable, Iterator, Mapping
from importlib import metadata
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from lc.files.problems import InputError, Problem

# Debian 12, and Raspberry Pi OS of the same age, have glibc 2.36.
GLIBC_MINORS = range(17, 37)


class Platform(NamedTuple):
    machine: str  # as `uname -m` says it
    pythons: Collection[str]


def _pip(doing: str, *arguments: str | Path) -> None:
    command = [sys.executable, "-m", "pip", "--disable-pip-version-check", *map(str, arguments), "--quiet"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        why = (done.stderr.strip().splitlines() or ["pip failed"])[-1].removeprefix("ERROR: ")
        raise InputError(
            Problem("kubun", None, f"cannot {doing} ({why})", "Do this where pip reaches a package index.")
        )


def wheel_of(package: str, folder: Path) -> Path:
    """The copy that is running, so that the hosts get the rules that its proof was made under."""
    own, stem = metadata.distribution(package), canonicalize_name(package).replace("-", "_")
    source = json.loads(own.read_text("direct_url.json") or "{}")
    folder.mkdir(parents=True, exist_ok=True)
    if source.get("dir_info", {}).get("editable"):
        tree = unquote(urlsplit(source["url"]).path)
        _pip(f"build the wheel of {package}", "wheel", "--no-deps", "--wheel-dir", folder, tree)
        return next(each for each in folder.glob("*.whl") if each.name.lower().startswith(f"{stem}-"))
    tag = email.message_from_string(own.read_text("WHEEL") or "").get_all("Tag", ["py3-none-any"])[-1]
    with zipfile.ZipFile(path := folder / f"{stem}-{own.version}-{tag}.whl", "w", zipfile.ZIP_DEFLATED) as wheel:
        files = [each for each in own.files or () if each.hash and ".." not in each.parts and each.suffix != ".pyc"]
        for each in (each for each in files if each.name not in ("INSTALLER", "REQUESTED", "direct_url.json")):
            wheel.writestr(str(each), each.read_binary())
        record = next(name for name in wheel.namelist() if name.endswith(".dist-info/WHEEL"))[:-5] + "RECORD"
        rows = (f"{f},{f.hash.mode}={f.hash.value},{f.size}\n" for f in files if f.hash and str(f) in wheel.namelist())
        wheel.writestr(record, "".join(rows) + f"{record},,\n")
    return path


def _needs(wheel: Path, extras: Collection[str], host: dict[str, str]) -> Iterator[Requirement]:
    with zipfile.ZipFile(wheel) as archive:
        name = next(each for each in archive.namelist() if each.count("/") == 1 and each.endswith("-info/METADATA"))
        listed = email.message_from_bytes(archive.read(name)).get_all("Requires-Dist", [])
    for each in map(Requirement, listed):
        if not each.marker or any(each.marker.evaluate({**host, "extra": extra}) for extra in ("", *extras)):
            each.marker = None
            yield each


def _download(needed: Mapping[Path, Collection[str]], machine: str, python: str, folder: Path) -> None:
    """pip reads "only on Python 3.11" as of the Python that it runs on, so such conditions are followed here."""
    host = {"python_version": python, "python_full_version": f"{python}.0", "platform_machine": machine}
    host |= {"sys_platform": "linux", "platform_system": "Linux", "os_name": "posix"}
    tags = (f"manylinux2014_{machine}", *(f"manylinux_2_{minor}_{machine}" for minor in GLIBC_MINORS))
    options = ["--only-binary=:all:", f"--python-version={python}", *(f"--platform={each}" for each in tags)]
    # With pip itself, a host needs only the standard library's part of venv.
    wanted = {Requirement("pip"), *(each for wheel, extras in needed.items() for each in _needs(wheel, extras, host))}
    wanted = {each for each in wanted if canonicalize_name(each.name) != "kubun"}
    while True:
        doing = f"get the wheels for Python {python} on {machine}"
        _pip(doing, "download", *options, "--dest", folder, *sorted(map(str, wanted)))
        got = {canonicalize_name(each.name.partition("-")[0]): each for each in folder.glob("*.whl")}
        pending = list(wanted)
        for each in pending:
            wheel = got.get(canonicalize_name(each.name))
            pending += (more for more in (_needs(wheel, each.extras, host) if wheel else ()) if more not in pending)
        if all(canonicalize_name(each.name) in got for each in pending):
            return
        wanted = set(pending)


def write_wheels(folder: Path, platform: Platform, extras: Collection[str], drivers: Iterable[Path] = ()) -> None:
    """Kubun's own, and a folder of the rest for each Python. `drivers` are other packages' wheels."""
    needed = {wheel_of("kubun", folder): extras, **dict.fromkeys(drivers, ())}
    for python in platform.pythons:
        _download(needed, platform.machine, python, folder / f"{platform.machine}-{python}")
