"""Bundles: what they hold, what systemd says of them, and that they run, each on a host of its own."""

import contextlib
import getpass
import json
import os
import re
import shlex
import shutil
import signal
import socket
import subprocess
import sys

import pytest
from live_support import eventually, free_port
from namespace_support import inside, space, switched
from proof_record_support import record
from support import ASAHI, ROOT, kubun

HOSTS = {"pi-a": 1, "pi-b": 2, "pi-c": 3, "west-node": 11, "east-node": 12}


@pytest.fixture
def network(tmp_path):
    text = (ROOT / "config/networks/three-pis.yaml").read_text().replace("../stations", str(ROOT / "config/stations"))
    (tmp_path / "broker-password").write_text("s3cret\n")
    (path := tmp_path / "network.yaml").write_text(text)
    return path


def deploy(network):
    done = kubun("deploy", network, "--out", network.parent / "bundles")
    assert done.returncode == 0, done.stderr
    return network.parent / "bundles"


def install(bundle, root, *args):
    """On a host that has this Kubun already."""
    if not root.exists():
        (first := root / "opt/kubun/releases/first").mkdir(parents=True)
        (first / "venv").symlink_to(sys.prefix)
        (root / "opt/kubun/current").symlink_to("releases/first")
    environment = {**os.environ, "DESTDIR": str(root)}
    subprocess.run([bundle / "install.sh", *args], env=environment, check=True, capture_output=True)
    return root / "opt/kubun/current"


def test_a_host_gets_its_own_keys_alone_and_the_same_ones_next_time(network):
    def keys(bundles):
        return {str(path.relative_to(bundles)): path.read_bytes() for path in bundles.glob("*/site/keys/*")}

    first = keys(bundles := deploy(network))
    assert sorted(name.replace("site/keys/", "") for name in first) == [
        *("east-node/field-2.key", "pi-a/A.key", "pi-a/console.key", "pi-a/password_file"),
        *("pi-b/B.key", "pi-c/C.key", "west-node/field-1.key"),
    ]
    assert {(bundles / name).stat().st_mode & 0o777 for name in first} == {0o600}
    assert keys(deploy(network)) == first


def test_a_folder_of_other_things_and_an_unreachable_unit_are_refused(network):
    assert "something else" in kubun("deploy", network, "--out", network.parent).stderr
    network.write_text(network.read_text().replace("192.0.2.2:", "127.0.0.1:"))
    done = kubun("deploy", network, "--out", network.parent / "bundles")
    assert (done.returncode, "B is on loopback" in done.stderr) == (2, True)


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="this needs systemd")
def test_systemd_finds_no_fault_in_the_units(tmp_path):
    shutil.copytree(ROOT / "config", tmp_path / "config")
    bundles = deploy(tmp_path / "config/networks/one-pi.yaml")
    for unit in (units := sorted(bundles.glob("pi/systemd/*"))):
        unit.write_text(unit.read_text().replace("/opt/kubun/current/venv", sys.prefix))
    done = subprocess.run(["systemd-analyze", "verify", "--man=no", *units], capture_output=True, text=True)
    assert (len(units), done.returncode, re.findall("kubun.*", done.stdout + done.stderr)) == (6, 0, [])


@pytest.mark.long
def test_upgrade_and_roll_back(network, tmp_path):
    current = install(deploy(network) / "pi-b", tmp_path / "root")
    network.write_text(network.read_text().replace("2.3:7100", "2.3:7200"))
    bundle = deploy(network) / "pi-b"
    assert "7200" in (install(bundle, tmp_path / "root") / "site/network.yaml").read_text()
    (current / "site/keys/users.json").write_text("the latest")
    install(bundle, tmp_path / "root", "--rollback")
    assert (current / "site/keys/users.json").read_text() == "the latest"
    assert "7200" not in (current / "site/network.yaml").read_text() and (current / "venv/bin/kubun").exists()


@pytest.mark.parametrize("damage", ["systemd/kubun-channel-B.service", "site/keys/B.key", "site/station.yaml", None])
@pytest.mark.one_in(4)
def test_a_damaged_bundle_or_another_hosts_changes_nothing(network, tmp_path, damage):
    bundles = deploy(network)
    before = (current := install(bundles / "pi-b", tmp_path / "root")).resolve()
    if damage:
        (bundles / "pi-b" / damage).unlink()
    with pytest.raises(subprocess.CalledProcessError):
        install(bundles / ("pi-b" if damage else "pi-c"), tmp_path / "root")
    assert (current.resolve(), len(list(before.parent.iterdir()))) == (before, 2)


@pytest.mark.long
def test_unproved_logic_is_deployed_with_a_warning_and_a_record_goes_to_the_hosts(network, tmp_path, monkeypatch):
    def deployed():
        done = kubun("deploy", network, "--out", tmp_path / "bundles")
        site = install(tmp_path / "bundles/west-node", tmp_path / "root") / "site"
        elsewhere = {**os.environ, "KUBUN_PROOFS": str(tmp_path / "none")}
        doctor = kubun("doctor", "--files", "-n", site / "network.yaml", env=elsewhere)
        assert done.returncode == doctor.returncode == 0
        return done.stderr.splitlines()[-1], doctor.stdout.splitlines()[-1]

    monkeypatch.setenv("KUBUN_PROOFS", str(tmp_path / "own"))
    here, there = deployed()
    assert here.startswith("warning: the logic is not proved") and f"`kubun prove {ASAHI}`" in here
    assert there.startswith("warning  proof: the logic of the files here is not proved") and "kubun prove" in there
    record()
    assert deployed() == (
        "The logic is proved: 2 rules hold.",
        "ok       proof: the logic of the files here is proved: 2 rules hold.",
    )
    record("refuted")
    done = kubun("deploy", network, "--out", tmp_path / "bundles")
    assert done.returncode == 0 and "warning: the logic is refuted: it breaks the rule 'approach'" in done.stderr
    assert [each.suffixes[0] for each in tmp_path.glob("bundles/pi-b/site/proofs/*")] == [".refuted"]


def test_a_failed_deployment_keeps_the_keys(network):
    bundles, key = deploy(network), network.parent / "keys/A.key"
    before = key.read_bytes()
    (network.parent / "broker-password").unlink()
    assert kubun("deploy", network, "--out", bundles, "--new-keys").returncode == 2
    assert key.read_bytes() == before


@pytest.mark.long
def test_the_bundles_run_on_their_hosts_and_feed_their_watchdogs(network, tmp_path):
    # The module's address belongs to nobody here, so its devices stay restrictive.
    bundles, processes, watchdogs = deploy(network), {}, {}

    def site(host):
        return tmp_path / host / "opt/kubun/current/site"

    def doctor(host):
        done = inside(host, f"{sys.prefix}/bin/kubun", "doctor", "--json", "-n", site(host) / "network.yaml")
        found = json.loads(done.stdout)["findings"]
        return [f"{f['check']}: {f['words']}" for f in found if f["result"] == "FAILED" and "jitter" not in f["check"]]

    with switched({host: f"192.0.2.{number}" for host, number in HOSTS.items()}) as stack:
        for host in HOSTS:
            file = install(bundles / host, root := tmp_path / host) / "site/network.yaml"
            file.write_text(file.read_text().replace("/var/lib", f"{root}/var/lib"))
            for unit in root.glob("etc/systemd/system/*"):
                command = re.search("^ExecStart=(.*)", unit.read_text(), re.M)[1].replace("/opt/", f"{root}/opt/")
                watchdogs[unit.stem] = dog = stack.enter_context(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM))
                dog.bind(str(tmp_path / str(len(watchdogs))))
                dog.settimeout(60)
                environment = {**os.environ, "NOTIFY_SOCKET": dog.getsockname()}
                process = subprocess.Popen(["ip", "netns", "exec", space(host), *shlex.split(command)], env=environment)
                stack.callback(process.wait)
                stack.callback(process.kill)
                processes[unit.stem] = process
        assert [(dog.recv(99), dog.recv(99)) for dog in watchdogs.values()] == [(b"READY=1", b"WATCHDOG=1")] * 6

        def ctl(*args):
            return inside("pi-a", f"{sys.prefix}/bin/kubun", "ctl", *args, "-n", site("pi-a") / "network.yaml")

        eventually(lambda: ctl("commission").returncode == 0)
        eventually(lambda: ctl("set", "1R-2R").returncode == 0)
        eventually(lambda: json.loads(ctl("status", "--json").stdout)["states"]["signal"]["1R"] == "Y")
        eventually(lambda: doctor("pi-a") == [])
        processes["kubun-channel-C"].send_signal(signal.SIGSTOP)
        (site("east-node") / "keys/field-2.key").chmod(0o644)
        with (site("pi-b") / "station.yaml").open("a") as station:
            station.write("presets: {approach_release: 200}\n")
        assert any("the bundle's was" in each for each in doctor("pi-b"))
        found = "\n".join(doctor("east-node"))
        assert all(each in found for each in ("others may read", "nothing is heard from C", "takes no connection")), (
            found
        )


@pytest.mark.skipif(not shutil.which("mosquitto_pub"), reason="this needs mosquitto and mosquitto-clients")
def test_the_broker_keeps_each_login_to_its_own_topics(network):
    port = str(free_port())
    network.write_text(network.read_text().replace("1883", port))
    folder = deploy(network) / "_mosquitto"
    text = (folder / "kubun.conf").read_text().replace("/etc/mosquitto/kubun", str(folder))
    (folder / "kubun.conf").write_text(f"user {getpass.getuser()}\n{text}")
    for user in ("viewer", "operator"):
        subprocess.run(["mosquitto_passwd", "-b", folder / "passwords", user, "s3cret"], check=True)

    def may(user, topic):
        login = ["-u", user, "-P", "s3cret"] if user else []
        command = ["mosquitto_pub", "-h", "127.0.0.1", "-p", port, *login, "-V", "5", "-q", "1", "-t", topic]
        done = subprocess.run([*command, "-m", "x"], capture_output=True)
        return (done.returncode, done.stderr) == (0, b"")

    mosquitto = shutil.which("mosquitto", path=f"{os.environ['PATH']}:/usr/sbin")
    with contextlib.ExitStack() as stack:
        broker = stack.enter_context(subprocess.Popen([mosquitto, "-c", folder / "kubun.conf"]))
        stack.callback(broker.terminate)
        eventually(lambda: may("asahi", "kubun/Asahi/status"))
        topics = ("kubun/Asahi/status", "kubun/Asahi/command", "kubun/Other/status")
        allowed = {user: [may(user, topic) for topic in topics] for user in ("asahi", "operator", "viewer", "")}
    assert allowed["operator"] == [False, True, False] and not allowed["asahi"][2]
    assert not any(allowed["viewer"] + allowed[""])
