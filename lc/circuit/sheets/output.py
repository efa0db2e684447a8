"""Writing a drawing: to one SVG or DXF file, or to a folder as both."""

import re
from collections.abc import Sequence
from pathlib import Path

from lc.circuit.sheets.edit_check import is_as_written, sealed
from lc.circuit.sheets.pages import Drawing
from lc.circuit.sheets.svg import svg_of
from lc.files.problems import InputError, Problem

_OTHER_KINDS = (".pdf", ".png", ".jpg", ".dwg", ".html")


def write_drawing(drawing: Drawing, output: Path, stem: str, sources: Sequence[Path], force: bool) -> list[Path]:
    """`sources` are the files that it was made from, which are never written over."""
    kind = output.suffix.lower()
    if kind in _OTHER_KINDS and not output.is_dir():
        raise InputError(Problem(str(output), None, f"no {kind} is drawn", "Name an .svg or .dxf file, or a folder."))
    is_folder = kind not in (".svg", ".dxf") or output.is_dir()
    files: dict[Path, bytes] = {}
    if is_folder or kind == ".dxf":
        from lc.circuit.sheets.dxf import dxf_of

        files[output / f"{stem}.dxf" if is_folder else output] = dxf_of(drawing)
    if is_folder:
        for number, sheet in enumerate(drawing.sheets, 1):
            files[output / f"{stem}-{number:03}.svg"] = sealed(svg_of([sheet], drawing.title).encode(), ".svg")
    elif kind == ".svg":
        files[output] = sealed(svg_of(drawing.sheets, drawing.title).encode(), kind)
    for path in filter(Path.exists, files):
        if any(path.samefile(source) for source in sources):
            raise InputError(Problem(str(path), None, "the output is one of the inputs", "Name another file."))
        if not force and not _is_ours(path):
            remedy = "Name another output, or give --force to lose the edits."
            raise InputError(Problem(str(path), None, "it has been edited since Kubun drew it", remedy))
    if is_folder:
        output.mkdir(parents=True, exist_ok=True)
        # A sheet left from a longer drawing would pass for part of this one.
        for path in output.iterdir():
            if re.fullmatch(rf"{stem}-\d{{3,}}\.svg", path.name) and path not in files and _is_ours(path):
                path.unlink()
    for path, data in files.items():
        path.write_bytes(data)
    return list(files)


def _is_ours(path: Path) -> bool:
    return path.is_file() and is_as_written(path.read_bytes(), path.suffix.lower())
