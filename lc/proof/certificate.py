"""A proof that another program can check: the circuit, and an invariant that holds up itself and every rule."""

from collections.abc import Collection
from pathlib import Path

from lc.assurance.formal.gates import no
from lc.assurance.formal.rules import rules_for
from lc.proof.aiger import as_aiger
from lc.proof.claims import Clause
from lc.proof.model import Model

FORMAT = 1
# What IC3 finds leans on the other invariants for one cycle more than they do on each other.
_CYCLES = 3

_SCRIPT = f"""\
# Kubun proof certificate, format {FORMAT}. In this folder, run: berkeley-abc -f check.abc
# The proof holds if all three answers are as given here.

# 1. The certificate's circuit and rules are those of circuit.aig: "Networks are equivalent".
read certificate.aig; zeropo -N {{last}}; removepo -N {{last}}; cec -n circuit.aig

# 2. From empty memory, no output rises in the first cycles: "No output asserted in {_CYCLES} frames".
read certificate.aig; orpos; bmc3 -F {_CYCLES}

# 3. After any cycles in which no output rises, none does in the next: "Networks are equivalent".
read certificate.aig; orpos; ind -F {_CYCLES}
"""


def _broken(model: Model) -> dict[str, int]:
    cases = model.rules.cases
    return {
        rule: model.gates.any(*(c.broken for c in cases if c.rule == rule)) for rule in rules_for(model.table.station)
    }


def _input_names(model: Model) -> dict[int, str]:
    return {wire: name for name, wire in model.chosen.items()}


def problem_as_aiger(model: Model) -> bytes:
    """The equations and rules alone, without our invariants."""
    return as_aiger(model.gates, _broken(model), _input_names(model))


def write_certificate(folder: Path, model: Model, proved: Collection[Clause]) -> None:
    gates, rules, names = model.gates, _broken(model), _input_names(model)
    invariant = gates.all(*(gates.any(*clause) for clause in proved))
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "circuit.aig").write_bytes(as_aiger(gates, rules, names, also=[invariant]))
    (folder / "certificate.aig").write_bytes(as_aiger(gates, {**rules, "invariant": no(invariant)}, names))
    (folder / "check.abc").write_text(_SCRIPT.format(last=len(rules)), encoding="utf-8")
