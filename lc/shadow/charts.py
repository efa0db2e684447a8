"""Each difference as a timing chart (タイムチャート), with the inputs that changed around it."""

from bisect import bisect_right
from html import escape

from lc.shadow.compare import Difference
from lc.shadow.run import Levels, ShadowRun

MAX_INPUTS = 6
LEFT, WIDTH, ROW = 210, 700, 30


def _within(levels: Levels, start: float, end: float) -> Levels:
    first, last = (bisect_right(levels, t, key=lambda each: each[0]) for t in (start, end))
    return [(start, levels[first - 1][1] if first else None), *levels[first:last]]


def chart(difference: Difference, run: ShadowRun, until: float) -> str:
    margin = max(5.0, (difference.end - difference.start) / 2)
    start, end = max(difference.start - margin, 0.0), min(difference.end + margin, until)
    relay = difference.relay

    def x(t: float) -> str:
        return f"{LEFT + WIDTH * (t - start) / max(end - start, 0.1):.1f}"

    around = {name: _within(each, start, end) for name, each in run.recorded.items() if name not in run.compared}
    edges = (difference.start, difference.end)
    nearest = {
        name: min(abs(t - edge) for t, _ in levels[1:] for edge in edges)
        for name, levels in around.items()
        if levels[1:]
    }
    rows = [(f"{relay}, recorded", _within(run.recorded[relay], start, end), "#111")]
    rows += [(f"{relay}, ours", _within([(-1e9, False), *run.ours[relay]], start, end), "#0550ae")]
    rows += [(name, around[name], "#666") for name in sorted(nearest, key=nearest.__getitem__)[:MAX_INPUTS]]
    height = ROW * len(rows)
    span = float(x(difference.end)) - float(x(difference.start))
    parts = [
        f'<rect x="{x(difference.start)}" y="0" width="{max(span, 1):.1f}" height="{2 * ROW + 4}" fill="#ffd9a0"/>'
    ]
    step = next(
        each * 10**power for power in range(9) for each in (1, 2, 5) if (end - start) / (each * 10**power) <= 10
    )
    for tick in range(int(-(-start // step) * step), int(end) + 1, step):
        parts.append(f'<path d="M{x(tick)} 0V{height + 6}" stroke="#ddd"/>')
        parts.append(f'<text x="{x(tick)}" y="{height + 20}" text-anchor="middle">{tick} s</text>')
    for index, (label, levels, colour) in enumerate(rows):
        low, path, drawing = ROW * (index + 1) - 2, "", False
        for (t, up), (after, _) in zip(levels, [*levels[1:], (end, None)], strict=True):
            y = low - 18 * bool(up)
            path += "" if up is None else f"{'L' if drawing else 'M'}{x(t)} {y}H{x(after)}"
            drawing = up is not None
        parts.append(f'<text x="{LEFT - 10}" y="{low - 4}" text-anchor="end">{escape(label[-28:])}</text>')
        parts.append(f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="{2 if index < 2 else 1.2}"/>')
    return f'<svg width="{LEFT + WIDTH + 30}" height="{height + 28}" role="img" font-size="12">{"".join(parts)}</svg>'
