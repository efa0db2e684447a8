"""The keys that describe a fault, in a scenario step or on the command line."""

from collections import abc
from collections.abc import Mapping, Sequence

from lc.faults.kinds import CHANNEL_KINDS, DIRECTIONS, KINDS, TRUNK, Fault
from lc.faults.medium import Profile, splitters
from lc.files.document import Collection, Node, Scalar
from lc.files.problems import Problems, fold
from lc.files.shapes import SECONDS, Choice, Entries, ListOf, Name, Number, Shape
from protocol.port import CHANNELS

MAX_SECONDS = 31 * 24 * 3600
SEED = Number(0, 1 << 48, whole=True)

FAULT_KEYS: dict[str, Shape] = {
    "fault": Choice(tuple(KINDS)),
    "for": Number(0, MAX_SECONDS, SECONDS),
    "rate": Number(0, 1),
    "channel": Choice((*CHANNELS, "all")),
    "field": Name(),
    "link": ListOf(Name(), "a unit"),
    "units": ListOf(Name(), "a unit"),
    "between": Name(),
    "fibre": Name(),
    "splitter": Number(1, 10_000, whole=True),
    "direction": Choice(DIRECTIONS),
    "network": Number(1, 2, whole=True),
    "by": Number(-3600, 3600, SECONDS),
    "length": Number(1, 100_000, whole=True),
    "seed": SEED,
}
_PLACES = ("channel", "field", "link", "units", "between", "fibre", "splitter")
_DEFAULT_BY = {"delay": 1.0, "drift": 0.05, "step": 5.0}
_INSTANT = ("flip", "step")


def unit_named(name: str, controllers: Sequence[str], line: int | None, problems: Problems) -> str:
    if name not in controllers and fold(name).upper() in CHANNELS:
        return fold(name).upper()
    if name not in controllers:
        problems.unknown(line, "channel or field controller", name, [*CHANNELS, *controllers])
    return name


def read_fault(
    keys: Entries, controllers: Sequence[str], links: abc.Collection[str], profile: Profile, problems: Problems
) -> Fault:
    kind, line = keys["fault"], keys.line or None

    def wrong(cause: str, remedy: str) -> None:
        problems.add(line, cause, remedy)

    places = [key for key in _PLACES if keys.get(key) not in (None, "all")]
    units, peers = _place(keys, places[0], controllers, problems) if places and places[0] != "between" else ((), ())
    if "between" in places and set(places) <= {"channel", "between"}:
        peers = tuple(f"{keys['between']}/{channel}" for channel in CHANNELS)
        if keys["between"] not in links:
            problems.unknown(line, "link to a neighbour", keys["between"], links)
    elif set(places) == {"channel", "field"}:
        peers = (unit_named(keys["field"], controllers, line, problems),)
    elif len(places) > 1:
        wrong(f"the fault has both '{places[0]}' and '{places[1]}'", "Keep one.")
    if "for" not in keys and kind not in _INSTANT:
        wrong("the fault has no 'for'", "Add 'for:', its duration in seconds.")
    if keys.value("network", 1) > profile.networks:
        wrong("there is no network 2", "Set 'networks: 2' for the network.")
    by = keys.value("by", _DEFAULT_BY.get(kind, 0.0))
    if "by" in keys and kind not in _DEFAULT_BY:
        wrong(f"'by' does not apply to '{kind}'", "Remove it.")
    elif (kind == "delay" and by < 0) or (kind == "drift" and not -0.9 <= by <= 9):
        wrong(f"'by' cannot be {by:g} for '{kind}'", "A delay is positive; a drift is from -0.9 to 9.")
    if kind in CHANNEL_KINDS:
        for key in keys.keys() & {"rate", "link", "between", "fibre", "splitter", "direction", "network"}:
            wrong(f"'{key}' does not apply to '{kind}', which strikes a unit", "Remove it.")
        if kind != "kill" and {*units, *peers} - CHANNELS.keys():
            wrong(f"'{kind}' strikes only channels", "Name a channel.")
    return Fault(
        kind=kind,
        seconds=keys.value("for", 0.0),
        rate=keys.value("rate", 1.0),
        units=units,
        peers=peers,
        direction=keys.value("direction", "both"),
        network=keys.get("network"),
        by=by,
        length=keys.value("length", 3),
        seed=keys.get("seed"),
    )


def _place(
    keys: Entries, key: str, controllers: Sequence[str], problems: Problems
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    value, line = keys[key], keys.line or None
    if key == "splitter":
        groups = splitters(controllers)
        if value > len(groups):
            problems.add(line, f"there is no splitter {value}", f"This station has {len(groups)}.")
            return (), ()
        return tuple(groups[value - 1]), ()
    if key == "fibre" and value == TRUNK and TRUNK not in controllers:
        return tuple(controllers), ()
    names = tuple(
        unit_named(name, controllers, line, problems) for name in ([value] if isinstance(value, str) else value)
    )
    if key == "link":
        if len(set(names)) != 2 or not CHANNELS.keys() & names:
            problems.add(line, "a link joins a channel and one other unit", "Write, for example, [A, FC1].")
        return names[:1], names[1:]
    if not names:
        problems.add(line, "'units' is empty", "Name a channel or a field controller.")
    return names, ()


def fault_from_options(
    options: Mapping[str, object], controllers: Sequence[str], links: abc.Collection[str], profile: Profile
) -> Fault:
    """The same keys, as a command's options; None is an option that was not given."""
    problems = Problems("kubun inject")
    keys = Entries(0)
    for key, value in options.items():
        node: Node = Scalar(0, str(value))
        if isinstance(value, list | tuple):
            node = Collection(0, False, [Scalar(0, str(each)) for each in value])
        if value is not None:
            keys[key] = FAULT_KEYS[key].read(node, f"'{key}'", problems)
    problems.raise_any()
    fault = read_fault(keys, controllers, links, profile, problems)
    problems.raise_any()
    return fault
