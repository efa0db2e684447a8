"""What a drawing is made of, in millimetres with y downwards. SVG and DXF both draw exactly this."""

from typing import NamedTuple

from lc.circuit.algebra.net import BACK, COIL, FRONT
from lc.drawing.geometry import text_width

TIMER, GAP, POSITIVE, NEGATIVE, JUNCTION = "timer", "gap", "b24", "c24", "junction"
NAME_SIZE, NOTE_SIZE = 2.6, 1.9
NAME_ABOVE, NOTE_BELOW = 2.7, 4.0  # from the wire to the baseline

Stroke = tuple[tuple[float, float], ...]

_TIP = 3.0
_PIVOT: Stroke = ((-3, 0), (-2.3, 0), (-2, -0.3), (-1.7, 0), (-2, 0.3), (-2.3, 0))
_COIL: tuple[Stroke, ...] = (
    ((-3, 0), (-2.4, 0), (-2.4, -1.6), (2.4, -1.6), (2.4, 1.6), (-2.4, 1.6), (-2.4, 0)),
    ((2.4, 0), (3, 0)),
)
STROKES: dict[str, tuple[Stroke, ...]] = {
    FRONT: (_PIVOT, ((3, 0), (1.6, 0), (0.9, -1.4), (2.3, -1.4), (1.6, 0))),
    BACK: (_PIVOT, ((3, 0), (1.6, 0), (0.9, 1.4), (2.3, 1.4), (1.6, 0))),
    COIL: _COIL,
    TIMER: (*_COIL, ((-2.4, -1.6), (2.4, 1.6)), ((-2.4, 1.6), (2.4, -1.6))),
    GAP: (((-3, 0), (-1.8, 0), (-1.8, -0.8), (-1.8, 0.8)), ((3, 0), (1.8, 0), (1.8, -0.8), (1.8, 0.8))),
    POSITIVE: (((3, 0), (0, 0), (-1.6, -0.8), (-1.6, 0.8), (0, 0)),),
    NEGATIVE: (((-3, 0), (0, 0), (0, -0.8), (1.6, 0), (0, 0.8), (0, 0)),),
    JUNCTION: (((-0.3, -0.3), (0.3, -0.3), (0.3, 0.3), (-0.3, 0.3), (-0.3, -0.3), (0.3, 0.3)),),
}
# A contact's blade, by whether its relay is up. A sheet shows every relay down.
BLADES: dict[str, dict[bool, Stroke]] = {
    FRONT: {False: ((-1.7, 0), (2, 1.3)), True: ((-1.7, 0), (1.6, 0))},
    BACK: {False: ((-1.7, 0), (1.6, 0)), True: ((-1.7, 0), (2, -1.3))},
}
TERMINALS = dict.fromkeys(STROKES, (-_TIP, _TIP)) | {POSITIVE: (_TIP,), NEGATIVE: (-_TIP,), JUNCTION: (0.0,)}


class Wire(NamedTuple):
    x: float
    y: float
    to_x: float
    to_y: float
    works: str = ""


class Symbol(NamedTuple):
    x: float
    y: float
    kind: str
    name: str = ""
    note: str = ""  # under a contact, where its coil is; under a timer, its time
    works: str = ""


class Text(NamedTuple):
    x: float
    y: float
    text: str
    size: float = NOTE_SIZE
    works: str = ""


Shape = Wire | Symbol | Text


def width_of(text: str, size: float) -> float:
    return text_width(text, 100 * size) / 100


def moved(shape: Shape, across: float, down: float) -> Shape:
    if isinstance(shape, Wire):
        return Wire(shape.x + across, shape.y + down, shape.to_x + across, shape.to_y + down, shape.works)
    return shape._replace(x=shape.x + across, y=shape.y + down)


def fitted(text: str, width: float, size: float) -> str:
    if width_of(text, size) <= width:
        return text
    text = text[: int(width / size / 0.6)]
    while text and width_of(text + "…", size) > width:
        text = text[:-1]
    return text + "…"
