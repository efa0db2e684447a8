"""Debian 12 under QEMU, with systemd as process 1 and no network card. The tests talk to it over a serial line."""

import os
import select
import shlex
import shutil
import subprocess
import time
from contextlib import contextmanager

TOOLS = ("mmdebstrap", "mkfs.ext4", "qemu-system-x86_64")
PACKAGES = "systemd,systemd-sysv,udev,dbus,sudo,curl,python3,python3-venv,linux-image-cloud-amd64"
# The processor is emulated, so everything takes ten times as long as on a small real host.
PATIENCE_S = 1200
SHELL = """[Service]
ExecStart=/bin/sh -c 'exec </dev/ttyS1 >/dev/ttyS1 2>&1; stty raw -echo; echo "@@ booted"; cat | sh'
[Install]
WantedBy=multi-user.target
"""


def _disk(folder, image, size):
    subprocess.run(["mkfs.ext4", "-q", "-F", "-d", folder, image, size], check=True)


def debian(folder):
    """Built once, and then kept in this folder."""
    if not (folder / "root.img").exists():
        shutil.rmtree(tree := folder / "tree", ignore_errors=True)
        folder.mkdir(parents=True, exist_ok=True)
        subprocess.run(["mmdebstrap", "-q", "--variant=minbase", f"--include={PACKAGES}", "bookworm", tree], check=True)
        for name in ("vmlinuz", "initrd.img"):
            shutil.copy(next(tree.glob(f"boot/{name}-*")), folder / name)
        (tree / "etc/hostname").write_text("pi\n")
        (tree / "etc/hosts").write_text("127.0.0.1 localhost pi\n")
        (tree / "etc/fstab").write_text("/dev/vda / ext4 defaults 0 0\n/dev/vdb /mnt ext4 ro 0 0\n")
        (tree / "etc/systemd/system/shell.service").write_text(SHELL)
        (tree / "etc/systemd/system/multi-user.target.wants/shell.service").symlink_to("../shell.service")
        _disk(tree, folder / "root.new", "3G")
        shutil.rmtree(tree)
        (folder / "root.new").rename(folder / "root.img")
    return folder


class Guest:
    def __init__(self, qemu):
        self._qemu, self._heard = qemu, b""
        self._until_mark()

    def _until_mark(self):
        """What it printed, and the word after the mark."""
        end = time.monotonic() + PATIENCE_S
        while b"\n" not in self._heard.partition(b"@@ ")[2]:
            is_ready = select.select([self._qemu.stdout], [], [], max(end - time.monotonic(), 0))[0]
            more = os.read(self._qemu.stdout.fileno(), 65536) if is_ready else b""
            assert more, f"the guest has stopped answering, after {self._heard!r}"
            self._heard += more
        printed, _, rest = self._heard.partition(b"@@ ")
        word, _, self._heard = rest.partition(b"\n")
        return printed.decode(errors="replace"), word.decode()

    def _type(self, line):
        self._qemu.stdin.write(line.encode() + b"\n")
        self._qemu.stdin.flush()

    def run(self, command, expect=0):
        """As root. `expect` is its exit status, or None for any."""
        self._type(f'sh -c {shlex.quote(command)} </dev/null; echo "@@ $?"')
        printed, status = self._until_mark()
        assert expect in (None, int(status)), f"{command} exited {status}:\n{printed}"
        return printed

    def reboot(self):
        self._type("systemctl reboot")
        assert self._until_mark()[1] == "booted"


@contextmanager
def booted(system, files, scratch):
    """`files` appear in /mnt. What the guest writes lasts over a reboot, and is then thrown away."""
    _disk(files, scratch / "files.img", "1G")
    command = ["qemu-system-x86_64", "-accel", "tcg,thread=multi", "-cpu", "max", "-smp", "2", "-m", "2G"]
    command += ["-nodefaults", "-nic", "none", "-display", "none", "-snapshot"]
    command += ["-kernel", system / "vmlinuz", "-initrd", system / "initrd.img"]
    command += ["-append", "root=/dev/vda rw console=ttyS0 no_timer_check mitigations=off"]
    for image in (system / "root.img", scratch / "files.img"):
        command += ["-drive", f"file={image},format=raw,if=virtio"]
    command += ["-serial", f"file:{scratch / 'console.log'}", "-serial", "stdio"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as qemu:
        try:
            yield Guest(qemu)
        finally:
            qemu.kill()
