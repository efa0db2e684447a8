"""The bundles under a real systemd, by the commands of docs/deploy.md. Debian's kernels have no gpio-sim."""

import json
import os
import shutil
import subprocess
import sys
import time

import pytest
from guest_support import PATIENCE_S, TOOLS, booted, debian
from support import ASAHI, KUBUN, ROOT

pytestmark = pytest.mark.systemd
FIRST_RELEASE = "77cae97"
NETWORK = """format: 1
station: asahi.yaml
units:
  A: {host: pi, address: 127.0.0.1:7101}
  B: {host: pi, address: 127.0.0.1:7102}
  C: {host: pi, address: 127.0.0.1:7103}
  FC1: {host: pi, address: 127.0.0.1:7111}
  FC2: {host: pi, address: 127.0.0.1:7112}
monitor: {host: pi, web: {listen: 127.0.0.1:8640}}
"""
SLOW_HOST = "presets: {cycle: 500 ms, telegram_timeout: 4 s}\n"
SERVICES = [f"kubun-{each}" for each in ("channel-A", "channel-B", "channel-C", "field-1", "field-2", "monitor")]


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """The bundles `old` with its wheel, `new`, and `broken`, which needs a port that another program has."""
    if os.getuid() or not all(map(shutil.which, TOOLS)):
        pytest.fail("This needs root, and Debian's mmdebstrap, e2fsprogs and qemu-system-x86.")
    site, files, old = map(tmp_path_factory.mktemp, ("site", "files", "old"))
    (site / "asahi.yaml").write_text(ASAHI.read_text() + SLOW_HOST)

    def bundle(name, network, *options, source=ROOT):
        (site / "network.yaml").write_text(network)
        command = [*KUBUN, "deploy", site / "network.yaml", "--out", site / name, *options]
        subprocess.run(command, cwd=source, check=True)
        shutil.move(site / name / "pi", files / name)

    archive = subprocess.run(["git", "archive", FIRST_RELEASE], cwd=ROOT, capture_output=True, check=True).stdout
    subprocess.run(["tar", "x"], input=archive, cwd=old, check=True)
    subprocess.run([sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "-w", files, old], check=True)
    bundle("old", NETWORK, source=old)
    subprocess.run([*KUBUN, "prove", site / "asahi.yaml"], check=True, capture_output=True)
    bundle("new", NETWORK, "--offline", "--platform", "x86_64", "--python", "3.11")
    bundle("broken", NETWORK.replace("7112", "7999"))
    return files


@pytest.fixture
def host(files, tmp_path):
    with booted(debian(ROOT / "build/debian"), files, tmp_path) as guest:
        yield Host(guest)
        print(guest.run("journalctl -q --no-pager -u 'kubun-*' -n 200", None))


class Host:
    def __init__(self, guest):
        self.run, self.reboot = guest.run, guest.reboot

    def kubun(self, words, expect=0):
        network = "KUBUN_NETWORK=/opt/kubun/current/site/network.yaml"
        return self.run(f"{network} sudo -E -u kubun /opt/kubun/current/venv/bin/kubun {words}", expect)

    def until(self, is_so):
        end = time.monotonic() + PATIENCE_S / 8
        while not is_so():
            assert time.monotonic() < end, self.state()
            time.sleep(1)

    def state(self):
        return json.loads(self.run("curl -sf http://127.0.0.1:8640/api/state", None) or '{"stale": true}')

    def shows(self, kind, **wanted):
        state = self.state()
        return not state["stale"] and wanted.items() <= state["states"].get(kind, {}).items()

    def until_all_run(self):
        self.until(lambda: self.shows("channel", A="voting", B="voting", C="voting"))
        self.until(lambda: self.shows("field_controller", FC1="working", FC2="working"))
        assert self.run(f"systemctl is-active {' '.join(SERVICES)}").split() == ["active"] * len(SERVICES)

    def clears_a_signal(self):
        """From the hold that follows every total restart."""
        self.until_all_run()
        assert self.shows("signal", **{"1R": "R"}) and "restart" in self.kubun("ctl set 1R-2R", expect=1)
        self.kubun("ctl commission")
        self.kubun("ctl set 1R-2R")
        self.until(lambda: self.shows("signal", **{"1R": "Y"}))

    def restarts(self, service):
        return int(self.run(f"systemctl show --value -p NRestarts {service}"))

    def logged(self, options):
        return self.kubun(f"log {options}").splitlines()

    def knows(self, token):
        url = f"http://127.0.0.1:8640/login?token={token}"
        return int(self.run(f"curl -s -o /dev/null -w '%{{http_code}}' '{url}'")) < 400


def test_an_offline_bundle_runs_under_its_watchdog_and_comes_back_after_a_reboot(host):
    assert host.run("ls /sys/class/net").split() == ["lo"]
    host.run("/mnt/new/install.sh")
    host.clears_a_signal()
    # An emulated processor may well wake late.
    findings = [each for each in host.kubun("doctor", None).splitlines() if "jitter" not in each]
    assert len(findings) > 10 and not [each for each in findings if "FAILED" in each or "not proved" in each], findings
    aspects = host.logged("--kind signal --id 1R")

    host.run("systemctl kill --signal=STOP kubun-channel-B")
    host.until(lambda: host.restarts("kubun-channel-B"))
    assert "Watchdog timeout" in host.run("journalctl -q --no-pager -u kubun-channel-B")
    host.until_all_run()
    before = host.logged("--kind channel --id C")
    # On an emulated processor it may come back too late to be confirmed.
    assert "Refused" not in host.kubun("ctl reset C", None)
    host.until(lambda: host.logged("--kind channel --id C") != before)
    host.until_all_run()
    assert host.logged("--kind signal --id 1R") == aspects and host.shows("signal", **{"1R": "Y"})
    assert [host.restarts(each) for each in SERVICES] == [0, 1, 0, 0, 0, 0]

    host.run("systemctl kill --signal=STOP kubun-field-1")
    host.until(lambda: host.restarts("kubun-field-1"))
    host.until_all_run()
    assert host.shows("signal", **{"1R": "R"})

    host.reboot()
    host.clears_a_signal()
    assert host.logged("--kind signal --id 1R")[: len(aspects)] == aspects
    assert host.run("journalctl -q --no-pager -b -1 -u 'kubun-*'").count("Deactivated successfully") == len(SERVICES)


def test_the_first_release_is_upgraded_and_rolled_back_and_outlives_a_bad_upgrade(host):
    host.run("PIP_NO_INDEX=1 PIP_FIND_LINKS=$(echo /mnt/new/wheels/x86*) /mnt/old/install.sh /mnt/kubun-*.whl")
    old = host.run("readlink /opt/kubun/current")
    tokens = [host.kubun("user add kei --role signaller 2>/dev/null").strip()]
    history = []

    def works_and_has_kept_all():
        host.clears_a_signal()
        assert all(map(host.knows, tokens)) and not host.knows("x" + tokens[0])
        logged = host.logged("--kind command")
        assert len(logged) > len(history) and all(each in logged for each in history)
        history[:] = logged

    works_and_has_kept_all()
    host.run("/mnt/new/install.sh")
    new = host.run("readlink /opt/kubun/current")
    tokens.append(host.kubun("user add mei --role maintainer 2>/dev/null").strip())
    works_and_has_kept_all()
    assert new != old and host.state()["proof"]["state"] == "proved"

    squat = "import socket, time; (s := socket.socket(type=2)).bind(('127.0.0.1', 7999)); time.sleep(9999)"
    host.run(f'systemd-run python3 -c "{squat}"')
    assert "did not start, so the release before is back" in host.run("/mnt/broken/install.sh", expect=2)
    assert host.run("readlink /opt/kubun/current") == new
    works_and_has_kept_all()

    host.run("/mnt/new/install.sh --rollback")
    assert host.run("readlink /opt/kubun/current") == old
    works_and_has_kept_all()
    assert "proof" not in host.state()
