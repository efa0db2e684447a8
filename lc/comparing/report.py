"""A comparison as text, and as data."""

from collections.abc import Iterator
from typing import Any

from lc.comparing.compare import Comparison
from lc.comparing.demands import Demand

_TITLES = {True: "Unsafe: Kubun allows what the file does not", False: "Kubun is stricter than the file"}


def comparison_lines(comparison: Comparison) -> Iterator[str]:
    differences = comparison.differences
    for unsafe, title in _TITLES.items():
        if found := [each for each in differences if each.unsafe == unsafe]:
            yield title
            yield from (f"  {comparison.file}{f':{each.line}' if each.line else ''}: {each}" for each in found)
            yield ""
    yield f"Compared: {'; '.join(comparison.compared)}."
    if comparison.not_compared:
        yield f"Not compared: {'; '.join(comparison.not_compared)}."
    count = f"{len(differences)} difference{'s' * (len(differences) > 1)}, {sum(x.unsafe for x in differences)} unsafe"
    yield f"{count if differences else 'No difference'}. Routes in both tables: {comparison.routes}."


def comparison_data(comparison: Comparison) -> dict[str, Any]:
    def data(demand: Demand | None) -> dict[str, Any] | None:
        return {key: value for key, value in demand._asdict().items() if value not in ("", None)} if demand else None

    return {
        "format": 1,
        "file": comparison.file,
        "same": not comparison.differences,
        "differences": [
            {
                "unsafe": each.unsafe,
                "line": each.line,
                "row": each.row,
                "file": data(each.theirs),
                "kubun": data(each.ours),
                "message": str(each),
            }
            for each in comparison.differences
        ],
        "compared": comparison.compared,
        "not_compared": comparison.not_compared,
    }
