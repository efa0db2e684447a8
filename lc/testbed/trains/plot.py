"""`kubun sim --plot`: speed against distance, and distance against time, as one SVG."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from lc.drawing.symbols import safe
from lc.station.layout import Layout, Step
from lc.testbed.trains.ato_train import AtoTrain
from lc.testbed.trains.train import Train

WIDTH, LEFT, RIGHT = 1260, 130, 70
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555")
MAX_IN_KEY = 12
_STYLE = (
    "text{font:12px sans-serif;fill:#222}.title{font-size:15px;font-weight:bold}path{fill:none;stroke-linejoin:round}"
    ".grid{stroke:#e4e4e4}.mark{stroke:#999;stroke-dasharray:2 3}.cab{stroke:#999;stroke-width:.8}"
)


class _Sample(NamedTuple):
    seconds: float
    metres: float
    kmh: float
    cab_kmh: float


class Plot:
    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._along = _chainage(layout)
        self._runs: dict[str, list[list[_Sample]]] = defaultdict(list)

    def _metres(self, step: Step, into: float) -> float:
        start, sign = self._along[step]
        return start + sign * min(into, self._layout.track(step).length)

    def see(self, train: Train, now: int) -> None:
        cab = (train.cab_kmh or 0.0) if isinstance(train, AtoTrain) else math.nan
        sample = _Sample(now / 1000, self._metres(train.body[-1], train.head_m), 3.6 * train.speed, cab)
        runs = self._runs[train.name]
        last = runs[-1][-1] if runs else None
        # Round the end of a ring, or back for another working, a new line is begun.
        if last is None or abs(sample.metres - last.metres) > 400 or sample.seconds - last.seconds > 5:
            runs.append([sample])
        elif sample.seconds - last.seconds >= 2 or abs(sample.kmh - last.kmh) >= 1 or (last.kmh and not sample.kmh):
            runs[-1].append(sample)

    def _places(self) -> list[tuple[str, float]]:
        layout, station = self._layout, self._layout.station
        spots = station.lineside.platforms or {name: over[0] for name, over in station.crossings.items()}
        places = [(name, self._metres(Step(place.track, True), place.at)) for name, place in spots.items()]
        homes = (
            name for name, each in station.signals.items() if each.kind == "home" and not station.lineside.platforms
        )
        return sorted(
            [*places, *((name, self._metres(layout.first_step[name], 0)) for name in homes)], key=lambda p: p[1]
        )

    def svg(self) -> str:
        samples = [sample for runs in self._runs.values() for run in runs for sample in run]
        far = max(self._metres(step, math.inf) for step in self._along)
        top = 10 * math.ceil(max([1, *(each.kmh for each in samples), *(each.cab_kmh for each in samples)]) / 10 + 0.2)
        until = max([1, *(each.seconds for each in samples)])
        speed = _Chart(70, 280, far, top, "Speed against distance", "m", "km/h")
        times = _Chart(440, 420, until, far, "Time and distance", "s", "m")
        parts = [*speed.frame(True), *times.frame(not self._places())]
        last_x = last_y = -math.inf
        for name, metres in self._places():
            parts += [speed.line([(metres, 0), (metres, top)], 'class="mark"')]
            parts += [times.line([(0, metres), (until, metres)], 'class="mark"')]
            label = safe(name if len(name) < 19 else name[:17] + "…")
            if (x := speed.x(metres)) - 3.5 * len(label) > last_x:
                parts += [f'<text x="{x:.0f}" y="64" text-anchor="middle">{label}</text>']
                last_x = x + 3.5 * len(label)
            if abs((y := times.y(metres)) - last_y) > 13:
                parts += [f'<text x="{LEFT - 6}" y="{y + 4:.0f}" text-anchor="end">{label}</text>']
                last_y = y
        for run in (run for runs in self._runs.values() for run in runs if not math.isnan(run[0].cab_kmh)):
            parts.append(speed.line([(each.metres, each.cab_kmh) for each in run], 'class="cab"'))
        for number, (name, runs) in enumerate(self._runs.items()):
            colour = COLOURS[number % len(COLOURS)]
            for run in runs:
                parts.append(speed.line([(each.metres, each.kmh) for each in run], f'stroke="{colour}"'))
                parts.append(times.line([(e.seconds, e.metres) for e in run], f'stroke="{colour}" stroke-width="1.6"'))
            if number < MAX_IN_KEY:
                parts.append(f'<text x="{LEFT + 86 * number}" y="920" style="fill:{colour}">━ {safe(name[:9])}</text>')
        if any(not math.isnan(each.cab_kmh) for each in samples):
            parts.append(f'<text x="{WIDTH - RIGHT}" y="44" text-anchor="end">In grey, the cab signal</text>')
        title = safe(self._layout.station.name)
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} 940" width="{WIDTH}" height="940">'
            f'<title>{title}</title><style>{_STYLE}</style><rect width="100%" height="100%" fill="#fff"/>\n'
            f'<text class="title" x="{LEFT}" y="20">{title}</text>\n' + "\n".join(parts) + "\n</svg>\n"
        )


class _Chart(NamedTuple):
    top: int
    height: int
    across: float
    up: float
    title: str
    across_unit: str
    up_unit: str

    def x(self, value: float) -> float:
        return LEFT + (WIDTH - LEFT - RIGHT) * value / self.across

    def y(self, value: float) -> float:
        return self.top + self.height * (1 - value / self.up)

    def line(self, spots: list[tuple[float, float]], style: str) -> str:
        return f'<path {style} d="M{"L".join(f"{self.x(x):.1f} {self.y(y):.1f}" for x, y in spots)}"/>'

    def frame(self, label_up: bool) -> Iterator[str]:
        yield f'<text class="title" x="{LEFT}" y="{self.top - 26}">{self.title}</text>'
        for value in ticks(self.across):
            yield self.line([(value, 0), (value, self.up)], 'class="grid"')
            at = f'x="{self.x(value):.0f}" y="{self.y(0) + 16:.0f}"'
            yield f'<text {at} text-anchor="middle">{value:g} {self.across_unit}</text>'
        for value in ticks(self.up):
            yield self.line([(0, value), (self.across, value)], 'class="grid"')
            x, anchor = (LEFT - 6, "end") if label_up else (WIDTH - RIGHT + 4, "start")
            yield f'<text x="{x}" y="{self.y(value) + 4:.0f}" text-anchor="{anchor}">{value:g} {self.up_unit}</text>'


def ticks(most: float, at_most: int = 10) -> list[float]:
    power = 10.0 ** math.floor(math.log10(most / at_most))
    step = next(power * each for each in (1, 2, 5, 10) if most / (power * each) <= at_most)
    return [step * number for number in range(int(most / step) + 1)]


def _chainage(layout: Layout) -> dict[Step, tuple[float, int]]:
    """Where each step starts along the line, from 0, and whether it runs up or down it."""
    found: dict[Step, tuple[float, int]] = {}
    for first in range(len(layout.station.tracks)):
        pending = [(Step(first, True), 0.0, 1)]
        while pending:
            step, start, sign = pending.pop()
            if step not in found:
                end = start + sign * layout.track(step).length
                found[step], found[step.reversed()] = (start, sign), (end, -sign)
                pending += [(each, start, -sign) for each in layout.onward(step.reversed())]
                pending += [(each, end, sign) for each in layout.onward(step)[::-1]]
    least = min(start for start, _ in found.values())
    return {step: (start - least, sign) for step, (start, sign) in found.items()}
