"""Runs every design check on a station or a line, and sets aside the warnings that its files accept."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from lc.table.checks import answers, junctions, stopping
from lc.table.checks.caution import Caution
from lc.table.checks.equipment import equipment
from lc.table.checks.size import size
from lc.table.line import Line
from lc.table.table import Table


@dataclass(frozen=True)
class Review:
    file: str
    warnings: list[Caution]
    accepted: list[tuple[Caution, str]]  # with the designer's reason

    def lines(self) -> Iterator[str]:
        for each in self.warnings:
            place = f"{self.file}:{each.line}" if each.line else self.file
            yield f"{place}: warning: {each.message} [{each.rule}, about {each.about}]"


def review(
    table: Table, sight_s: Mapping[str, float] | None = None, beyond_m: Mapping[str, float] | None = None
) -> Review:
    """The two mappings say what lies past each link, where that is known."""
    checks = (
        junctions.clearance(table),
        stopping.braking_distance(table, beyond_m or {}),
        stopping.release_time(table),
        stopping.aspect_sequence(table),
        stopping.transponder_place(table),
        junctions.unprotected(table),
        junctions.boundaries(table),
        junctions.held_points(table),
        answers.in_its_own_way(table),
        answers.first_parts(table),
        answers.idle_flanks(table),
        answers.derailers(table),
        answers.main_route_ends(table),
        junctions.unkept_overlaps(table),
        equipment(table, sight_s or {}),
        size(table),
    )
    found: dict[tuple[str, str], list[Caution]] = {}
    for caution in (each for check in checks for each in check):
        alike = found.setdefault((caution.rule, caution.about), [])
        alike += [caution] * (caution not in alike)
    accepted = []
    station = table.station
    for each in station.accepted:
        if (key := (each.rule, each.about)) in found:
            accepted += [(caution, each.reason) for caution in found.pop(key)]
        elif sight_s or not table.links:
            # One about a link may come up only when the whole line is checked.
            cause = f"there is no warning '{each.rule}' about '{each.about}' to accept"
            found["accept", each.about] = [Caution("accept", each.about, each.line, cause, "Remove it, or correct it.")]
    warnings = [each for alike in found.values() for each in alike]
    return Review(station.file, sorted(warnings, key=lambda each: each.line or 0), accepted)


def review_line(line: Line) -> list[Review]:
    def past_links(prefix: str, table: Table) -> tuple[dict[str, float], dict[str, float]]:
        joined = {link: line.across[prefix, link] for link in table.links if (prefix, link) in line.across}
        beyond_m = {link: line.tables[far].links[link].entry_m for link, far in joined.items()}
        return {link: line.sight_s(prefix, link) for link in joined}, beyond_m

    return [review(table, *past_links(prefix, table)) for prefix, table in line.tables.items()]
