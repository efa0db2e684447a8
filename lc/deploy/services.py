"""systemd units."""

import re
from collections.abc import Collection, Iterator

from fc.drivers.banks import HostDevice, host_devices
from lc.deploy.templates import filled
from lc.site.network import MONITOR_UNIT, Network
from protocol.port import CHANNELS, FIRST_FIELD_CONTROLLER

CURRENT = "/opt/kubun/current"
INSTALLED_NETWORK = f"{CURRENT}/site/network.yaml"
# systemd looks a driver up only as the service starts. Its device may be plugged in later, so it is loaded first.
_KERNEL_MODULES = {"ttyUSB": "usbserial", "ttyACM": "cdc_acm", "i2c": "i2c_dev"}
_NO_DEVICES = "PrivateDevices=yes"


def _access_to(devices: list[HostDevice]) -> str:
    """By their drivers, since a device that is plugged in again may get another number."""
    groups, drivers = {each.group for each in devices}, {name for each in devices for name in each.drivers}
    allowed = (f"DeviceAllow=char-{each} rw" for each in sorted(drivers))
    lines = (f"SupplementaryGroups={' '.join(sorted(groups))}", "DevicePolicy=closed", *allowed)
    return "\n".join(lines) if devices else _NO_DEVICES


def _word(text: str) -> str:
    """A name stays one word, and no specifier or variable."""
    return '"' + re.sub(r'[\\"]', r"\\\g<0>", text).replace("%", "%%").replace("$", "$$") + '"'


def services(network: Network, host: str) -> Iterator[tuple[str, str]]:
    """Each unit's file name and text."""
    watchdog_s = max(2.0, 4 * network.station.presets.telegram_timeout_s)

    def command(role: str, *words: str) -> str:
        return " ".join((f"{CURRENT}/venv/bin/kubun", role, "--network", INSTALLED_NETWORK, *words))

    def unit(
        file: str, start: str, more: list[str], seconds: float = watchdog_s, drivers: Collection[str] = ()
    ) -> tuple[str, str]:
        loaded = (f"modprobe@{module}.service" for driver, module in _KERNEL_MODULES.items() if driver in drivers)
        needs = " ".join(("network-online.target", *loaded))
        values = {"description": file.replace("-", " "), "command": start, "watchdog": f"{seconds:g}"}
        return f"kubun-{file}.service", filled("unit.service.in", more="\n".join(more), needs=needs, **values)

    for name in network.hosts[host]:
        if name in CHANNELS:
            yield unit(f"channel-{name}", command("channel", name), ["Nice=-10", _NO_DEVICES])
        elif name == MONITOR_UNIT:
            yield unit("monitor", command("monitor"), [_NO_DEVICES], 30)
        else:
            io = network.io.get(name)
            devices = host_devices(io.banks.values() if io else ())
            more = ["Nice=-10", _access_to(devices)]
            # Whatever ended it, even SIGKILL.
            more += [f"ExecStopPost={command('field', '--safe', '--', _word(name))}"] * bool(io)
            number = network.ids[name] - FIRST_FIELD_CONTROLLER + 1
            drivers = {driver for each in devices for driver in each.drivers}
            yield unit(f"field-{number}", command("field", "--", _word(name)), more, drivers=drivers)
