"""The live board in the terminal. Every state is a word as well as a colour."""

from collections import deque

from rich.console import Group, RenderableType
from rich.panel import Panel
from rich.table import Table
from rich.text import Text

from lc.console.events import Event
from lc.terminal.trace import describe
from lc.testbed.live_run import LiveRun
from protocol.udp import now_ms

_STYLES = {
    **dict.fromkeys(("R", "occupied", "down", "overrun", "closed"), "bold white on red"),
    **dict.fromkeys(("Y", "YY", "YG", "moving", "warning", "setting", "releasing", "joining"), "bold black on yellow"),
    **dict.fromkeys(("G", "proceed", "locked"), "bold black on green"),
    **dict.fromkeys(("dark", "unknown", "fault", "restrictive"), "bold white on magenta"),
    **dict.fromkeys(("voting", "working", "open", "clear"), "green"),
    "reverse": "bold cyan",
    "warn": "red",
}
_ROWS = {
    "Signals": ("signal",),
    "Points": ("points",),
    "Routes": ("route",),
    "Occupied": ("section",),
    "Crossings": ("crossing",),
    "ATS": ("transponder",),
    "Units": ("channel", "field_controller"),
}
_QUIET = {("route", "idle"), ("section", "clear")}
_LOGGED = 12
_MARGIN = 16
# The board's fixed rows as they wrap on a narrow screen, and the lines printed above it.
_OTHER_LINES = 19


def _packed(cells: list[Text], width: int) -> Text:
    """Lines that never part a name from its state."""
    lines = [Text()]
    for cell in cells:
        if lines[-1].cell_len and lines[-1].cell_len + cell.cell_len > width:
            lines.append(Text())
        lines[-1] += cell + "  "
    for line in lines:
        line.rstrip()
    return Text("\n").join(lines)


class Board:
    def __init__(self) -> None:
        self._log: deque[Event] = deque(maxlen=_LOGGED)

    def log(self, event: Event) -> None:
        if event.t > 0 and event.kind not in ("section", "transponder", "accepted"):
            self._log.append(event)

    def render(self, live: LiveRun, size: tuple[int, int]) -> RenderableType:
        run, name = live.run, live.connections[""].network.station.name
        if run.origin is None:
            return Text(f"Starting {name}: {len(live.launchers[''].processes)} processes …")
        grid = Table.grid(padding=(0, 2))
        grid.add_column(style="bold", no_wrap=True)
        grid.add_column()
        for label, kinds in _ROWS.items():
            cells = [
                Text.assemble(f"{each} ", (state, _STYLES.get(state, "")))
                for wanted in kinds
                for (kind, each), state in sorted(run.states.items())
                if kind == wanted and (kind, state) not in _QUIET
            ]
            grid.add_row(label, _packed(cells, size[0] - _MARGIN) if cells else Text("none", "dim"))
        trains = [
            Text(f"{train.name:<10} {3.6 * train.speed:3.0f} km/h  in {run.railway.layout.section(train.body[-1])}")
            for train in run.railway.trains.values()
        ]
        grid.add_row("Trains", Text("\n").join(trains) if trains else Text("none", "dim"))
        for _, message in live.connections[""].view.alarms.values():
            grid.add_row("ALARM", Text(message.words, "bold red"))
        room = max(size[1] - _OTHER_LINES - len(trains), 0)
        log = [Text(describe(event), "dim", no_wrap=True, overflow="ellipsis") for event in self._log][::-1][:room][
            ::-1
        ]
        title = Text(f"Kubun · {name} · {(now_ms() - run.origin) / 1000:.0f} s")
        return Panel(Group(grid, *log), title=title, title_align="left")
