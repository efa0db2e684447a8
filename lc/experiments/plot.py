"""`kubun sweep --plot`: each measure against the first path, with a line for each combination of the others."""

import math
import statistics
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

from lc.drawing.symbols import safe
from lc.experiments.measures import Measures
from lc.experiments.sweep import Row
from lc.experiments.variations import Variation
from lc.testbed.trains.plot import COLOURS, ticks

WIDTH, LEFT, RIGHT, HEIGHT, GAP = 760, 70, 40, 190, 84
MAX_LABELS = 12
_DASHES = ("none", "7 4", "2 3")
_STYLE = (
    "text{font:12px sans-serif;fill:#222}.title{font-size:14px;font-weight:bold}path{fill:none}.grid{stroke:#e4e4e4}"
)
_MEASURES: dict[str, Callable[[Measures], float | None]] = {
    "Availability of the field controllers": lambda each: each.availability,
    "Train delay, in seconds": lambda each: each.train_delay,
    "Telegrams rejected": lambda each: each.rejected.total() or None,
}


def _places(values: Sequence[str]) -> dict[str, float]:
    """From 0 to 1: to scale if all are plain numbers, and otherwise evenly."""
    try:
        numbers = [float(each) for each in values]
    except ValueError:
        numbers = []
    if not numbers or not 0 < (span := max(numbers) - min(numbers)) < math.inf:
        return {each: (index + 0.5) / len(values) for index, each in enumerate(values)}
    return {each: 0.03 + 0.94 * (number - min(numbers)) / span for each, number in zip(values, numbers, strict=True)}


def _text(x: float, y: float, words: str, more: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" {more}>{safe(words)}</text>'


def _stroke(number: int) -> str:
    return f'stroke="{COLOURS[number % len(COLOURS)]}" stroke-dasharray="{_DASHES[number % 3]}" stroke-width="1.8"'


def _chart(
    title: str, top: int, across: Variation, rows: Sequence[Row], series: list[tuple[str, ...]]
) -> Iterator[str]:
    found = defaultdict[tuple[str, ...], list[float]](list)
    for row in rows:
        found[row.values or ("",)].append(_MEASURES[title](row.measures) or 0.0)
    most = max(1.0, *(max(each) for each in found.values()))
    xs = {value: LEFT + (WIDTH - LEFT - RIGHT) * place for value, place in _places(across.values).items()}

    def y(value: float) -> float:
        return top + HEIGHT * (1 - value / most)

    yield _text(LEFT, top - 12, title, 'class="title"')
    for value in (each for each in ticks(most, 5) if each <= most * 1.0001):
        yield f'<path class="grid" d="M{LEFT} {y(value):.1f}H{WIDTH - RIGHT}"/>'
        yield _text(LEFT - 6, y(value) + 4, f"{value:,.10g}", 'text-anchor="end"')
    last_x = -math.inf
    for label, x in sorted(xs.items(), key=lambda each: each[1]):
        if x - last_x > 7 * min(len(label), 14) + 6:
            yield _text(last_x := x, y(0) + 16, label[:14], 'text-anchor="middle"')
    yield _text((LEFT + WIDTH - RIGHT) / 2, y(0) + 34, across.path, 'text-anchor="middle"')
    for number, others in enumerate(series):
        spots = sorted((x, found[value, *others]) for value, x in xs.items())
        line = "L".join(f"{x:.1f} {y(statistics.fmean(each)):.1f}" for x, each in spots)
        yield f'<path {_stroke(number)} d="M{line}"/>'
        for x, each in spots:
            colour = COLOURS[number % len(COLOURS)]
            yield f'<path stroke="{colour}" d="M{x:.1f} {y(min(each)):.1f}V{y(max(each)):.1f}"/>'
            yield f'<circle cx="{x:.1f}" cy="{y(statistics.fmean(each)):.1f}" r="3" fill="{colour}"/>'


def plot(title: str, variations: Sequence[Variation], rows: Sequence[Row]) -> str:
    across, *others = variations or [Variation("", [""])]
    series = list(dict.fromkeys(row.values[1:] for row in rows))
    seeds = len({row.seed for row in rows})
    parts = [_text(LEFT, 22, title[:80], 'class="title"')]
    parts += [_text(LEFT, 40, f"Each dot is the mean of {seeds} seeds, and each bar their range.")] * (seeds > 1)
    listed = series[:MAX_LABELS] if others else []
    for number, values in enumerate(listed):
        words = ", ".join(f"{each.path} = {value}" for each, value in zip(others, values, strict=True))
        parts += [f'<path {_stroke(number)} d="M{LEFT} {56 + 17 * number}h28"/>']
        parts += [_text(LEFT + 36, 60 + 17 * number, words[:90])]
    top = 90 + 17 * len(listed)
    for name, measure in _MEASURES.items():
        if any(measure(row.measures) is not None for row in rows):
            parts += _chart(name, top, across, rows, series)
            top += HEIGHT + GAP
    size = f'viewBox="0 0 {WIDTH} {top - 36}" width="{WIDTH}" height="{top - 36}"'
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" {size}><title>{safe(title)}</title><style>{_STYLE}</style>'
        '<rect width="100%" height="100%" fill="#fff"/>\n' + "\n".join(parts) + "\n</svg>\n"
    )
