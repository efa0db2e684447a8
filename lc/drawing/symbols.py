"""The symbols as SVG. Each holds the shapes of all its states, and the style sheet shows those that apply."""

import re
from html import escape

from lc.drawing.geometry import FONT, Box, Spot
from lc.station.model import OPPOSITE

SIGNAL_AXIS = 22  # from the track to the mast
BOUNDARY_REACH = 36  # to each side of the track, so that those of a double line meet

# Letters are strokes, so that a state is legible whatever the fonts, and is not found as text.
_LETTERS = {
    "R": "m-3 4.5v-9h3.5a2.4 2.4 0 0 1 0 4.8h-3.5m3.2 0l3 4.2",
    "Y": "m-3.5 -4.5l3.5 4.8l3.5 -4.8m-3.5 4.8v4.2",
    "G": "m3 -3a3.8 4.6 0 1 0 .5 5.4v-2h-3",
    "N": "m-3 4.5v-9l6 9v-9",
    "?": "m-3 -2.2a3 2.6 0 1 1 4.2 2.4l-1.2 .8v1m0 2.6v.4",
    "!": "m0 -5v6m0 3.2v.6",
    "x": "m-4.5 -4.5l9 9m0 -9l-9 9",
    "~": "m-5 0h10m-7 -3l-3 3l3 3m4 -6l3 3l-3 3",
    "-": "m-4 0h8",
}
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def safe(text: str) -> str:
    return escape(_NOT_XML.sub("\ufffd", text))


def n(value: float) -> str:
    return f"{round(value, 1) + 0:.1f}".removesuffix(".0")


def path(style: str, data: str) -> str:
    return f'<path class="{style}" d="{data}"/>'


def outline(paths: list[list[Spot]]) -> str:
    return "".join("M" + "L".join(f"{n(x)} {n(y)}" for x, y in spots) for spots in paths if spots)


def rect(style: str, box: Box, radius: float = 0) -> str:
    size = f'width="{n(box.right - box.left)}" height="{n(box.bottom - box.top)}"'
    return f'<rect class="{style}" x="{n(box.left)}" y="{n(box.top)}" {size} rx="{n(radius)}"/>'


def text(style: str, words: str, centre: Spot, size: float = FONT) -> str:
    return f'<text class="{style}" x="{n(centre[0])}" y="{n(centre[1] + size * 0.35)}">{safe(words)}</text>'


def moved(spot: Spot, body: str, then: str = "") -> str:
    return f'<g transform="translate({n(spot[0])} {n(spot[1])}){then}">{body}</g>'


def _letters(**states: str) -> str:
    def word(letters: str) -> str:
        return "".join(f"M{n(9 * i - 4.5 * (len(letters) - 1))} 0{_LETTERS[c]}" for i, c in enumerate(letters))

    return "".join(path(f"letter when is-{state}", word(letters)) for state, letters in states.items())


def main_signal(foot: Spot, across: int, automatic: bool) -> str:
    """Laid flat, head towards the direction of travel. A bar on the mast marks one that works by itself."""
    mast = path("mast", f"M0 -7v14M0 0h{across * 13}" + (f"M{across * 6} -5v10" if automatic else ""))
    head = rect("lamp", Box.around((0, 0), 27, 20), 10) + path(
        "when is-YG half", "M0 -9.3h3.5a9.3 9.3 0 0 1 0 18.6h-3.5z"
    )
    letters = _letters(R="R", YY="YY", Y="Y", YG="YG", G="G", dark="x", stale="?")
    return moved(foot, mast + moved((across * 26, 0), head + letters))


def shunt_signal(foot: Spot, across: int, own_post: bool) -> str:
    """The quadrant of a position light: two lamps level for stop, and aslant for proceed."""
    mast = path("mast", f"M0 -7v14M0 0h{across * 9}" if own_post else f"M{-across * 2} 0h{across * 11}")
    lamps = path("dots when is-R", "M-4.5 5h.1M4 5h.1") + path("dots when is-proceed", "M-4.5 5h.1M1.5 -2h.1")
    body = f'<g transform="scale({across} 1)">{path("case", "M-10 10v-20a20 20 0 0 1 20 20z")}{lamps}</g>'
    return moved(foot, mast + moved((across * 19, 0), body + moved((-across * 2, 2), _letters(dark="x", stale="?"))))


def blades(spot: Spot, across: int, down: int, slanted_leg: str) -> str:
    """Thins the leg that is not set to a hairline, so that the one that is keeps its section's look."""
    straight_leg = OPPOSITE[slanted_leg]
    body = (
        path(f"blank cut-{slanted_leg}", "M-2 3.6H9L21 15L15 21Z")
        + path(f"blank cut-{straight_leg}", "M-3 -5H24V5H7Z")
        + path(f"blades cut-{straight_leg}", "M3 0H24")
        + path(f"blades cut-{slanted_leg}", "M3 3L18 18")
    )
    return moved(spot, body, f" scale({across} {down})")


def points_badge(centre: Spot) -> str:
    letters = _letters(normal="N", reverse="R", moving="~", unknown="?", stale="-")
    return moved(centre, rect("badge", Box.around((0, 0), 14, 15), 2) + letters)


def end(spot: Spot, across: int, kind: str) -> str:
    """A buffer stop, or arrows for the ways that trains take."""
    inward, outward = "M9 -6v12l-8 -6z", "M11 -6v12l8 -6z"
    arrows = {"line": inward + outward, "entry": "M14 -6v12l-11 -6z", "exit": "M4 -6v12l11 -6z"}
    body = path("arrow", arrows[kind]) if kind in arrows else path("buffer", "M7 -8h-7v16h7")
    return moved(spot, body, f" scale({across} 1)")


def ground(spot: Spot) -> str:
    """Where a derailer puts a vehicle."""
    return moved(spot, path("buffer", "M-6 -6l12 12M-6 6l12 -12"))


def transponder(spot: Spot) -> str:
    return moved(spot, path("blank", "M-12 7L0 -12L12 7z") + path("coil", "M-7.5 5.5L0 -7.5L7.5 5.5z"))


def road(x: float, top: float, bottom: float) -> str:
    """The road, with a barrier on each side of the railway: raised, half down, down, or crossed out."""
    surface = rect("road", Box(x - 10, top - 32, x + 10, bottom + 32))
    kerbs = path("kerb", "".join(f"M{n(x + side)} {n(top - 32)}V{n(bottom + 32)}" for side in (-10, 10)))
    arm = (
        path("arm when is-open is-stale", "M-15 0v-17")
        + path("arm when is-warning", "M-15 0l22 -15")
        + path("arm when is-closed", "M-15 0h30")
        + path("arm when is-fault", "M-7 -15l14 14m0 -14l-14 14")
        + path("pivot", "M-15 0h.1")
    )
    return surface + kerbs + moved((x, top - 14), arm) + moved((x, bottom + 14), arm, " rotate(180)")


def joint(spot: Spot, angle: float) -> str:
    return moved(spot, path("gap", "M0 -5v10") + path("joint", "M0 -7v14"), f" rotate({n(angle)})")


def boundary(spot: Spot, angle: float) -> str:
    """A chain line across the track, where one station ends and the next begins."""
    return moved(spot, path("boundary", f"M0 -10V-{BOUNDARY_REACH}M0 10V{BOUNDARY_REACH}"), f" rotate({n(angle)})")


def way(spot: Spot, down: int) -> str:
    """Two arrowheads on the bend of a ring."""
    return moved(spot, path("way", "M-9 -10l9 10l9 -10M-9 0l9 10l9 -10"), f" scale(1 {down})")


def diamond(spot: Spot) -> str:
    return moved(spot, '<circle class="diamond" r="9"/>')


def flyover(spot: Spot, angle: float) -> str:
    """The lower track is broken, and the upper has the parapets of a bridge."""
    skew = f" skewX({n((180 - angle % 180) - 90)})"
    gaps = moved(spot, path("blank", "M-7 3.6h14v11h-14zM-7 -3.6h14v-11h-14z"), skew)
    return gaps + moved(spot, path("parapet", "M-22 -12l4 4h36l4 -4M-22 12l4 -4h36l4 4"))
