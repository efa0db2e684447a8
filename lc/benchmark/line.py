"""The benchmark's railway: a single line of four-track stations, each with 6 points and 16 routes."""

from collections.abc import Iterator

from lc.files.writing import as_yaml

ROUTES_A_STATION = 16


def _throat(s: str, side: str, outer: str) -> Iterator[tuple[str, str, int, str]]:
    """A ladder of three points, from the line to the four platforms."""
    section, behind = f"{s}{side}T", outer
    for number in (1, 2, 3):
        points = f"{s}{side}{number}"
        yield behind, f"{points}.toe", 40, section
        yield f"{points}.normal", f"{s}{side}p{number}", 60, section
        behind = f"{points}.reverse"
    yield behind, f"{s}{side}p4", 60, section


def line_text(stations: int, controllers: int = 0, presets: str = "{}") -> str:
    tracks, points = [("west", "0w", 1500, "0LT")], []
    signals: dict[str, tuple[str, str, str]] = {}
    devices: list[tuple[str, str]] = [("sections", "0LT")]
    for number in range(stations):
        s, onward = str(number), f"{number + 1}w" if number + 1 < stations else "east"
        tracks += [*_throat(s, "W", f"{s}w"), *_throat(s, "E", f"{s}e"), (f"{s}e", onward, 1500, f"{number + 1}LT")]
        tracks += [(f"{s}Wp{track}", f"{s}Ep{track}", 300, f"{s}P{track}T") for track in (1, 2, 3, 4)]
        own = {f"{s}{side}H": ("home", f"{s}{side.lower()}", f"{s}{side}T") for side in "WE"}
        own |= {f"{s}{side}S{n}": ("starter", f"{s}{side}p{n}", f"{s}{side}T") for side in "WE" for n in (1, 2, 3, 4)}
        signals |= own
        points += [f"{s}{side}{n}" for side in "WE" for n in (1, 2, 3)]
        devices += [("signals", name) for name in own] + [("points", name) for name in points[-6:]]
        devices += [("sections", name) for name in dict.fromkeys(each[3] for each in tracks[-19:])]
    lines = ["format: 1", "station: Line", "line_speed: 90", f"presets: {presets}", "ends: {west: line, east: line}"]
    lines += ["tracks:", *("  - {{from: {}, to: {}, length: {}, section: {}}}".format(*each) for each in tracks)]
    lines += ["points:", *(f"  {name}: {{}}" for name in points), "signals:"]
    lines += ["  {}: {{kind: {}, at: {}, into: {}}}".format(name, *each) for name, each in signals.items()]
    lines += ["field_controllers:"] * bool(controllers)
    for index in range(controllers):
        share = devices[index * len(devices) // controllers : (index + 1) * len(devices) // controllers]
        lines.append(f"  F{index}: {as_yaml({kind: [n for k, n in share if k == kind] for kind, _ in share})}")
    return "\n".join(lines) + "\n"
