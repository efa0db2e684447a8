"""The diagram as SVG: every device an element that a panel brings to life by setting its attributes."""

from itertools import chain

from lc.drawing import symbols
from lc.drawing.cells import points_name, signal_reach
from lc.drawing.geometry import (
    BADGE,
    END_REACH,
    MAIN_REACH,
    POINTS_REACH,
    SHUNT_REACH,
    SIGNAL_FAR,
    SIGNAL_NEAR,
    Box,
    Spot,
    between,
    text_width,
)
from lc.drawing.labels import BESIDE, Label, Space, along
from lc.drawing.plan import Mark, Plan, Road, SignalPost
from lc.drawing.style import ROOT_CLASS, Style, style_sheet
from lc.drawing.symbols import n, outline, path, rect, safe, text
from lc.station.model import Station

_REST = {"signal": "R", "points": "normal", "section": "clear", "crossing": "open", "transponder": "warn"}
_MARGIN = 14


def draw(station: Station, style: Style = "dark") -> str:
    """A standalone picture of the station at rest, or of a line's stations joined as one."""
    return _Picture(Plan(station)).svg(style)


def _device(kind: str, name: str, title: str, body: str, more: str = "") -> str:
    state = f' data-state="{_REST[kind]}"' if kind in _REST else ""
    return f'<g data-kind="{kind}" data-id="{safe(name)}"{state}{more}><title>{safe(title)}</title>{body}</g>'


def _leader(label: Label) -> str:
    if label.leader is None:
        return ""
    (x, y), box = label.leader, label.box
    return path("leader", outline([[(x, y), (min(max(x, box.left), box.right), min(max(y, box.top), box.bottom))]]))


class _Picture:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.station = plan, plan.station
        self.space, self.short = Space(), plan.stations.short

    def svg(self, style: Style) -> str:
        plan = self.plan
        self._take_symbols()
        # What has a fixed place comes first, and then the names that have the least choice.
        signals = [element for post in plan.posts for element in self._signals(post)]
        ends = [self._end(mark) for mark in plan.ends]
        points = [self._points(mark) for mark in plan.points]
        roads = [self._crossing(road) for road in plan.roads]
        transponders = [self._transponder(mark) for mark in plan.transponders]
        tracks = self._tracks() + self._platforms()
        diamonds = [self._diamond(mark) for mark in plan.diamonds]
        flyovers = [symbols.flyover(*flyover) for flyover in plan.flyovers]
        joints = [symbols.joint(*joint) for joint in plan.joints]
        joints += [symbols.boundary(*each) for each in plan.boundaries] + [symbols.way(*each) for each in plan.ways]
        stations = self._stations()
        heading = self._heading()
        assert self.space.bounds
        box = Box(*map(round, self.space.bounds.grown(_MARGIN, _MARGIN)))
        width, height = n(box.right - box.left), n(box.bottom - box.top)
        root = (
            f'<svg xmlns="http://www.w3.org/2000/svg" class="{ROOT_CLASS[style]}" viewBox="0 0 {width} {height}" '
            f'width="{width}" height="{height}" role="group" aria-label="{safe(self.station.name)}">'
        )
        layers = [
            heading,
            *stations,
            *roads,
            *tracks,
            *flyovers,
            *diamonds,
            *points,
            *joints,
            *transponders,
            *ends,
            *signals,
        ]
        body = symbols.moved((-box.left, -box.top), "\n".join([rect("back", box), *layers]))
        return f"{root}\n<style>\n{style_sheet(style)}\n</style>\n{body}\n</svg>\n"

    def _take_symbols(self) -> None:
        plan, space = self.plan, self.space
        for paths in plan.stretches.values():
            for spots in paths:
                space.take_path(spots)
        for spot, _ in plan.joints:
            space.take(Box.around(spot, 8, 14))
        for mark in plan.transponders + plan.diamonds:
            space.take(Box.around(mark.spot, 18, 17))
        for spot, _ in plan.flyovers:
            space.take(Box.around(spot, 44, 24))
        for spot, _ in plan.boundaries:
            space.take(Box.around(spot, 4, 2 * symbols.BOUNDARY_REACH))
        for spot, _ in plan.ways:
            space.take(Box.around(spot, 22, 24))
        for road in plan.roads:
            space.take(Box(road.x - 19, road.top - 32, road.x + 19, road.bottom + 32))

    def _heading(self) -> str:
        assert self.space.bounds
        width = text_width(self.station.name, 17)
        box = Box.around((self.space.bounds.left + width / 2, self.space.bounds.top - 20), width, 22)
        self.space.take(box)
        return text("station", self.station.name, box.centre, 17)

    def _stations(self) -> list[str]:
        """The headings of a line stand level, but for one that would then be over another station's track."""
        assert self.space.bounds
        level, stations = self.space.bounds.top - 18, self.plan.stations
        spots: dict[str, list[Spot]] = {name: [] for name in stations.names}
        for section, paths in self.plan.stretches.items() if spots else ():
            spots[stations.owner(section)] += [spot for each in paths for spot in each]
        parts = {name: Box.spanning(*found) for name, found in spots.items()}
        elements = []
        for name, part in parts.items():
            x, width = part.centre[0], text_width(name, 15) + 16
            stacked = [other for other in parts.values() if other.left < x < other.right]
            heights = [level, level - 28]
            if any(other.top < part.top for other in stacked):
                is_lowest = all(other.bottom <= part.bottom for other in stacked)
                heights = [part.bottom + 50] * is_lowest + [part.top - 30, part.top - 20, part.bottom + 20]
            centres = [(x + shift * part.width, y) for y in heights for shift in (0, -0.2, 0.2)]
            label = self.space.place(width, centres, (x, part.top), 24)
            body = rect("hit", label.box, 4) + _leader(label) + text("name heading", name, label.box.centre, 15)
            elements.append(_device("station", name, f"Station {name}", body))
        return elements

    def _signals(self, post: SignalPost) -> list[str]:
        """On the left of the direction of travel. Signals that share the post stand in turn beyond the main one."""
        (x, y), across = post.spot, post.across
        axis = y - across * symbols.SIGNAL_AXIS
        elements = []
        for index, signal in enumerate(post.signals):
            short = self.short(signal.name)
            reach, half = MAIN_REACH if signal.is_main else SHUNT_REACH, text_width(short) / 2
            foot = signal_reach(post.signals[:index], self.plan.stations)[1]
            behind, high = signal_reach(post.signals[: index + 1], self.plan.stations)
            name, low = (foot + reach + half, foot) if index else (-5 - half, -behind)
            hit = Box.spanning(
                (x + across * low, y - across * SIGNAL_NEAR), (x + across * high, y - across * SIGNAL_FAR)
            )
            self.space.take(hit)
            if signal.is_main:
                symbol = symbols.main_signal((x, axis), across, automatic=signal.kind == "block")
            else:
                symbol = symbols.shunt_signal((x + across * foot, axis), across, own_post=not index)
            body = rect("hit", hit, 4) + symbol + text("name", short, (x + across * name, axis))
            elements.append(_device("signal", signal.name, f"{signal.kind.capitalize()} signal {signal.name}", body))
        return elements

    def _end(self, mark: Mark) -> str:
        if mark.name in self.station.equipment.derailed_at:
            self.space.take(Box.around(mark.spot, 16, 16))
            return symbols.ground(mark.spot)
        (x, y), kind, width = mark.spot, self.station.ends[mark.name], text_width(self.short(mark.name))
        reach = 12 if kind == "buffer" else END_REACH + 2
        hit = Box.spanning((x - mark.across * 3, y - 16), (x + mark.across * (reach + width + 6), y + 16))
        self.space.take(hit)
        name = text("name", self.short(mark.name), (x + mark.across * (reach + width / 2), y))
        body = rect("hit", hit, 4) + symbols.end(mark.spot, mark.across, kind) + name
        return _device("end", mark.name, f"End {mark.name} ({kind})", body)

    def _points(self, mark: Mark) -> str:
        """The name goes on the side that the slanted leg leaves free."""
        (x, y), lever = mark.spot, self.station.points[mark.name]
        name = points_name(self.station, mark.name, self.plan.stations)
        width = text_width(name) + BADGE + 1
        shifts = [mark.across * shift for shift in (14 - width / 2, 0, -width / 2, width / 2)]
        centres = [(x + shift, y + side * BESIDE) for side in (-mark.down, mark.down) for shift in shifts]
        label = self.space.place(width, centres, mark.spot)
        middle, level = label.box.centre
        body = (
            symbols.blades(mark.spot, mark.across, mark.down, mark.slanted_leg)
            + rect("hit", Box.around(mark.spot, 2 * POINTS_REACH, 2 * POINTS_REACH + 6), 4)
            + _leader(label)
            + text("name", name, (middle - BADGE / 2 - 0.5, level))
            + symbols.points_badge((label.box.right - 7, level))
        )
        return _device(
            "points", lever, f"Points {mark.name}" + (f", lever {lever}" if lever != mark.name else ""), body
        )

    def _crossing(self, road: Road) -> str:
        centres = [(road.x, road.top - 42), (road.x, road.bottom + 42)]
        name = self.short(road.name)
        label = self.space.place(text_width(name), centres, (road.x, road.top - 32))
        body = symbols.road(road.x, road.top, road.bottom) + _leader(label) + text("name", name, label.box.centre)
        return _device("crossing", road.name, f"Level crossing {road.name}", body)

    def _transponder(self, mark: Mark) -> str:
        (x, y), width = mark.spot, text_width(self.short(mark.name), 11)
        transponder = self.station.transponders[mark.name]
        shifts = sorted((0, width / 4, -width / 4, width / 2 - 6, 6 - width / 2), key=abs)
        label = self.space.place(width, [(x + s, y + side * BESIDE) for s in shifts for side in (1, -1)], mark.spot)
        body = (
            _leader(label) + symbols.transponder(mark.spot) + text("small", self.short(mark.name), label.box.centre, 11)
        )
        return _device("transponder", mark.name, f"Transponder {mark.name} for signal {transponder.signal}", body)

    def _diamond(self, mark: Mark) -> str:
        (x, y), width = mark.spot, text_width(self.short(mark.name), 11)
        centres = [(x + side * (width / 2 + 26), y) for side in (1, -1)]
        centres += [(x + side * (width / 2 + 8), y + down * BESIDE) for down in (-1, 1) for side in (1, -1)]
        label = self.space.place(width, centres, mark.spot)
        return symbols.diamond(mark.spot) + _leader(label) + text("small", self.short(mark.name), label.box.centre, 11)

    def _platforms(self) -> list[str]:
        elements = []
        for name, mark in sorted(self.station.lineside.platforms.items()):
            paths, short = self.plan.tracks[mark.track], self.short(name)
            width, owner = text_width(short), between(paths[0][0], paths[0][1], 0.5)
            label = self.space.place(width, chain(self._inside_ring(owner), along(paths, width)), owner)
            elements.append(_leader(label) + text("name", short, label.box.centre))
        return elements

    def _inside_ring(self, spot: Spot) -> list[Spot]:
        """A ring has room inside, where the names of its platforms stand apart from those of its sections."""
        x, y = spot
        middles = sorted(self.plan.ring_middles, key=lambda middle: abs(middle - y))
        return [(x, y + (2 * BESIDE if middle > y else -2 * BESIDE)) for middle in middles[:1]]

    def _tracks(self) -> list[str]:
        names = {}
        for section, paths in self.plan.stretches.items():
            width = text_width(self.short(section))
            label = self.space.place(width, along(paths, width), between(paths[0][0], paths[0][1], 0.5))
            names[section] = _leader(label) + text("quiet", self.short(section), label.box.centre)
        elements = []
        for index, track in enumerate(self.station.tracks):
            data = outline(self.plan.tracks[index])
            body = path("rail", data) + path("core", data) + names.pop(track.section, "")
            which = ' data-backward="true"' * (index in self.plan.backward) + f' data-track="{index}"'
            elements.append(_device("section", track.section, f"Section {track.section}", body, which))
        return elements
