"""What each command does to a running station. Each returns why it was refused, or nothing."""

import asyncio
import time
from collections.abc import Awaitable, Callable, Iterable, Mapping
from typing import Any

from lc.console.console import NO_ANSWER
from lc.faults.keys import FAULT_KEYS, fault_from_options
from lc.faults.live_injection import ask_for_fault
from lc.faults.medium import Profile
from lc.files.problems import InputError, suggest
from lc.monitor.alarm_log import AlarmLog
from lc.monitor.users import Role
from lc.runtime.connection import Connection
from lc.station.model import NORMAL, REVERSE
from protocol.port import CHANNEL_NAMES
from protocol.telegram import Mode
from protocol.udp import now_ms

ANSWER_S = 2
RESTART_S = 15
MODES = {mode.name.lower(): mode for mode in Mode}

Command = Mapping[str, Any]


class InvalidError(Exception):
    """The command names something that is not there."""


class ExpiredError(Exception):
    pass


class UnansweredError(Exception):
    """It is not known whether the command acted."""


def _known(command: Command, key: str, noun: str, names: Iterable[str]) -> str:
    name = command.get(key)
    if not isinstance(name, str):
        raise InvalidError(f"'{key}' must name a {noun}")
    if name not in names:
        raise InvalidError(f"unknown {noun} '{name[:100]}'. {suggest(name[:100], names)}")
    return name


def _where(command: Command) -> str:
    """A request comes from the control centre, unless it says that it is from the station's own panel."""
    return "local " if command.get("local") is True else ""


def _life_s(command: Command) -> float:
    """For how long the command may still be asked of a unit."""
    left_s = float(command["expires"]) - time.time()
    if left_s <= 0:
        raise ExpiredError("it expired before it could be carried out")
    return min(left_s, ANSWER_S)


class Actions:
    def __init__(self, connection: Connection, alarms: AlarmLog) -> None:
        self._connection, self._console, self._alarms = connection, connection.console, alarms
        self._network, self._station = connection.network, connection.network.station
        self._one_at_a_time = asyncio.Lock()
        self.table: dict[str, tuple[Role, Callable[[Command, str], Awaitable[str]]]] = {
            "set": (Role.SIGNALLER, self._route),
            "cancel": (Role.SIGNALLER, self._route),
            "release": (Role.SIGNALLER, self._route),
            "release_crossing": (Role.SIGNALLER, self._release_crossing),
            "release_section": (Role.SIGNALLER, self._release_section),
            "throw": (Role.SIGNALLER, self._throw),
            "hold": (Role.SIGNALLER, self._hold),
            "lift": (Role.SIGNALLER, self._hold),
            "turn": (Role.SIGNALLER, self._turn),
            "acknowledge": (Role.SIGNALLER, self._acknowledge),
            "commission": (Role.MAINTAINER, lambda command, user: self._order(command, "commission")),
            "mode": (Role.MAINTAINER, self._mode),
            "reset": (Role.MAINTAINER, self._reset),
            "inject": (Role.MAINTAINER, self._inject),
        }

    async def _order(self, command: Command, verb: str, target: str = "") -> str:
        order = await self._connection.order(verb, target, _life_s(command))
        if order.refusal is None or not order.answered:
            raise UnansweredError(NO_ANSWER)
        return order.refusal

    async def _route(self, command: Command, user: str) -> str:
        verb = _where(command) + "set" if command["command"] == "set" else command["command"]
        return await self._order(command, verb, _known(command, "target", "route", self._connection.table.routes))

    async def _release_crossing(self, command: Command, user: str) -> str:
        return await self._order(
            command, "release crossing", _known(command, "target", "crossing", self._station.crossings)
        )

    async def _release_section(self, command: Command, user: str) -> str:
        section = _known(command, "target", "check-in section", self._station.lineside.checked)
        return await self._order(command, "release section", section)

    async def _throw(self, command: Command, user: str) -> str:
        lever = _known(command, "target", "lever", self._station.levers)
        return await self._order(
            command, f"{_where(command)}throw {_known(command, 'to', 'position', (NORMAL, REVERSE))}", lever
        )

    async def _hold(self, command: Command, user: str) -> str:
        kind = _known(command, "kind", "kind of device", ("signal", "points"))
        name = _known(command, "target", "signal" if kind == "signal" else "lever", self._station.devices[kind])
        return await self._order(command, f"{command['command']} {kind}", name)

    async def _turn(self, command: Command, user: str) -> str:
        levers = self._station.equipment.levers
        name = _known(command, "target", "direction, area or closure lever", levers)
        return await self._order(command, f"turn {_known(command, 'to', 'position', levers[name][1])}", name)

    async def _acknowledge(self, command: Command, user: str) -> str:
        target = str(command.get("target"))
        if target == "restart":
            return await self._order(command, "acknowledge")
        if target != "all" and not (target.isascii() and target.isdigit() and len(target) < 18):
            raise InvalidError("'target' must be an alarm's number, 'all' or 'restart'")
        count = self._alarms.acknowledge(None if target == "all" else int(target), user, time.time())
        return "" if count else "there is no such alarm to acknowledge"

    async def _ask(self, command: Command, unit: int, request: dict[str, Any], done: Callable[[], bool]) -> bool:
        """Repeat a request to one unit until it shows, or for a short time."""
        life_s = _life_s(command)
        asked = self._console.requests.setdefault(unit, {})
        asked.update(request)
        self._connection.flush()
        try:
            return await self._connection.until(done, life_s)
        finally:
            for key in request:
                asked.pop(key, None)

    async def _heard(self, unit: int) -> bool:
        return await self._connection.until(lambda: self._console.hears(unit, now_ms()), ANSWER_S)

    async def _mode(self, command: Command, user: str) -> str:
        name = _known(command, "target", "field controller", self._network.controllers)
        unit, mode = self._network.ids[name], MODES[_known(command, "to", "mode", MODES)]
        if not await self._heard(unit):
            return f"{name} is not heard"
        if not await self._ask(command, unit, {"mode": mode}, lambda: self._console.details[unit]["mode"] == mode):
            raise UnansweredError(f"{name} did not confirm the mode")
        return ""

    async def _reset(self, command: Command, user: str) -> str:
        name = _known(command, "target", "unit", self._network.ids)
        unit, force = self._network.ids[name], command.get("force") is True
        if self._one_at_a_time.locked():
            return "another reset is under way"
        async with self._one_at_a_time:
            if not await self._heard(unit):
                return f"{name} is not heard, so it cannot be told to reset"
            if unit in CHANNEL_NAMES and not force:
                await self._connection.until(lambda: not self._breaks_quorum(unit), 0.5)
                if reason := self._breaks_quorum(unit):
                    return f"it would break the quorum: {reason}. Force it to go ahead"
            link = self._console.port.links[unit]
            boot = link.peer_boot

            def is_back() -> bool:
                return link.peer_boot != boot and now_ms() < link.fresh_until and self._console.hears(unit, now_ms())

            went = await self._ask(
                command,
                unit,
                {"reset": boot, "force": force},
                lambda: is_back() or not self._console.hears(unit, now_ms()),
            )
            if not went:
                return f"it would break the quorum: {name} finds that its peers need it"
            if not await self._connection.until(is_back, RESTART_S):
                raise UnansweredError(f"{name} has gone silent, and has not been seen to restart")
        return ""

    def _breaks_quorum(self, unit: int) -> str:
        states = {channel: self._console.channel_state(channel, now_ms()) for channel in CHANNEL_NAMES}
        missing = [f"channel {CHANNEL_NAMES[each]} is {state}" for each, state in states.items() if state != "voting"]
        if states[unit] != "voting" or missing:
            return " and ".join(missing) if states[unit] == "voting" else ""
        # The other two must also reach each other, and every field controller, and be believed there.
        details, names = self._console.details, {number: name for name, number in self._network.ids.items()}
        others = [channel for channel in CHANNEL_NAMES if channel != unit]
        reasons = [
            f"channel {names[other]} has a faulty link to {names[peer]}"
            for other in others
            for peer in dict.fromkeys((*details[other]["unheard"], *details[other]["troubled"]))
            if peer in names and peer != unit and peer not in details[unit]["unheard"]
        ]
        suspects = {suspect for suspect, why in details[unit]["suspects"] if why != "clock" and suspect in others}
        return " and ".join([*reasons, *(f"channel {names[each]} is being outvoted" for each in sorted(suspects))][:3])

    async def _inject(self, command: Command, user: str) -> str:
        options = command.get("fault")
        if not isinstance(options, dict) or "fault" not in options or not options.keys() <= FAULT_KEYS.keys():
            raise InvalidError("'fault' must hold the keys of a scenario's fault step")
        if not self._network.is_testbed:
            return "this station is not a testbed"
        profile = Profile(self._network.medium, self._network.networks)
        try:
            ask_for_fault(
                self._connection,
                fault_from_options(options, self._network.controllers, self._station.lineside.links, profile),
            )
        except InputError as error:
            raise InvalidError(" ".join(f"{each.cause}. {each.remedy}" for each in error.problems)) from None
        return ""
