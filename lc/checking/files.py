"""Each kind of file is checked by the very reader that will use it."""

import math
from pathlib import Path

from lc.checking.kinds import kind_of
from lc.checking.report import Finding, Report
from lc.checking.stations import check_line, counted
from lc.files.document import read_text
from lc.files.problems import InputError, Problem, Problems
from lc.files.shapes import ListOf, Name, Record, Shape, Version, read_record
from lc.logic.files import count_equations, logic_of
from lc.table.line import Line, load_line
from lc.table.table import Table

_ABOUT_A_STATION = ("scenario", "bench", "logic", "mapping", "recording", "timetable")


def check_file(path: Path, station: Line | None = None) -> Report:
    """`station` is the one that the file is for. Without it, the names in such a file cannot be checked."""
    kind = kind_of(path)
    try:
        if kind in ("station", "line"):
            return check_line(load_line(path))
        report = Report("renames or mapping" if kind == "names" else kind)
        holds = (
            _with_station(kind, path, station) if station and kind in _ABOUT_A_STATION else _alone(kind, path, report)
        )
    except InputError as error:
        return Report(kind, list(error.problems))
    report.summary.append(f"{path} is a valid {report.kind} file: {holds}.")
    if kind in _ABOUT_A_STATION and not station:
        report.remarks.append("only its form is checked. Give --station to check its names too.")
    return report


def _entries(path: Path, shape: Record, what: str, key: str, noun: str) -> str:
    problems = Problems(str(path))
    entries = read_record(read_text(path), shape, f"the {what} file", problems)
    problems.raise_any()
    return counted(len(entries.value(key, ())), noun)


def _alone(kind: str, path: Path, report: Report) -> str:
    """What it holds, in words."""
    match kind:
        case "scenario":
            from lc.testbed.scenario.keys import SCENARIO

            return _entries(path, SCENARIO, kind, "steps", "step")
        case "bench":
            from lc.testbed.rigs.equation_bench import BENCH

            return _entries(path, BENCH, kind, "inputs", "step")
        case "mapping" | "names":
            from lc.shadow.mapping import MAPPING

            return _entries(path, MAPPING, report.kind, "names", "name")
        case "logic":
            return counted(count_equations(path), "equation")
        case "network":
            from lc.site.network import load_network

            network = load_network(path)
            for name, each in ((name, each) for name, found in network.warnings.items() for each in found):
                report.warnings.append(
                    Finding(
                        "evaluators" if name in network.evaluators else "wiring",
                        name,
                        each.file,
                        each.line,
                        f"{each.cause}. {each.remedy}",
                    )
                )
            return (
                f"{network.station.name}, {counted(len(network.ids), 'unit')} on {counted(len(network.hosts), 'host')}"
            )
        case "recording":
            from lc.shadow.recordings import count_rows

            return counted(count_rows(path), "row")
        case "timetable":
            from lc.operating.timetable_file import read_rows

            rows = read_rows(read_text(path), problems := Problems(str(path)))
            problems.raise_any()
            return counted(len(rows), "row")
        case "layout":
            from lc.importers.convert import import_file

            report.remarks.append("`kubun import` makes a station file of it.")
            return counted(len(import_file(path).table.routes), "route")
        case "drawing":
            from lc.circuit.readback.dxf_reader import read_dxf

            return counted(len(read_dxf(path).relays), "relay")
    return _written_by_kubun(kind, path)


def _written_by_kubun(kind: str, path: Path) -> str:
    from lc.channel.retained import FileStore, whole_record
    from lc.monitor.history import History
    from lc.monitor.users import Users
    from lc.site.keys import count_keys

    match kind:
        case "users":
            return counted(len(Users(path).all()), "user")
        case "key":
            return counted(count_keys(path), "key")
        case "field controller's state":
            keys: dict[str, Shape] = {"format": Version(1), "mode": Name(), "reverse": ListOf(Name(), "a lever")}
            return _entries(path, Record(keys), kind, "reverse", "reversed lever")
        case "history":
            return counted(sum(1 for _ in History(path, create=False).events(-math.inf, math.inf)), "event")
    if not (record := whole_record(FileStore(path).read() or b"")):
        raise InputError(
            Problem(str(path), None, "the retained state is damaged", "Leave it: the channel replaces it.")
        )
    return f"up to cycle {record['ceiling']}"


def _with_station(kind: str, path: Path, line: Line) -> str:
    from lc.operating.timetable import load_timetable
    from lc.shadow.mapping import Mapping, load_mapping
    from lc.shadow.recordings import load_recording, our_names
    from lc.testbed.rigs.equation_bench import read_bench_file
    from lc.testbed.scenario.loader import load_scenario

    if kind == "scenario":
        return counted(len(load_scenario(path, line).steps), "step")
    if kind == "timetable":
        return counted(len(load_timetable(path, line).services), "train")
    if not line.is_one_station:
        raise InputError(Problem(str(path), None, f"a {kind} file is for one station", "Give a station file."))
    table: Table = line.tables[""]
    logic = logic_of(table, path if kind == "logic" else None)
    match kind:
        case "logic":
            return counted(len(logic.equations), "equation")
        case "bench":
            return counted(len(read_bench_file(read_text(path), str(path), logic)[0]), "step")
        case "mapping":
            return counted(len(load_mapping(path, our_names(table, logic)).names), "name")
    return counted(len(load_recording(path, Mapping(), table, logic).readings), "reading")
