"""For a package that adds a kind of module, such as another bus. docs/own-driver.md shows how.

`kubun.conformance` has the test that every kind must pass.
"""

from fc.drivers.banks import BankSettings, HostDevice
from fc.drivers.lines import Bank
from lc.files.shapes import SECONDS, Choice, Flag, Name, Number, Record
from lc.site.addresses import read_address
from lc.site.modules.reader import LEVEL, TIMEOUT, ModuleReader, Placed, Site, Wire

__all__ = [
    "LEVEL",
    "SECONDS",
    "TIMEOUT",
    "Bank",
    "BankSettings",
    "Choice",
    "Flag",
    "HostDevice",
    "ModuleReader",
    "Name",
    "Number",
    "Placed",
    "Record",
    "Site",
    "Wire",
    "read_address",
]
