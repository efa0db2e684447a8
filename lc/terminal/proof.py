"""A proof's verdicts, as text."""

import textwrap
from collections import Counter
from collections.abc import Mapping, Sequence

from lc.assurance.formal.limits import assumptions, unproved
from lc.proof.prover import PROVED, Verdict
from lc.station.model import Station


def print_proof(station: Station, verdicts: Sequence[Verdict], replays: Mapping[str, str]) -> None:
    print_verdicts(station.name, verdicts, replays, {"Assumed": assumptions(station), "Not proved": unproved(station)})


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
