"""Writing a drawing: to one SVG or DXF file, or to a folder as both."""

import re
from collections.abc import Sequence
from pathlib import Path

from lc.circuit.sheets import Drawing
from lc.circuit.svg import svg_of
from lc.files.problems import InputError, Problem


def write_drawing(drawing: Drawing, output: Path, stem: str, sources: Sequence[Path], force: bool) -> list[Path]:
    """`sources` are the files that it was made from, which are never written over."""
    kind = output.suffix.lower()
    is_folder = kind not in (".svg", ".dxf") or output.is_dir()
    files: dict[Path, bytes] = {}
    if is_folder or kind == ".dxf":
        from lc.circuit.dxf import dxf_of, is_as_written

        path = output / f"{stem}.dxf" if is_folder else output
        if path.exists() and not force and not is_as_written(path.read_bytes()):
            remedy = "Name another output, or give --force to lose the edits."
            raise InputError(Problem(str(path), None, "it has been edited since Kubun drew it", remedy))
        files[path] = dxf_of(drawing)
    if is_folder:
        for number, sheet in enumerate(drawing.sheets, 1):
            files[output / f"{stem}-{number:03}.svg"] = svg_of([sheet], drawing.title).encode()
    elif kind == ".svg":
        files[output] = svg_of(drawing.sheets, drawing.title).encode()
    for path in files:
        if path.exists() and any(path.samefile(source) for source in sources):
            raise InputError(Problem(str(path), None, "the output is one of the inputs", "Name another file."))
    if is_folder:
        output.mkdir(parents=True, exist_ok=True)
        # A sheet left from a longer drawing would pass for part of this one.
        for path in output.iterdir():
            if re.fullmatch(rf"{stem}-\d{{3,}}\.svg", path.name) and path not in files:
                path.unlink()
    for path, data in files.items():
        path.write_bytes(data)
    return list(files)
