"""The command that proves a station's logic."""

import json
import shlex
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lc.cli.check import warn
from lc.cli.common import FAILED, AsJson, LogicFile, StationFile, progress_bar, table_and_logic
from lc.terminal.notes import note

if TYPE_CHECKING:
    from lc.logic.form import Logic
    from lc.proof.counterexamples import Counterexample
    from lc.proof.prover import Verdict
    from lc.table.table import Table


def prove(
    station: StationFile,
    logic: LogicFile = None,
    as_json: AsJson = False,
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="Where a refutation's scenario is written.")] = Path(),
    aiger: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write the problem as AIGER.")] = None,
    seconds: Annotated[float, typer.Option(min=0, metavar="N", help="What is open by then is undecided.")] = 600,
    mutants: Annotated[bool, typer.Option("--mutants", help="Instead, take out each contact in turn.")] = False,
) -> None:
    """Prove that the equations keep the safety rules, for all inputs and all time.

    Each rule ends proved, refuted or undecided. Only all proved is exit 0.

    Example: kubun prove config/stations/sakuradai.yaml
    """
    from lc.assurance.formal.rules import RULES
    from lc.proof.prover import PROVED, Prover
    from lc.proof.route_trials import ROUTE_TRIALS

    table, equations = table_and_logic(station, logic)
    warn(table)
    if mutants:
        return _mutants(table, equations, as_json)
    with progress_bar(transient=True) as bar:
        task = bar.add_task("Building the circuit")
        prover = Prover(
            table,
            equations,
            seconds,
            lambda what, done, of: bar.update(task, description=what, completed=done, total=of),
        )
        if aiger:
            aiger.write_bytes(prover.aiger())
        verdicts = sorted(prover.verdicts(), key=lambda each: list(RULES | ROUTE_TRIALS).index(each.rule))
    written = {each.rule: _written(each.rule, each.story, station, logic, out) for each in verdicts if each.story}
    counts = Counter(each.result for each in verdicts)
    if as_json:
        rows = [{**_row(each), **written.get(each.rule, {})} for each in verdicts]
        print(json.dumps({"format": 1, "station": table.station.name, "rules": rows}, indent=1, ensure_ascii=False))
    else:
        for each in verdicts:
            print(f"{each.result:9}  {each.rule:11}  {each.words} ({each.cases:,} cases)")
        for each in (each for each in verdicts if each.result != PROVED):
            print(f"\n{each.rule} is {each.result}: {each.story.wrong if each.story else each.why}.")
            if each.story:
                print("".join(f"{t:8.1f} s  {words}\n" for t, words in each.story.lines), end="")
                print(f"Replay it with: {written[each.rule]['replay']}")
        print(f"\n{table.station.name}: " + ", ".join(f"{count} {result}" for result, count in counts.items()) + ".")
    note("These rules are all that is proved; docs/proof.md lists the assumptions, and what is only tested.")
    if counts.keys() - {PROVED}:
        raise typer.Exit(FAILED)
    return None


def _row(verdict: "Verdict") -> dict[str, object]:
    row = {key: getattr(verdict, key) for key in ("rule", "words", "cases", "result", "why")}
    if story := verdict.story:
        row |= {"why": story.wrong, "story": [{"t": t, "words": words} for t, words in story.lines]}
    return row


def _written(rule: str, story: "Counterexample", station: Path, logic: Path | None, out: Path) -> dict[str, str]:
    out.mkdir(parents=True, exist_ok=True)
    file = out / f"{(logic or station).stem}-refuted-{rule}.yaml"
    file.write_text(story.scenario, encoding="utf-8")
    replay = shlex.join(map(str, ("kubun", "sim", station, file, *(("--logic", logic) if logic else ()))))
    return {"scenario": str(file), "replay": replay}


def _mutants(table: "Table", logic: "Logic", as_json: bool) -> None:
    from lc.proof.mutants import mutants, trying
    from lc.terminal.tables import print_table

    found = mutants(logic)
    with trying(found, table, logic) as tried, progress_bar() as bar:
        fates = list(bar.track(tried, len(found), description="Mutants"))
    rows = [
        {"relay": each.relay, "contact": each.contact, "result": result, "rule": rule}
        for each, (result, rule) in zip(found, fates, strict=True)
    ]
    if as_json:
        print(json.dumps({"format": 1, "mutants": rows}, indent=1, ensure_ascii=False))
        return
    kinds: dict[str, Counter[str]] = {}
    for row in rows:
        kinds.setdefault(row["relay"].rpartition(".")[2], Counter())[row["result"]] += 1
    kinds["all"] = Counter(row["result"] for row in rows)
    results = ("refuted", "proved", "undecided")
    counted = ((kind, *(str(counts[each]) for each in results)) for kind, counts in kinds.items())
    print_table(f"{len(rows):,} mutants, by the relay that lost a contact", ("Relay", *results), counted)
