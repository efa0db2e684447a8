"""The command that proves a station's logic."""

import json
import shlex
import time
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lc.cli.check import warn
from lc.cli.common import FAILED, AsJson, LineFile, LogicFile, logic_of, progress_bar, usage_error
from lc.terminal.notes import note

if TYPE_CHECKING:
    from rich.progress import Progress

    from lc.logic.form import Logic
    from lc.proof.prover import Verdict
    from lc.proof.story import Counterexample
    from lc.table.table import Table


def prove(
    station: LineFile,
    logic: LogicFile = None,
    as_json: AsJson = False,
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="Where a refutation's scenario is written.")] = Path(),
    aiger: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write the problem as AIGER.")] = None,
    certificate: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Also write a proof that berkeley-abc can check.")
    ] = None,
    seconds: Annotated[float, typer.Option(min=0, metavar="N", help="What is open by then is undecided.")] = 600,
    mutants: Annotated[bool, typer.Option("--mutants", help="Instead, take out each contact in turn.")] = False,
) -> None:
    """Prove that the equations let no accident happen, for all inputs and all time.

    Each rule ends proved, refuted or undecided. A refuted or undecided rule is exit 1.

    Example: kubun prove config/stations/sakuradai.yaml
    """
    deadline = time.monotonic() + seconds
    from lc.proof.prover import PROVED, REFUTED, UNDECIDED
    from lc.proof.single_lines import single_line_verdict
    from lc.table.line import load_line
    from lc.terminal.proof import print_proof, print_verdicts

    line = load_line(station)
    if not line.is_one_station and (logic or aiger or mutants):
        raise usage_error("--logic, --aiger and --mutants are for one station", "Give a station file.")
    warn(line)
    if mutants:
        return _mutants(line.tables[""], logic_of(line.tables[""], logic), as_json)
    reports, verdicts = [], list["Verdict"]()
    for number, (prefix, table) in enumerate(line.tables.items(), 1):
        folder = certificate and certificate / (str(number) if prefix else "")
        found = _proved(station, table, logic, deadline, aiger, folder)
        stem = f"{(logic or station).stem}{f'-{number}' if prefix else ''}"
        file = Path(table.station.file) if prefix else station
        written = {each.rule: _written(each.rule, each.story, file, logic, out / stem) for each in found if each.story}
        reports.append(_report(table, found, written))
        verdicts += found
        if not as_json:
            print_proof(table.station, found, {rule: each["replay"] for rule, each in written.items()})
    report: dict[str, object] = reports[0]
    if not line.is_one_station:
        keep_their_word = all(each.result == PROVED for each in verdicts if each.rule == "link")
        verdicts.append(single_line_verdict(line, keep_their_word, deadline))
        report = {"line": line.layout.station.name, "stations": reports, "rules": [_row(verdicts[-1])]}
        if not as_json:
            print_verdicts(line.layout.station.name, verdicts[-1:], {})
    if as_json:
        print(json.dumps({"format": 1, **report}, indent=1, ensure_ascii=False))
    if any(each.result in (REFUTED, UNDECIDED) for each in verdicts):
        raise typer.Exit(FAILED)
    return None


def _proved(
    file: Path, table: "Table", logic: Path | None, deadline: float, aiger: Path | None, certificate: Path | None
) -> list["Verdict"]:
    from lc.assurance.formal.limits import unproved
    from lc.assurance.formal.rules import RULES
    from lc.proof.certificate import problem_as_aiger, write_certificate
    from lc.proof.model import Model
    from lc.proof.prover import PROVED, REFUTED, UNDECIDED, Prover, in_order
    from lc.site.proof_record import record_proof

    equations = logic_of(table, logic)
    if aiger:
        aiger.write_bytes(problem_as_aiger(Model(table, equations)))
    with progress_bar(transient=True) as bar:
        prover = Prover(table, equations, deadline - time.monotonic(), _shown_on(bar))
        verdicts = in_order(prover.verdicts())
    for remark in prover.remarks:
        note(f"warning: {remark}")
    results = {each.rule: each.result for each in verdicts}
    if certificate and all(result == PROVED for rule, result in results.items() if rule in RULES):
        write_certificate(certificate, prover.model, prover.invariants.proved)
        note(f"Check the certificate with: cd {shlex.quote(str(certificate))} && berkeley-abc -f check.abc")
    elif certificate:
        note(f"No certificate was written for {table.station.name}, since not every rule is proved.")
    try:
        if REFUTED in results.values() or UNDECIDED not in results.values():
            record_proof(file, table, equations, results, unproved(table.station))
    except OSError as error:
        note(f"warning: the result was not recorded ({error}). Set KUBUN_PROOFS to a folder that can be written.")
    return verdicts


def _report(table: "Table", verdicts: list["Verdict"], written: dict[str, dict[str, str]]) -> dict[str, object]:
    from lc.assurance.formal.limits import NEVER_PROVED, assumptions, unproved

    return {
        "station": table.station.name,
        "rules": [{**_row(each), **written.get(each.rule, {})} for each in verdicts],
        "assumptions": assumptions(table.station),
        "unproved": [*NEVER_PROVED, *unproved(table.station)],
    }


def _row(verdict: "Verdict") -> dict[str, object]:
    row = {key: getattr(verdict, key) for key in ("rule", "words", "cases", "result", "why")}
    if story := verdict.story:
        row |= {"why": story.wrong, "story": [{"t": t, "words": words} for t, words in story.lines]}
    return row


def _written(rule: str, story: "Counterexample", station: Path, logic: Path | None, stem: Path) -> dict[str, str]:
    stem.parent.mkdir(parents=True, exist_ok=True)
    file = stem.with_name(f"{stem.name}-refuted-{rule}.yaml")
    file.write_text(story.scenario, encoding="utf-8")
    replay = shlex.join(map(str, ("kubun", "sim", station, file, *(("--logic", logic) if logic else ()))))
    return {"scenario": str(file), "replay": replay}


def _mutants(table: "Table", logic: "Logic", as_json: bool) -> None:
    from lc.proof.mutants.fates import Fates
    from lc.terminal.proof import print_mutants

    with progress_bar(transient=True) as bar:
        fates = Fates(table, logic, _shown_on(bar)).all()
    if not as_json:
        print_mutants(fates)
        return
    rows = [
        {"relay": mutant.relay, "contact": mutant.contact, "result": result, "rule": rule, "sort": sort, "why": why}
        for mutant, result, rule, sort, why in fates
    ]
    print(json.dumps({"format": 1, "mutants": rows}, indent=1, ensure_ascii=False))


def _shown_on(bar: "Progress") -> Callable[[str, int, int], None]:
    task = bar.add_task("Starting")
    return lambda what, done, of: bar.update(task, description=what, completed=done, total=of)
