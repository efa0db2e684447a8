"""The command that proves a station's logic."""

import json
import os
import shlex
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from lc.cli.check import warn
from lc.cli.common import FAILED, AsJson, LogicFile, StationFile, note, progress_bar, table_and_logic

if TYPE_CHECKING:
    from lc.logic.form import Logic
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
    rows = [_row(each, station, logic, out) for each in verdicts]
    counts = Counter(each.result for each in verdicts)
    if as_json:
        print(json.dumps({"format": 1, "station": table.station.name, "rules": rows}, indent=1, ensure_ascii=False))
    else:
        for row in rows:
            print(f"{row['result']:9}  {row['rule']:11}  {row['words']} ({row['cases']:,} cases)")
        for row in (row for row in rows if row["result"] != PROVED):
            print(f"\n{row['rule']} is {row['result']}: {row['why']}.")
            print("".join(f"{line['t']:8.1f} s  {line['words']}\n" for line in row.get("story", ())), end="")
            print(f"Replay it with: {row['replay']}\n" if "replay" in row else "", end="")
        print(f"\n{table.station.name}: " + ", ".join(f"{count} {result}" for result, count in counts.items()) + ".")
    note("These rules are all that is proved; docs/proof.md lists the assumptions, and what is only tested.")
    if counts.keys() - {PROVED}:
        raise typer.Exit(FAILED)
    return None


def _row(verdict: "Verdict", station: Path, logic: Path | None, out: Path) -> dict[str, Any]:
    row: dict[str, Any] = {key: getattr(verdict, key) for key in ("rule", "words", "cases", "result", "why")}
    if story := verdict.story:
        out.mkdir(parents=True, exist_ok=True)
        file = out / f"{(logic or station).stem}-refuted-{verdict.rule}.yaml"
        file.write_text(story.scenario, encoding="utf-8")
        replay = shlex.join(map(str, ("kubun", "sim", station, file, *(("--logic", logic) if logic else ()))))
        lines = [{"t": t, "words": words} for t, words in story.lines]
        row |= {"why": story.wrong, "story": lines, "scenario": str(file), "replay": replay}
    return row


def _mutants(table: "Table", logic: "Logic", as_json: bool) -> None:
    import multiprocessing

    from lc.proof.mutants import MutantPool, mutants
    from lc.terminal.tables import print_table

    found = mutants(logic)
    with multiprocessing.Pool(os.cpu_count(), MutantPool.start, (table.station, logic)) as pool, progress_bar() as bar:
        fates = list(bar.track(pool.imap(MutantPool.fate, found, 4), len(found), description="Mutants"))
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
