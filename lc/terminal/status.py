"""`kubun ctl status` as lines of text."""

from collections.abc import Iterator

from lc.monitor.client import Status
from lc.operating.report import TimetableReport
from lc.site.proof_record import in_words
from lc.terminal.trace import lateness


def status_lines(status: Status) -> Iterator[str]:
    for kind, states in status["states"].items():
        if kind in ("hold", "overlap", "lock", "description"):
            states = {name: each for name, each in states.items() if each not in ("free", "none", "stale")}
        if states and kind not in ("segment", "monitor", "stored"):
            yield f"{kind.replace('_', ' ')}: " + ", ".join(f"{name} {each}" for name, each in sorted(states.items()))
    if trains := [each for each in status.get("trains") or () if each["state"] != "gone"]:
        places = (f" in {each['sections'][-1]}" if each["sections"] else "" for each in trains)
        yield "train: " + ", ".join(f"{x['name']} {x['state']}{at}" for x, at in zip(trains, places, strict=True))
    if report := status.get("operating"):
        for route, each in report["stored"].items():
            yield f"{each['state']}: {route}" + (f", waiting: {why['words']}" if (why := each["waits_for"]) else "")
        yield from timetable_lines(report["timetable"]) if report["timetable"] else ()
    for name, devices in status.get("owners", {}).items():
        yield f"worked by {name}: {', '.join(devices)}"
    proof = status.get("proof")
    yield f"logic is {in_words(proof) if proof else 'unknown: this monitor is too old to say whether it is proved.'}"
    if evaluators := [f"{name} {x['evaluator']}" for name, x in sorted(status["units"].items()) if "evaluator" in x]:
        yield f"evaluator: {', '.join(evaluators)}"
    for name, unit in status["units"].items():
        if emulated := unit.get("emulated"):
            yield f"EMULATED by {name}, beside its real I/O: {', '.join(emulated)}"
        if unit["rejected"]:
            yield f"rejected by {name}: " + ", ".join(f"{n} {cause}" for cause, n in unit["rejected"].items())
    for alarm in status["alarms"]:
        number = f" {alarm.get('number')}" if "number" in alarm else ""
        yield f"ALARM{number}: {alarm['state']}{' (cleared)' if alarm.get('cleared') else ''}"


def timetable_lines(timetable: TimetableReport) -> Iterator[str]:
    paused = f", paused: {why['words']}" if (why := timetable["paused"]) else ""
    yield f"timetable {timetable['file']} at {timetable['clock']}{paused}"
    for train in timetable["trains"]:
        times = "–".join(filter(None, (train["arrive"], train["depart"])))
        parts = (
            f"in {train['place']}" if train["place"] else "",
            f"for {train['platform']} {times}".strip() if train["platform"] else "",
            lateness(train["delay"]) if train["place"] or train["delay"] else "",
            train["waits_for"]["words"] if train["waits_for"] else "",
        )
        yield f"  {train['name']}: {', '.join(filter(None, parts))}"
