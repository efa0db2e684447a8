"""Berkeley ABC's count of literals in factored form, as an outside measure of the minimiser."""

import re
import shutil
import subprocess
import tempfile
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from lc.circuit.algebra.net import BACK, SERIES, Net, names, renamed

PATIENCE_S = 600


def _equation(net: Net) -> str:
    if not net.is_group:
        return ("!" if net.kind == BACK else "") + net.name
    sign, empty = ("*", "1") if net.kind == SERIES else ("+", "0")
    return f"({sign.join(map(_equation, net.parts)) or empty})"


def _shape(net: Net) -> Net:
    return renamed(net, {name: f"v{number}" for number, name in enumerate(names(net))}.__getitem__)


def abc_literals(nets: Iterable[Net]) -> int | None:
    """Each circuit is collapsed to its function and factored. None if ABC is not installed, or gives up."""
    program = shutil.which("berkeley-abc") or shutil.which("abc")
    shapes = Counter(_shape(net) for net in nets if names(net))
    if not program:
        return None
    with tempfile.TemporaryDirectory() as folder:
        for number, net in enumerate(shapes):
            Path(folder, f"{number}.eqn").write_text(
                f"INORDER = {' '.join(names(net))};\nOUTORDER = f;\nf = {_equation(net)};\n"
            )
        steps = (f"read_eqn {number}.eqn; collapse; sop; print_stats -f\n" for number in range(len(shapes)))
        Path(folder, "script").write_text("".join(steps))
        try:
            run = subprocess.run(
                [program, "-f", "script"], cwd=folder, capture_output=True, text=True, timeout=PATIENCE_S
            )
        except subprocess.TimeoutExpired:
            return None
    counts = re.findall(r"lit\(fac\) *= *(\d+)", run.stdout)
    if len(counts) != len(shapes):
        return None
    return sum(int(count) * times for count, times in zip(counts, shapes.values(), strict=True))
