"""A register is written whole, so not every wire may share one."""

from collections.abc import Hashable, Mapping

from fc.drivers.modbus_addresses import runs, table_of
from fc.drivers.wired import OUT_AFTER
from lc.files.problems import Problems
from lc.files.shapes import Entries
from lc.site.modules.reader import Site, Wire


def use_register(site: Site, module: Hashable, name: str, wire: Entries, is_written: bool) -> None:
    """`module` is where it is, and `name` is what this controller calls it."""
    register, writer = wire["register"], f"{site.controller} {name}"
    place = (module, "whole register", register)
    if line := site.taken.get((*place, not is_written)):
        cause = f"register {register} has both an input and an output, here and on line {line}"
        site.problems.add(wire.line, cause, "A write sets all of its bits, so keep inputs in another register.")
    line = site.taken.setdefault((*place, is_written), wire.line)
    if is_written and site.users.setdefault(place, writer) != writer:
        cause = f"register {register} is also written on line {line}, and each write would undo the other"
        site.problems.add(wire.line, cause, "Give all of a register's bits to one module of one controller.")


def check_yellows(outputs: Mapping[int, Wire], problems: Problems) -> None:
    """A yellow that had to wait for its signal's other lamps would keep its whole register waiting."""
    for register in (each for each in runs(outputs) if table_of(each[0]) and len(each) > 1):
        for wire in (outputs[number] for number in register):
            if not wire.device or wire.device.kind != "signal":
                continue
            # A wire whose place has been refused has a number below 0.
            elsewhere = {x.name for n, x in outputs.items() if x.device == wire.device and n >= 0 and n not in register}
            if any(elsewhere.issuperset(each) for each in OUT_AFTER.get(wire.name, ())):
                cause = f"{wire.what} shares its register, so it could not wait for the signal's lamps elsewhere"
                remedy = "Put the signal's lamps in one register, or give this lamp a register to itself."
                problems.add(wire.entry.line, cause, remedy)
