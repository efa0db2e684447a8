"""`kubun ctl status` as lines of text."""

from collections.abc import Iterator

from lc.monitor.client import Status
from lc.site.proof_record import in_words


def status_lines(status: Status) -> Iterator[str]:
    for kind, states in status["states"].items():
        if kind == "hold":
            states = {name: each for name, each in states.items() if each == "held"}
        if states and kind not in ("segment", "monitor"):
            yield f"{kind.replace('_', ' ')}: " + ", ".join(f"{name} {each}" for name, each in sorted(states.items()))
    if trains := [each for each in status.get("trains") or () if each["state"] != "gone"]:
        places = (f" in {each['sections'][-1]}" if each["sections"] else "" for each in trains)
        yield "train: " + ", ".join(f"{x['name']} {x['state']}{at}" for x, at in zip(trains, places, strict=True))
    for name, devices in status.get("owners", {}).items():
        yield f"worked by {name}: {', '.join(devices)}"
    proof = status.get("proof")
    yield f"logic is {in_words(proof) if proof else 'unknown: this monitor is too old to say whether it is proved.'}"
    for name, unit in status["units"].items():
        if emulated := unit.get("emulated"):
            yield f"EMULATED by {name}, beside its real I/O: {', '.join(emulated)}"
        if unit["rejected"]:
            yield f"rejected by {name}: " + ", ".join(f"{n} {cause}" for cause, n in unit["rejected"].items())
    for alarm in status["alarms"]:
        number = f" {alarm.get('number')}" if "number" in alarm else ""
        yield f"ALARM{number}: {alarm['state']}{' (cleared)' if alarm.get('cleared') else ''}"
