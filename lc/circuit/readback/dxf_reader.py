"""The circuits in a DXF file that uses our symbols, from what is drawn and nothing else.

What could be read in two ways is refused: a works drawing made from a wrong reading would be proved all the same.
"""

import codecs
import io
import logging
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import pairwise
from pathlib import Path
from statistics import median
from typing import Any

from ezdxf import recover
from ezdxf.filemanagement import readfile
from ezdxf.path import make_path

from lc.circuit.algebra.net import BACK, COIL, FRONT, REMOVED
from lc.circuit.readback.tracing import Placed, Tracing, UnreadableError, where
from lc.circuit.readback.wiring import Length, Spot, Wiring
from lc.circuit.sheets.dxf import BLOCKS, FORMAT, FORMAT_KEY, FRAME, LAYERS, PART_KEY
from lc.circuit.sheets.shapes import TERMINALS, TIMER
from lc.files.problems import InputError, Problem, Problems, fold

MAX_BYTES = 64 * 1024 * 1024
MAX_ENTITIES = 500_000
MAX_NESTING = 8
FARTHEST = 1e9

_KINDS = {name: kind for kind, name in BLOCKS.items()}
_WIRES = ("LINE", "LWPOLYLINE", "POLYLINE", "ARC", "SPLINE")
_WORDS = ("TEXT", "MTEXT", "ATTDEF", "ATTRIB", "DIMENSION", "POINT")
_OR_ASIDE = f"If it is only a note, put it on the layer {FRAME}."
_BINARY = b"AutoCAD Binary DXF"


def is_drawing(path: Path) -> bool:
    if path.suffix.lower() in (".dxf", ".dwg"):
        return True
    with path.open("rb") as file:
        return bool(re.match(rb"(\xef\xbb\xbf)?\s*(999|0)\r?\n|" + _BINARY, file.read(40)))


def read_dxf(path: Path) -> Tracing:
    problems = Problems(str(path))
    try:
        document = _opened(path)
        reader = _Reader(document, problems)
        reader.read(document.modelspace(), 0)
        problems.raise_any()
        tracing = reader.traced()
        problems.raise_any()
    except UnreadableError as error:
        raise InputError(Problem(str(path), None, error.cause, error.remedy)) from None
    except RecursionError:
        raise InputError(Problem(str(path), None, "a circuit is nested too deeply", "Split it.")) from None
    tracing.remarks += [f"{count} {what}" for what, count in reader.left_out.items()]
    return tracing


def _opened(path: Path) -> Any:
    if path.stat().st_size > MAX_BYTES:
        raise UnreadableError(f"the file is over the limit of {MAX_BYTES >> 20} MB", "Check that it is the right one.")
    data = path.read_bytes().removeprefix(b"\xef\xbb\xbf")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        data = data.decode("utf-16", "replace").encode()
    if b"\n" not in data and not data.startswith(_BINARY):
        data = data.replace(b"\r", b"\n")
    if not data.startswith(_BINARY) and not re.search(rb"0\s+EOF[\s\x1a\0]*$", data[-4096:]):
        raise UnreadableError("this is not a DXF file, or it is cut short", "Save it from CAD as DXF.")
    logging.getLogger("ezdxf").setLevel(logging.CRITICAL)
    try:
        if data.startswith(_BINARY):
            # Only the text reader decodes the \U+ codes in which older files have Japanese.
            text = io.StringIO()
            (binary := readfile(path)).write(text)
            data = binary.encode(text.getvalue())
        document = recover.read(io.BytesIO(data))[0]
    except Exception as error:  # a damaged file raises almost anything
        found = re.search(r"line (\d+)", str(error))
        problem = Problem(str(path), found and int(found[1]), "the DXF is damaged", "Save it again from CAD.")
        raise InputError(problem) from None
    if document.header.custom_vars.get(FORMAT_KEY, str(FORMAT)) != str(FORMAT):
        raise UnreadableError(f"its symbols are not of format {FORMAT}", "Upgrade Kubun.")
    if document.header.custom_vars.get(PART_KEY):
        raise UnreadableError("it holds only the circuits that changed", "Draw it again without --only-changed.")
    return document


def _plain(text: str) -> str:
    return text.replace("%%%", "%").replace("^ ", "^").strip()


def _spot(vector: Any) -> Spot:
    if not (abs(vector.x) < FARTHEST and abs(vector.y) < FARTHEST):
        raise UnreadableError("something lies beyond any sheet", "Delete it.")
    return vector.x, -vector.y


class _Reader:
    def __init__(self, document: Any, problems: Problems) -> None:
        self._problems = problems
        self._hidden = {each.dxf.name.upper() for each in document.layers if each.is_off() or each.is_frozen()}
        self._wires: list[Length] = []
        self._notes: list[Length] = []  # the two ends of each wire on the frame's layer
        self._symbols: list[Placed] = []
        self._count = 0
        self.left_out: Counter[str] = Counter()

    def read(self, entities: Iterable[Any], depth: int) -> None:
        for entity in entities:
            self._count += 1
            if self._count > MAX_ENTITIES or depth > MAX_NESTING:
                cause = f"it has more than {MAX_ENTITIES} entities, or blocks nested more than {MAX_NESTING} deep"
                raise UnreadableError(cause, "Remove what is no part of the circuits.")
            kind = entity.dxftype()
            if kind in _WORDS:
                continue
            layer = entity.dxf.layer.upper() if entity.dxf.is_supported("layer") else ""
            if layer == FRAME:
                lengths = list(self._lengths(entity)) if kind in _WIRES else []
                self._notes += [(lengths[0][0], lengths[-1][1])] if lengths else []
            elif layer == LAYERS[REMOVED]:
                self.left_out["yellow items of earlier works are taken as gone"] += 1
            elif kind not in (*_WIRES, "INSERT"):
                self._refuse(entity, f"the {kind}", "is neither a wire nor one of our symbols", "Draw wires as lines.")
            elif layer in self._hidden or entity.dxf.invisible:
                self._refuse(entity, f"the {kind}", f"on layer {layer} is hidden", "Show it or delete it.")
            elif kind != "INSERT":
                self._wires += self._lengths(entity)
            # Binding a reference puts its file's name before that of each block.
            elif (name := entity.dxf.name.upper().rpartition("$")[2]) in _KINDS:
                self._symbols += (self._symbol(_KINDS[name], each) for each in _copies(entity))
            elif entity.block() is None or entity.block().block.is_xref or entity.has_attrib("NAME"):
                self._refuse(entity, f"the block {name}", "is not one of our symbols", "Use ours, and bind references.")
            else:
                # Pasting as a block is common in CAD.
                for each in _copies(entity):
                    self.read(each.virtual_entities(), depth + 1)

    def _refuse(self, entity: Any, what: str, cause: str, remedy: str) -> None:
        spots = (entity.dxf.get(key) for key in ("insert", "start", "center") if entity.dxf.is_supported(key))
        place = next((where(_spot(spot)) for spot in spots if spot is not None), f"with handle {entity.dxf.handle}")
        self._problems.add(None, f"{what} {place} {cause}", f"{remedy} {_OR_ASIDE}")

    def _lengths(self, entity: Any) -> Iterator[Length]:
        if entity.dxftype() == "LINE":
            yield _spot(entity.dxf.start), _spot(entity.dxf.end)
        elif entity.dxftype() != "POLYLINE" or entity.is_2d_polyline or entity.is_3d_polyline:
            try:
                spots = list(make_path(entity).flattening(FARTHEST))
            except (ArithmeticError, LookupError, ValueError):
                spots = []
            if not spots:
                self._refuse(entity, f"the {entity.dxftype()}", "has no shape", "Delete it.")
            yield from pairwise(map(_spot, spots))

    def _symbol(self, kind: str, entity: Any) -> Placed:
        fields = {each.dxf.tag.upper(): _plain(each.dxf.text) for each in entity.attribs}
        matrix = entity.matrix44()
        terminals = tuple(_spot(matrix.transform((tip, 0, 0))) for tip in TERMINALS[kind])
        time = re.fullmatch(r"(\d{1,7}(?:\.\d+)?)\s*(?:s|sec|秒)?", fold(fields.get("SECONDS", "")))
        symbol = Placed(kind, fields.get("NAME", ""), float(time[1]) if time and kind == TIMER else 0.0, terminals)
        if kind in (FRONT, BACK, COIL, TIMER) and not symbol.name:
            self._problems.add(None, f"the {BLOCKS[kind]} {symbol.where} has no name", "Fill in its attribute NAME.")
        if re.search("[\ud800-\udfff]", symbol.name):
            self._problems.add(
                None, f"the name {symbol.where} is not in the file's encoding", "Save it again from CAD."
            )
        if kind == TIMER and not time:
            self._problems.add(None, f"the timer {symbol.where} has no time", "Fill in its attribute SECONDS: 90 s.")
        return symbol

    def traced(self) -> Tracing:
        coils = [math.dist(*symbol.terminals) for symbol in self._symbols if symbol.kind in (COIL, TIMER)]
        if not coils or not median(coils):
            remedy = "Start from `kubun circuit draw`, draw in model space, and do not explode its blocks."
            raise UnreadableError("there is no coil in our symbols", remedy)
        # The whole drawing may have been scaled, or put into other units.
        scale = median(coils) / (max(TERMINALS[COIL]) - min(TERMINALS[COIL]))
        tracing = Tracing(self._wires, self._symbols, scale)
        self._doubts(tracing, scale)
        return tracing

    def _doubts(self, tracing: Tracing, scale: float) -> None:
        loose = tracing.wiring.loose_ends()
        missed = tracing.wiring.near_misses(loose)
        tracing.remarks += [f"the wire {where(spot)} ends on nothing" for spot in loose if spot not in missed]
        for spot in sorted(missed):
            self._problems.add(None, f"the wire {where(spot)} ends just off another", "Join it, or draw it well clear.")
        for spot in tracing.wiring.loops():
            cause = f"the lines {where(spot)} close on themselves, like a symbol that has been exploded"
            self._problems.add(None, cause, f"Insert our block again. {_OR_ASIDE}")
        ends = [end for note in self._notes for end in note]
        terminals = [spot for symbol in self._symbols for spot in symbol.terminals]
        wiring = Wiring(self._wires, [*terminals, *ends], scale)
        live = set(map(wiring.node, terminals))
        for one, other in self._notes:
            if len({wiring.node(one), wiring.node(other)} & live) == 2:
                cause = f"the line {where(one)} joins two wires, but is on the layer {FRAME}"
                self._problems.add(None, cause, f"Put it on {LAYERS['']}, or delete it.")
        spelt: dict[str, str] = {}
        for name in dict.fromkeys(symbol.name for symbol in self._symbols):
            if (first := spelt.setdefault(fold(name), name)) != name:
                tracing.remarks.append(f"'{first}' and '{name}' look alike, but are read as two relays")


def _copies(insert: Any) -> Iterable[Any]:
    if insert.mcount > MAX_ENTITIES // 100:
        raise UnreadableError(f"an array has more than {MAX_ENTITIES // 100} copies", "Remove it.")
    return list(insert.multi_insert()) if insert.mcount > 1 else [insert]
