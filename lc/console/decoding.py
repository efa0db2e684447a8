"""A telegram in words. It may be damaged, or be noise, so whatever cannot be read is left out."""

from collections.abc import Iterator, Mapping
from typing import assert_never

from protocol import devices as d
from protocol.devices import Device, Wiring
from protocol.payloads import COMMAND, PEER, REPORT, Standing
from protocol.telegram import Header, Kind

Fields = dict[str, str | int]


def _flags(byte: int, names: Mapping[int, str], otherwise: str) -> str:
    return "+".join(name for bit, name in names.items() if byte & bit) or otherwise


def _command(device: Device, byte: int) -> str:
    match device.kind:
        case "signal":
            return d.ASPECTS.get(byte, str(byte))
        case "points":
            return {0: "stay", d.DRIVE_NORMAL: "to normal", d.DRIVE_REVERSE: "to reverse"}.get(byte, str(byte))
        case "section":
            return "occupancy seen" * bool(byte)
        case "crossing":
            return "open" if byte == d.ROAD_OPEN else "warn"
        case "transponder":
            return "clear" if byte == d.NO_WARNING else "warn"
        case "detector":
            return ""
        case "indicator" | "stop_point" | "cab":
            return f"legend {byte}"
        case _:
            assert_never(device.kind)


def _reading(device: Device, byte: int) -> str:
    match device.kind:
        case "signal":
            best = [aspect for aspect, bit in d.SHOWS_AT_LEAST.items() if byte & bit]
            return best[-1] if best else "proceed" if byte & d.SHOWS_PROCEED else "R" if byte & d.LIT else "dark"
        case "points":
            return _flags(byte, {d.LIES_NORMAL: "normal", d.LIES_REVERSE: "reverse"}, "undetected")
        case "section":
            return "clear" if byte & d.TRACK_CLEAR else "occupied" if byte & d.WATCHED else "unwatched"
        case "crossing":
            return _flags(byte, {d.HEALTHY: "healthy", d.BARRIERS_DOWN: "down"}, "fault")
        case "transponder":
            return ""
        case "detector" | "indicator" | "stop_point" | "cab":
            return "in order" if byte & d.IN_ORDER else "not in order"
        case _:
            assert_never(device.kind)


def devices_in(header: Header, payload: bytes, wirings: Mapping[int, Wiring]) -> Iterator[tuple[str, str]]:
    """What a command tells each device, or a report says of it."""
    is_command = header.kind == Kind.COMMAND
    wiring = wirings.get(header.destination if is_command else header.source)
    if wiring and header.kind in (Kind.COMMAND, Kind.REPORT):
        # Past the length of the blob.
        own = payload[(COMMAND if is_command else REPORT).fixed_size + 2 :]
        for device, byte in zip(wiring.devices, own, strict=False):
            if words := (_command if is_command else _reading)(device, byte):
                yield " ".join(device), words


def fields_in(header: Header, payload: bytes) -> Fields:
    if header.kind == Kind.COMMAND and len(payload) >= COMMAND.fixed_size:
        return dict(zip(("cycle", "answers"), COMMAND.unpack_fixed(payload), strict=True))
    if header.kind == Kind.REPORT and len(payload) >= REPORT.fixed_size:
        return dict(zip(("number", "voted_cycle", "dissent"), REPORT.unpack_fixed(payload), strict=True))
    if header.kind == Kind.PEER and len(payload) >= PEER.fixed_size:
        # The seals are made with keys, so they are left out.
        standing, _, _, cycle, base, _, _, _, _, endorsed, _, result, _ = PEER.unpack_fixed(payload)
        stands = next((each.name.lower() for each in Standing if each == standing), str(standing))
        return {"standing": stands, "cycle": cycle, "base": base, "endorsed": endorsed, "result": result[:4].hex()}
    return {}
