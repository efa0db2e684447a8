"""A proof's verdicts, as text."""

import textwrap
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from lc.assurance.formal.limits import NEVER_PROVED, assumptions, unproved
from lc.proof.prover import PROVED, REFUTED, UNDECIDED, Verdict
from lc.station.model import Station

if TYPE_CHECKING:
    from lc.proof.mutants.fates import Fate


def print_proof(station: Station, verdicts: Sequence[Verdict], replays: Mapping[str, str]) -> None:
    print_verdicts(
        station.name,
        verdicts,
        replays,
        {"Assumed": assumptions(station), "Not proved": [*NEVER_PROVED, *unproved(station)]},
    )


def print_verdicts(
    name: str, verdicts: Sequence[Verdict], replays: Mapping[str, str], limits: Mapping[str, list[str]] | None = None
) -> None:
    for each in verdicts:
        print(f"{each.result:9}  {each.rule:11}  {each.words} ({each.cases:,} case{'s' * (each.cases != 1)})")
    told: dict[tuple[tuple[float, str], ...], str] = {}
    for each in (each for each in verdicts if each.result != PROVED):
        print(f"\n{each.rule} is {each.result}: {each.story.wrong if each.story else each.why}.")
        if each.story:
            if (first := told.setdefault(tuple(each.story.lines), each.rule)) == each.rule:
                print("".join(f"{t:8.1f} s  {words}\n" for t, words in each.story.lines), end="")
            else:
                print(f"The story is that of {first}.")
            print(f"Replay it with: {replays[each.rule]}")
    for title, lines in (limits or {}).items():
        print(f"\n{title}:")
        for line in lines:
            print(textwrap.fill(line, 116, initial_indent="- ", subsequent_indent="  "))
    counts = Counter(each.result for each in verdicts)
    print(f"\n{name}: " + ", ".join(f"{count} {result}" for result, count in counts.items()) + ".")


def print_mutants(fates: Sequence["Fate"]) -> None:
    from lc.proof.mutants.fates import PERMISSIVE, SORTS
    from lc.terminal.tables import print_table

    kinds: dict[str, Counter[str]] = {}
    for each in fates:
        for kind in (each.mutant.relay.rpartition(".")[2], "all"):
            kinds.setdefault(kind, Counter())[each.sort if each.result == PROVED else each.result] += 1
    kinds["all"], columns = kinds.pop("all", Counter()), (REFUTED, UNDECIDED, *SORTS)
    counted = ((kind, *(str(counts[each]) for each in columns)) for kind, counts in kinds.items())
    print_table(f"{len(fates):,} mutants, by the relay that lost a contact", ("Relay", *columns), counted)
    for each in fates:
        if each.sort == PERMISSIVE or each.result == UNDECIDED:
            print(f"{each.mutant.relay} without {each.mutant.contact}: {each.result}. {each.why}".rstrip())
