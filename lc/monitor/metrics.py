"""The station's state in Prometheus's text format."""

from collections.abc import Iterable, Mapping

from lc.monitor.monitor import MonitorState
from lc.site.proof_record import PROVED

_Sample = tuple[Mapping[str, str], float]


def _escaped(text: str) -> str:
    return text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n")


def metrics(state: MonitorState) -> str:
    lines: list[str] = []

    def family(name: str, kind: str, help_: str, samples: Iterable[_Sample]) -> None:
        lines.extend((f"# HELP kubun_{name} {help_}", f"# TYPE kubun_{name} {kind}"))
        for labels, value in samples:
            listed = ",".join(
                f'{key}="{_escaped(text)}"' for key, text in {"station": state["station"], **labels}.items()
            )
            lines.append(f"kubun_{name}{{{listed}}} {value:.12g}")

    states, units = state["states"], state["units"]
    standing = [alarm for alarm in state["alarms"] if alarm["cleared"] is None]
    family("up", "gauge", "Whether two channels are seen to agree.", [({}, not state["stale"])])
    family("logic_proved", "gauge", "Whether the running logic is proved.", [({}, state["proof"]["state"] == PROVED)])
    family("alarms", "gauge", "Alarms that stand.", [({}, len(standing))])
    family(
        "state",
        "gauge",
        "One for the state that each device, route and unit is in.",
        (
            ({"kind": kind, "id": name, "state": each}, 1)
            for kind, named in states.items()
            if kind not in ("segment", "monitor")
            for name, each in named.items()
        ),
    )
    family(
        "current_amperes",
        "gauge",
        "Lamp and motor currents.",
        (
            ({"kind": kind, "id": name}, ma / 1000)
            for kind, named in state["milliamps"].items()
            for name, ma in named.items()
        ),
    )
    family(
        "cycle_seconds",
        "gauge",
        "The longest recent time between two commits.",
        (({"channel": name}, ms / 1000) for name, unit in units.items() if (ms := unit.get("cycle_ms"))),
    )
    family(
        "telegrams_accepted_total",
        "counter",
        "Vital telegrams accepted since the unit started.",
        (({"unit": name}, unit["accepted"]) for name, unit in units.items()),
    )
    family(
        "telegrams_rejected_total",
        "counter",
        "Datagrams rejected since the unit started, by cause.",
        (({"unit": name, "cause": cause}, n) for name, unit in units.items() for cause, n in unit["rejected"].items()),
    )
    return "\n".join(lines) + "\n"
