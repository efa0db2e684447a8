"""Devices on an MQTT broker: by topic and payload, or in short by JMRI's conventions."""

from collections.abc import Mapping, Sequence

from fc.drivers.mqtt_settings import Heard, MqttModule, Told
from fc.drivers.wired import LAMPS_OF
from lc.files.problems import fold, suggest
from lc.files.shapes import SECONDS, Choice, Entries, MapOf, Name, Number, Record
from lc.site.addresses import LOOPBACK, read_address
from lc.site.modules.reader import ModuleReader, Placed, Site, Wire
from lc.station.settings import ASPECT_ORDER

_TEXT = Name(200)
LONG_TIMEOUT_S = 10
JMRI_PREFIX = "track/"
# As JMRI's signal system "basic" names them.
JMRI_ASPECTS = {"R": "Stop", "Y": "Approach", "G": "Clear"}


class MqttReader(ModuleReader):
    MODULE = Record(
        {
            "address": Name(),
            "timeout": Number(0.1, 600, SECONDS),
            "alive": _TEXT,
            "alive_payload": _TEXT,
            "after_silence": Choice(("forget", "believe")),
            "status": _TEXT,
            "prefix": _TEXT,
        },
        ("address", "timeout"),
    )
    INPUT = Record({"topic": _TEXT, "sensor": _TEXT, "active": _TEXT, "inactive": _TEXT})
    OUTPUT = Record({"topic": _TEXT, "light": _TEXT, "active": _TEXT, "inactive": _TEXT, "safe": _TEXT})
    DRIVE = Record({"topic": _TEXT, "turnout": _TEXT, "normal": _TEXT, "reverse": _TEXT})
    MAST = Record({"topic": _TEXT, "mast": _TEXT, "aspects": MapOf(_TEXT, "aspect")})

    def __init__(self, name: str, entry: Entries, site: Site) -> None:
        super().__init__(name, entry, site)
        given = entry.get("address")
        self._address = read_address(given, entry.line, self.problems) if given else (LOOPBACK, -entry.line)
        self._heard: list[Heard] = []
        self._told: list[Told] = []
        self._outputs = 0
        for key in (each for each in ("alive", "status") if entry.get(each)):
            self._use(entry[key], entry.line_of(key), is_output=key == "status")
        for key in (each for each in ("alive_payload", "after_silence") if each in entry and "alive" not in entry):
            self.problems.add(entry.line_of(key), f"'{key}' goes only with 'alive'", "Add 'alive', or remove it.")

    def _refuse_misnamed(self, names: Mapping[str, str], line: int) -> None:
        """Of a JMRI mast's aspects. A node would ignore a near miss."""
        known = {fold(name): (aspect, name) for aspect, name in JMRI_ASPECTS.items()}
        for aspect, given in names.items():
            meant, name = known.get(fold(given), (aspect, given))
            if name != given:
                self.problems.add(line, f"JMRI's nodes do not know '{given}'", f"Write '{name}'.")
            elif aspect in ASPECT_ORDER and ASPECT_ORDER.index(meant) > ASPECT_ORDER.index(aspect):
                self.problems.add(line, f"'{given}' allows more than {aspect} does", "Give a more restrictive name.")

    def _use(self, topic: str, line: int, is_output: bool) -> None:
        if "+" in topic or "#" in topic or topic.startswith("$"):
            self.problems.add(line, f"'{topic}' is not one device's topic", "Use no + or #, and no $ at its start.")
        taken, own, other = self.site.taken, (self._address, topic, is_output), (self._address, topic, not is_output)
        if other in taken:
            cause = f"'{topic}' is both read and written, as on line {taken[other]}, so Kubun would hear only itself"
            self.problems.add(line, cause, "Let the device report on a topic of its own.")
        elif is_output:
            self.site.take(own, "topic", line)
        taken.setdefault(own, line)

    def _topic(self, wire: Wire, short: str, folder: str, payloads: Mapping[str, str]) -> tuple[str, dict[str, str]]:
        """And its payloads. The short key stands for JMRI's topic, and for those `payloads`."""
        entry, prefix = wire.entry, self.entry.value("prefix", JMRI_PREFIX).rstrip("/")
        if (short in entry) == ("topic" in entry):
            self.problems.add(entry.line, "the wire has no one place", f"Give it 'topic' or '{short}'.")
            return "", {key: key for key in payloads}
        for key in (each for each in payloads if short not in entry and each not in entry):
            if (short, key) != ("sensor", "inactive"):
                self.problems.add(entry.line, f"{wire.what} has no '{key}'", f"Add '{key}:', with that payload.")
        found = {key: entry.value(key, usual if short in entry else "") for key, usual in payloads.items()}
        words = sorted(filter(None, payloads.values()))
        for given in (each for each in found.values() if short in entry and each not in ("", *words)):
            remedy = f"Write '{words[0]}' or '{words[1]}', or give 'topic' in place of '{short}'."
            self.problems.add(entry.line, f"JMRI's nodes do not know '{given}'", remedy)
        ends = [each for key, each in found.items() if key != "safe" and each]
        if len(set(ends)) < len(ends):
            self.problems.add(entry.line, f"{wire.what} has '{ends[0]}' for both its states", "Give two payloads.")
        topic = entry.get("topic") or (f"{prefix}/{folder}/{entry[short]}" if entry.get(short) else "")
        if topic:
            self._use(topic, entry.line, is_output=short != "sensor")
        return topic, found

    def input(self, wire: Wire) -> Placed:
        # A detector of trains is ACTIVE when it is occupied, and so is one of obstacles when it has tripped.
        is_inverted = bool(wire.device and wire.device.kind in ("section", "detector"))
        usual = ["INACTIVE", "ACTIVE"] if is_inverted else ["ACTIVE", "INACTIVE"]
        usual = usual[::-1] if wire.entry.get("active") == usual[1] else usual
        topic, payloads = self._topic(wire, "sensor", "sensor", {"active": usual[0], "inactive": usual[1]})
        if topic:
            self.site.take((self._address, topic, payloads["active"], "in"), "topic and payload", wire.entry.line)
        self._heard.append(Heard(topic, payloads["active"], payloads["inactive"]))
        return Placed(len(self._heard) - 1)

    def _tell(self, topic: str, count: int, payloads: Mapping[tuple[int, ...], str], otherwise: str | None) -> range:
        """`payloads` are by which of the `count` new outputs are on."""
        numbers = range(self._outputs, self._outputs + count)
        by_number = {frozenset(numbers[index] for index in on): payload for on, payload in payloads.items()}
        self._told.append(Told(topic, numbers, by_number, otherwise))
        self._outputs += count
        return numbers

    def output(self, wire: Wire) -> Placed:
        on, off = ("OFF", "ON") if wire.entry.get("active") == "OFF" else ("ON", "OFF")
        usual = {"active": on, "inactive": off, "safe": ""}
        topic, payloads = self._topic(wire, "light", "light", usual)
        on, off = payloads["active"], payloads["inactive"]
        safe = payloads["safe"] or (on if wire.on_when_safe else off)
        if topic and on and off and safe not in (on, off):
            self.problems.add(wire.entry.line, f"'safe' cannot be '{safe}'", suggest(safe, (on, off)))
            safe = on if wire.on_when_safe else off
        return Placed(
            self._tell(topic, 1, {(0,): on, (): off}, None)[0], safe_high=safe == on if topic else wire.on_when_safe
        )

    def drive(self, wire: Wire) -> tuple[Placed, Placed]:
        usual = ["THROWN", "CLOSED"] if wire.entry.get("normal") == "THROWN" else ["CLOSED", "THROWN"]
        topic, payloads = self._topic(wire, "turnout", "turnout", {"normal": usual[0], "reverse": usual[1]})
        normal, reverse = self._tell(topic, 2, {(0,): payloads["normal"], (1,): payloads["reverse"]}, None)
        return Placed(normal), Placed(reverse)

    def mast(self, wire: Wire, aspects: Sequence[str]) -> Mapping[str, Placed]:
        topic, _ = self._topic(wire, "mast", "signalmast", {})
        given: Entries = wire.entry.value("aspects", Entries(0))
        known = {fold(each): each for each in aspects}
        for name in (each for each in given if fold(each) not in known):
            self.problems.unknown(given.line_of(name), "aspect of this signal", name, aspects)
        is_jmri = "mast" in wire.entry
        names = {each: JMRI_ASPECTS[each] for each in aspects if is_jmri and each in JMRI_ASPECTS}
        names |= {known[fold(name)]: each or name for name, each in given.items() if fold(name) in known}
        if missing := [each for each in aspects if each not in names]:
            remedy = f"Add 'aspects: {{{missing[0]}: …}}', with what the mast calls it."
            self.problems.add(wire.entry.line, f"{wire.what} has no name for {', '.join(missing)}", remedy)
        elif any(names[each] == names["R"] for each in aspects if each != "R"):
            self.problems.add(wire.entry.line, f"{wire.what} has one name for stop and proceed", "Give two names.")
        elif len(set(names.values())) < len(names):
            cause = f"{wire.what} shows two aspects alike"
            self.site.warn(wire.entry.line, cause, "Make sure that the name is that of the more restrictive one.")
        if is_jmri:
            self._refuse_misnamed(names, wire.entry.line)
        lamps = sorted({lamp for each in aspects for lamp in LAMPS_OF[each]})
        payloads = {name: f"{each}; Lit; Unheld" if is_jmri else each for name, each in names.items()}
        shown = {tuple(lamps.index(lamp) for lamp in LAMPS_OF[name]): each for name, each in payloads.items()}
        numbers = self._tell(topic, len(lamps), shown, payloads.get("R"))
        return {lamp: Placed(number, safe_high=lamp == "R") for lamp, number in zip(lamps, numbers, strict=True)}

    def settings(self) -> MqttModule:
        entry, stall_ms = self.entry, self.site.telegram_timeout_ms
        timeout_s = entry.value("timeout", 1)
        if timeout_s > LONG_TIMEOUT_S and (self._heard or entry.get("alive")):
            cause = f"a node of module '{self.name}' is believed for {timeout_s:g} s after it has died"
            self.site.warn(entry.line_of("timeout"), cause, "Let it repeat itself more often, and shorten 'timeout'.")
        if self._heard and entry.get("alive") and "after_silence" not in entry:
            cause = f"after a silence, module '{self.name}' believes its sensors' old messages, and may miss a train"
            remedy = "Add 'after_silence: forget', or 'believe' if its node reports every sensor when it connects."
            self.site.warn(entry.line_of("alive"), cause, remedy)
        return MqttModule(
            self.name,
            self._address,
            round(1000 * timeout_s),
            stall_ms,
            self._heard,
            self._told,
            entry.value("alive", ""),
            entry.value("status", ""),
            entry.value("alive_payload", ""),
            forgets=entry.get("after_silence") == "forget",
        )
