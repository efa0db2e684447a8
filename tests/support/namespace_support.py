"""Hosts made of network namespaces."""

import contextlib
import os
import shutil
import subprocess

import pytest


def space(host):
    return f"kubun-{os.getpid()}-{host}"


def ip(command):
    subprocess.run(["ip", *command.split()], check=True, capture_output=True)


def inside(host, *command, **options):
    return subprocess.run(["ip", "netns", "exec", space(host), *command], capture_output=True, text=True, **options)


@contextlib.contextmanager
def switched(hosts):
    """Namespaces on one switch, and a stack for what must end before they go."""
    if not shutil.which("ip") or not shutil.which("nft"):
        pytest.skip("this needs iproute2 and nftables")
    with contextlib.ExitStack() as stack:
        try:
            for host in ("switch", *hosts):
                ip(f"netns add {space(host)}")
                stack.callback(ip, f"netns delete {space(host)}")
            ip(f"-n {space('switch')} link add br0 up type bridge")
            inside("switch", "nft", "list", "ruleset", check=True)
        except subprocess.CalledProcessError as error:
            pytest.skip(f"no right to make network namespaces with nftables: {error.stderr}")
        for host, address in hosts.items():
            ip(f"-n {space('switch')} link add to-{host} up master br0 type veth peer eth0 netns {space(host)}")
            ip(f"-n {space(host)} address add {address}/24 dev eth0")
            ip(f"-n {space(host)} link set eth0 up")
            ip(f"-n {space(host)} link set lo up")
        yield stack
