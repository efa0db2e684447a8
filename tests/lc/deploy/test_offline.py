"""Bundles that need no package index. Making one does, so these reach whichever pip is set up to use."""

import os
import shutil
import subprocess
import sys

import pytest
from support import ROOT, kubun

PYTHON = "{}.{}".format(*sys.version_info)


@pytest.fixture
def network(tmp_path):
    shutil.copytree(ROOT / "config", tmp_path / "config")
    return tmp_path / "config/networks/one-pi.yaml"


def bundle_of(network, *options):
    done = kubun("deploy", network, "--out", network.parent / "bundles", "--offline", *options)
    assert done.returncode == 0, done.stderr
    return network.parent / "bundles/pi"


def install(bundle, root):
    """With no network at all, where we may."""
    cut_off = ["unshare", "--net"] * (os.getuid() == 0 and not subprocess.run(["unshare", "--net", "true"]).returncode)
    environment = {"DESTDIR": str(root), "PATH": f"{sys.base_prefix}/bin:{os.environ['PATH']}"}
    return subprocess.run([*cut_off, bundle / "install.sh"], env=environment, capture_output=True, text=True)


@pytest.mark.long
def test_it_installs_with_no_network_and_the_installed_kubun_packs_itself_again(network, tmp_path):
    done = install(bundle := bundle_of(network, "--python", PYTHON), tmp_path / "root")
    assert done.returncode == 0, done.stderr
    assert 'GROUP="gpio"' in (tmp_path / "root/etc/udev/rules.d/60-kubun.rules").read_text()
    (venv := tmp_path / "root/opt/kubun/current/venv").resolve(strict=True)
    code = "import sys; from lc.deploy.wheels import Path, wheel_of; print(wheel_of('kubun', Path(sys.argv[1])))"
    again = subprocess.run([venv / "bin/python", "-c", code, tmp_path], cwd="/", capture_output=True, text=True)
    shutil.copy(again.stdout.strip(), next(bundle.glob("wheels/kubun-*.whl")))
    done = install(bundle, tmp_path / "root")
    assert done.returncode == 0, done.stderr


@pytest.mark.long
def test_each_python_of_another_machine_gets_its_own_wheels(network, tmp_path):
    other = "x86_64" if os.uname().machine == "aarch64" else "aarch64"
    bundle = bundle_of(network, "--platform", other)
    for python, lgpio in (("3.11", "lgpio"), ("3.13", "adafruit_lgpio")):
        names = [each.name for each in (bundle / f"wheels/{other}-{python}").iterdir()]
        assert all(each.endswith(("none-any.whl", f"{other}.whl")) for each in names)
        assert {"pip", "gpiozero", "python_sat", lgpio} <= {each.partition("-")[0] for each in names}
    done = install(bundle, tmp_path / "root")
    assert done.returncode == 2 and f"--platform {os.uname().machine} --python {PYTHON}" in done.stderr


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--platform", "aarch64"), "Add --offline"),
        (("--offline", "--platform", "armv7l"), "unknown platform"),
        (("--offline", "--python", "3.9"), "not a Python"),
    ],
)
@pytest.mark.one_in(3)
def test_a_choice_that_cannot_work_is_refused(network, options, words):
    done = kubun("deploy", network, "--out", network.parent / "bundles", *options)
    assert done.returncode == 2 and words in done.stderr
