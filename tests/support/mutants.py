"""Takes out each telegram check and each voting rule in turn. Some test must fail every time.

Run it with `make mutants`. It works on a copy of the tree.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
TESTS = [
    "tests/protocol/test_telegram.py",
    "tests/protocol/test_vote.py",
    "tests/lc/channel",
    "tests/lc/faults/test_faults.py",
]
AGREEMENT, JOINING = "lc/channel/agreement.py", "lc/channel/joining.py"

# What is taken out, the file, its text, and what stands there instead.
MUTANTS = [
    ("length", "protocol/telegram.py", "len(data) != HEADER_SIZE + 2 * header.length + TRAILER_SIZE", "False"),
    ("version", "protocol/telegram.py", "header.version != VERSION", "False"),
    ("CRC", "protocol/port.py", "not telegram.crc_holds(data, self._seed)", "False"),
    ("configuration seed", "protocol/port.py", "crc_holds(data, self._seed)", "crc_holds(data, header.configuration)"),
    ("inverse", "protocol/telegram.py", "inverse(payload) == data[middle:-TRAILER_SIZE]", "True"),
    ("destination", "protocol/port.py", "header.destination != me.id", "False"),
    ("source", "protocol/port.py", "me.keys.get(min(header.source, FIRST_CONSOLE))", "next(iter(me.keys.values()))"),
    ("MAC", "protocol/port.py", "not telegram.mac_holds(data, key)", "False"),
    ("sequence", "protocol/link.py", "header.sequence <= self._sequence_on[network]", "False"),
    ("sequence over two networks", "protocol/link.py", "header.sequence <= self._sequence:", "False:"),
    ("the receiver's boot", "protocol/link.py", "header.echo_boot == self._own_boot", "True"),
    ("the sender's boot", "protocol/link.py", "boot == former and now < barred_until", "False"),
    ("age", "protocol/link.py", "-self.timeout_ms // 4 <= age_ms < self.timeout_ms", "True"),
    ("age counts against freshness", "protocol/link.py", "now - self.age_ms + self", "now + self"),
    ("mode of a command", "fc/controller.py", "message.header.mode != self.port.mode", "False"),
    ("mode of a report", "lc/channel/field.py", "header.mode == Mode.SERVICE", "True"),
    ("rule 1: inputs are merged", AGREEMENT, "[self._offer, *offers] if", "[self._offer] * 2 if"),
    ("rule 1: an input needs two", "lc/channel/engine.py", "a & b | a & c | b & c", "a | b | c"),
    ("rule 1: an order needs two", "lc/channel/engine.py", "if count >= 2", "if count >= 1"),
    (
        "rule 1: stale is restrictive",
        "lc/channel/field.py",
        "report.devices if now < report.fresh_until",
        "report.devices if True",
    ),
    ("rule 2: one endorsement a cycle", AGREEMENT, "        if self._done():\n            return\n", ""),
    (
        "rule 2: also across a restart",
        AGREEMENT,
        "max(seen, self.lease.inherited if self.lease.trusted else seen + LEASE_CYCLES)",
        "seen",
    ),
    ("rule 2: only what is on disk", "lc/channel/retained.py", "return cycle <= self.ceiling", "return True"),
    ("rule 2: commit on a match", AGREEMENT, "mine.result in (word.endorsed, word.base)", "True"),
    ("rule 2: a late match is not acted on", AGREEMENT, "now - mine.at <= self._patience_ms", "True"),
    ("rule 2: no roll-back", JOINING, "field_cycle <= base_cycle", "True"),
    ("rule 3: equal", "protocol/vote.py", " and each.body == word.body", ""),
    ("rule 3: different channels", "protocol/vote.py", "other != channel and each", "each"),
    ("rule 3: fresh", "protocol/vote.py", " and now < min(partner.fresh_until, word.fresh_until)", ""),
    ("rule 3: newest cycle", "protocol/vote.py", "not is_new and cycle < self.cycle", "False"),
    ("rule 3: watchdog", "fc/controller.py", "<= now < self.vote.valid_until and", "<= now and self.vote.body and"),
    ("rule 4: occupancy is held", "fc/controller.py", "self._held.apply(sensed, self._next_report)", "sensed"),
    (
        "rule 4: a loss of detection is held",
        "fc/controller.py",
        "self._losses.apply(self.driver.sense(now), self._next_report)",
        "self.driver.sense(now)",
    ),
    (
        "rule 5: catch up",
        AGREEMENT,
        "elif mine and mine.result[:2] == word.base[:2]",
        "elif mine and self.standing is Standing.VOTING",
    ),
    ("rule 5: out", AGREEMENT, "elif mine and mine.result[:2] == word.base[:2]", "elif False"),
    ("rule 6: the state that peers agree on", AGREEMENT, "self.seals.proves(word.base_proof, word.base, peer)", "True"),
    ("rule 6: runs silent", JOINING, "self.matches >= SILENT_CYCLES", "base_cycle"),
    ("rule 7: the release time", "lc/logic/restart.py", "all_of(n.WAITED, n.ACKNOWLEDGE)", "n.ACKNOWLEDGE"),
    ("rule 7: the acknowledgement", "lc/logic/restart.py", "all_of(n.WAITED, n.ACKNOWLEDGE)", "n.WAITED"),
    ("rule 7: a torn file", JOINING, "trusted and field_cycle", "field_cycle"),
    ("rule 7: one channel cannot force it", AGREEMENT, "now - self._advanced_at > 4 * self._timeout_ms", "True"),
    (
        "rule 8: lost time is not made up",
        "lc/channel/cycle_timing.py",
        "self.due_at if on_time else now",
        "min(self.due_at, now)",
    ),
    ("rule 8: one clock cannot hurry", AGREEMENT, "if len(ahead) == 2:", "if ahead:"),
]


def first_failure(tree):
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-qx",
        "--tb=no",
        "-p",
        "no:cacheprovider",
        "-k",
        "not one_percent_loss",
        *TESTS,
    ]
    printed = subprocess.run(command, cwd=tree, capture_output=True, text=True).stdout
    return next((line.split()[1] for line in printed.splitlines() if line.startswith(("FAILED", "ERROR"))), None)


def main(wanted):
    survivors = 0
    with tempfile.TemporaryDirectory() as folder:
        tree = Path(folder, "tree")
        shutil.copytree(ROOT, tree, ignore=shutil.ignore_patterns(".*", "__pycache__"))
        if not wanted and (failure := first_failure(tree)):
            sys.exit(f"{failure} fails with nothing taken out")
        for name, file, old, new in MUTANTS:
            if wanted and not any(words in name for words in wanted):
                continue
            original = (tree / file).read_text()
            (tree / file).write_text(original.replace(old, new))
            shutil.rmtree((tree / file).parent / "__pycache__", ignore_errors=True)
            failure = first_failure(tree)
            (tree / file).write_text(original)
            shutil.rmtree((tree / file).parent / "__pycache__", ignore_errors=True)
            survivors += failure is None
            print(f"{name}: {failure or 'SURVIVED'}", flush=True)
    sys.exit(f"{survivors} survived" if survivors else 0)


if __name__ == "__main__":
    main(sys.argv[1:])
