"""The trace as lines of text."""

from lc.monitor.events import Event

_IN_WORDS = ("alarm", "alarm_cleared", "refusal", "accepted", "breach", "unmet", "fault", "process")


def describe(event: Event) -> str:
    label = event.kind.replace("_", " ")
    if event.kind in _IN_WORDS:
        return (
            f"{event.t:8.2f}  {label.upper() if event.kind in ('alarm', 'breach', 'unmet') else label}: {event.state}"
        )
    return f"{event.t:8.2f}  {label} {event.id} → {event.state}"


def print_event(event: Event, as_json: bool, flush: bool = False) -> None:
    """In words, the first states are left out: they are the same at every start."""
    if as_json:
        print(event.json(), flush=flush)
    elif event.t > 0 or event.kind in _IN_WORDS:
        print(describe(event), flush=flush)
