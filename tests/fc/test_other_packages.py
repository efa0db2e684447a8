"""The example package adds a kind of module, through its entry point alone."""

import importlib
import os
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest
from support import kubun

from kubun.conformance import Controller
from lc.files.problems import InputError

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT / "examples/kubun-udp-box"
IO = "modules: {box: {kind: %s, address: 127.0.0.1:9}}\nsections: {T: {clear: {module: box, pin: 0, active: high}}}"


def announce(folder, target):
    """As pip would."""
    (info := folder / "kubun_udp_box-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: kubun-udp-box\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(f"[kubun.modules]\nudp-box = {target}\n")


def with_path(*folders):
    return {**os.environ, "PYTHONPATH": os.pathsep.join(map(str, (*folders, ROOT)))}


def test_the_example_passes_the_conformance_test(tmp_path):
    project = tomllib.loads((EXAMPLE / "pyproject.toml").read_text())["project"]
    announce(tmp_path, project["entry-points"]["kubun.modules"]["udp-box"])
    command = [sys.executable, "-m", "pytest", "-p", "no:cacheprovider", "--basetemp", tmp_path / "runs", EXAMPLE]
    done = subprocess.run(command, env=with_path(tmp_path, EXAMPLE), capture_output=True, text=True)
    assert done.returncode == 0 and "6 passed" in done.stdout, done.stdout


@pytest.mark.parametrize(
    ("kind", "target", "words"),
    [
        ("udp-bx", "json:loads", r"network.yaml:\d+: unknown kind of module 'udp-bx'. Did you mean 'udp-box'"),
        ("udp-box", "no_such_package:Reader", "cannot be loaded from no_such_package:Reader .* Install its package"),
        ("udp-box", "pathlib:Path", "it is no ModuleReader"),
    ],
)
def test_a_kind_that_cannot_be_had_says_why(kind, target, words, tmp_path, monkeypatch):
    announce(tmp_path, target)
    monkeypatch.syspath_prepend(tmp_path)
    importlib.invalidate_caches()
    with pytest.raises(InputError, match=words):
        Controller(tmp_path, IO % kind)


@pytest.mark.long
def test_every_hosts_bundle_holds_the_package(tmp_path):
    subprocess.run([sys.executable, "-m", "pip", "install", "-q", "--target", tmp_path / "lib", EXAMPLE], check=True)
    text = (ROOT / "config/networks/one-pi.yaml").read_text().replace("../stations", str(ROOT / "config/stations"))
    text = text.replace("heartbeat: {gpio: 26,", "heartbeat: {module: box, pin: 0,")
    (tmp_path / "n.yaml").write_text(text.replace("io:\n", f"io:\n      {IO.splitlines()[0] % 'udp-box'}\n"))
    done = kubun("deploy", "n.yaml", cwd=tmp_path, env=with_path(tmp_path / "lib"))
    assert done.returncode == 0, done.stderr
    (wheel,) = (tmp_path / "bundles/pi/drivers").iterdir()
    assert "kubun_udp_box.py" in zipfile.ZipFile(wheel).namelist()
    assert (tmp_path / "bundles/pi/extras").read_text() == "[gpio]\n"
