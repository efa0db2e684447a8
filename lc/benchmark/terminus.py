"""The benchmark's dense station: a terminus in which every line reaches every platform through one throat."""

from collections.abc import Iterator


def _ladder(side: str, tracks: int, metres: int) -> Iterator[tuple[str, str, int, str]]:
    """From the throat, a set of points for each track but the last, each in a section of its own."""
    behind = "throat"
    for number in range(1, tracks):
        points, section = f"{side}{number}", f"{side}{number}T"
        yield behind, f"{points}.toe", 20, section
        yield f"{points}.reverse", f"{side}s{number}", 40, section
        behind = f"{side}j{number}" if number + 1 < tracks else f"{side}s{tracks}"
        yield f"{points}.normal", behind, 40, section
    yield from ((f"{side}s{each}", f"{side}e{each}", metres, f"{side}{each}BT") for each in range(1, tracks + 1))


def terminus_text(lines: int, platforms: int) -> str:
    """It has twice `lines` times `platforms` routes."""
    sides = (("L", lines, "home", "line", 1500), ("P", platforms, "starter", "buffer", 400))
    rows = ["format: 1", "station: Terminus", "line_speed: 60", "tracks:"]
    tracks = (each for side, count, _, _, metres in sides for each in _ladder(side, count, metres))
    rows += ("  - {{from: {}, to: {}, length: {}, section: {}}}".format(*each) for each in tracks)
    rows += ["points:", *(f"  {side}{each}: {{}}" for side, count, *_ in sides for each in range(1, count)), "ends:"]
    rows += (f"  {side}e{each}: {end}" for side, count, _, end, _ in sides for each in range(1, count + 1))
    rows.append("signals:")
    for side, count, kind, *_ in sides:
        for each in range(1, count + 1):
            rows.append(f"  {side}S{each}: {{kind: {kind}, at: {side}s{each}, into: {side}{min(each, count - 1)}T}}")
    return "\n".join(rows) + "\n"
