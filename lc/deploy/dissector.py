"""A Wireshark dissector, from the very layouts that the units pack."""

from collections.abc import Iterator, Mapping

from construct import Bytes

from lc.deploy.templates import filled
from protocol import parts, payloads, telegram
from protocol.layout import BLOB, Layout
from protocol.port import CHANNEL_NAMES, FIRST_CONSOLE, FIRST_FIELD_CONTROLLER
from protocol.telegram import Kind, Mode

_PAYLOADS = {
    Kind.REPORT: payloads.REPORT,
    Kind.COMMAND: payloads.COMMAND,
    Kind.PEER: payloads.PEER,
    Kind.STATUS: payloads.STATUS,
    Kind.PART: parts.PART,
}
_WORDS = {"kind": Kind, "mode": Mode, "standing": payloads.Standing}


def _table(words: Mapping[int, str]) -> str:
    return "{" + ", ".join(f'[{int(number)}] = "{word}"' for number, word in words.items()) + "}"


def _fields(layout: Layout, prefix: str) -> Iterator[str]:
    for named in layout.declared.subcons:
        name, field = named.name, named.subcon
        about = f'"kubun.{prefix}{name}", "{name.replace("_", " ")}"'
        if field is BLOB or isinstance(field, Bytes):
            made = f"ProtoField.{'string' if name == 'details' else 'bytes'}({about})"
        else:
            base = "base.HEX" if "boot" in name or name == "configuration" else "base.DEC"
            words = f", {_table({each: each.name.lower() for each in _WORDS[name]})}" if name in _WORDS else ""
            made = f"ProtoField.uint{8 * field.sizeof()}({about}, {base}{words})"
        yield f'{{name = "{name}", size = {"nil" if field is BLOB else field.sizeof()}, field = {made}}},'


def dissector() -> str:
    def listed(layout: Layout, prefix: str, indent: str) -> str:
        return "".join(f"\n{indent}{line}" for line in _fields(layout, prefix))

    kinds = (
        f"\n    [{int(kind)}] = {{{listed(layout, f'{kind.name.lower()}.', ' ' * 8)}\n    }},"
        for kind, layout in _PAYLOADS.items()
    )
    numbers = {
        "version": telegram.VERSION,
        "header_size": telegram.HEADER_SIZE,
        "crc_size": telegram.CRC_SIZE,
        "mac_size": telegram.MAC_SIZE,
        "first_field_controller": FIRST_FIELD_CONTROLLER,
        "first_console": FIRST_CONSOLE,
    }
    return filled(
        "dissector.lua.in",
        header=listed(telegram.HEADER, "", " " * 4),
        payloads="".join(kinds),
        kinds=_table({each: each.name.lower() for each in Kind}),
        channels=_table(CHANNEL_NAMES),
        **{name: str(number) for name, number in numbers.items()},
    )
