"""The kinds of module, by the word that `kind` gives: Kubun's own, and those that other packages add."""

from importlib.metadata import entry_points

from lc.files.problems import Problems
from lc.site.modules.dcc_ex import DccExReader
from lc.site.modules.i2c import Mcp23017Reader, Pca9685Reader
from lc.site.modules.modbus import ModbusReader
from lc.site.modules.mqtt import MqttReader
from lc.site.modules.reader import ModuleReader

ENTRY_POINTS = "kubun.modules"
USUAL_KIND = "modbus"
OWN_KINDS: dict[str, type[ModuleReader]] = {
    "modbus": ModbusReader,
    "mqtt": MqttReader,
    "dcc-ex": DccExReader,
    "mcp23017": Mcp23017Reader,
    "pca9685": Pca9685Reader,
}


def package_of(kind: str) -> str:
    """Empty for one of Kubun's own."""
    adding = () if kind in OWN_KINDS else entry_points(group=ENTRY_POINTS, name=kind)
    return next((each.dist.name for each in adding if each.dist), "")


def reader_of(kind: str, line: int, problems: Problems) -> type[ModuleReader] | None:
    """Another package's code is loaded only if a file names its kind."""
    if kind in OWN_KINDS:
        return OWN_KINDS[kind]
    others = entry_points(group=ENTRY_POINTS)
    if kind not in others.names:
        problems.unknown(line, "kind of module", kind, [*OWN_KINDS, *others.names])
        return None
    try:
        reader = others[kind].load()
        if not issubclass(reader, ModuleReader):
            raise TypeError("it is no ModuleReader")
    except Exception as error:
        cause = f"the kind of module '{kind}' cannot be loaded from {others[kind].value} ({error})"
        problems.add(line, cause, "Install its package again.")
        return None
    return reader  # type: ignore[no-any-return]
