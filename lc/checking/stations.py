"""The check of a station or a line that has been read: its limits, and its design."""

from lc.channel.limits import too_large
from lc.checking.report import Finding, Report
from lc.files.problems import InputError
from lc.logic.generate import generate_logic
from lc.station.assumptions import SLOW_KMH
from lc.station.wiring import wire
from lc.table.checks.review import review_line
from lc.table.line import Line
from lc.table.table import Table
from lc.table.warning_times import approaches, too_short

MAX_WAYS_SHOWN = 12


def check_line(line: Line) -> Report:
    """Raises `InputError`."""
    summary = [text for prefix, table in line.tables.items() for text in _summary(line, prefix, table)]
    report = Report("station" if line.is_one_station else "line", summary=summary)
    for review in review_line(line):
        for each, reason in (*((each, None) for each in review.warnings), *review.accepted):
            finding = Finding(each.rule, each.about, review.file, each.line, each.message, reason or "")
            (report.warnings if reason is None else report.accepted).append(finding)
        report.summary.extend(f"Accepted: {each.cause}. Reason: {reason}" for each, reason in review.accepted)
    for prefix, table in line.tables.items():
        for name, link in table.station.lineside.links.items():
            if prefix and (prefix, name) not in line.across:
                report.remarks.append(f"link '{name}' of {prefix[:-1]} leads off the line, to '{link.neighbour}'.")
    return report


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def _summary(line: Line, prefix: str, table: Table) -> list[str]:
    if refused := list(too_large(table)):
        raise InputError(*refused)
    sight_s = {name: line.sight_s(prefix, name) for name in table.links}
    equations = generate_logic(table).equations
    if refused := list(too_short(table, sight_s)):
        raise InputError(*refused)
    counts = {
        "section": table.station.sections,
        "lever": table.station.levers,
        "signal": table.station.signals,
        "route": table.routes,
        "equation": equations,
        "field controller": wire(table.station),
    }
    lines = [f"{table.station.name} is valid: {', '.join(counted(len(each), noun) for noun, each in counts.items())}."]
    ways = list(approaches(table, sight_s))
    for name in table.crossings:
        shown = own = [each for each in ways if each.crossing == name]
        if len(own) > MAX_WAYS_SHOWN:
            extremes = min(own, key=lambda each: each.shortest_s), max(own, key=lambda each: each.longest_s)
            shown = [each for each in own if any(each is extreme for extreme in extremes)]
        for each in shown:
            times = f"shortest warning {each.shortest_s:.0f} s, longest {each.longest_s:.0f} s at {SLOW_KMH:g} km/h"
            lines.append(f"Crossing {name}, by {' '.join(each.sections)}: {times}.")
        if len(shown) < len(own):
            lines.append(f"Crossing {name} has {len(own) - len(shown)} more ways to it, with warnings between those.")
    return lines
