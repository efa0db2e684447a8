"""Which evaluator each channel of a site has, and where the compiled one comes from."""

import os
from pathlib import Path

from lc.files.problems import InputError, Problem, Problems
from lc.files.shapes import Entries
from lc.logic.evaluators.kinds import USUAL_EVALUATORS


def read_evaluators(units: Entries, problems: Problems) -> tuple[dict[str, str], dict[str, list[Problem]]]:
    """Both by channel: the evaluators, and the warnings."""
    given = {name: entry for name, entry in units.items() if entry.get("evaluator")}
    chosen = {name: units[name].value("evaluator", usual) for name, usual in USUAL_EVALUATORS.items()}
    warnings = {}
    for name, entry in given.items():
        line = entry.line_of("evaluator")
        if name not in chosen:
            problems.add(line, f"field controller {name} has an 'evaluator'", "Only a channel works the equations.")
        elif alike := [other for other in chosen if other != name and chosen[other] == chosen[name]]:
            cause = f"channel {name} has the same evaluator as {' and '.join(alike)}, so a bug in it is not outvoted"
            warnings[name] = [Problem(problems.file, line, cause, "Give each channel a different one.")]
    return chosen, warnings


def compiled_library(network_file: Path, machine: str = "") -> bytes:
    """A bundle has it beside its network file. Otherwise it is built now, for this host unless `machine` is given."""
    from lc.logic.evaluators.compiler import CompilerError, build_library, library_name

    machine = machine or os.uname().machine
    built = network_file.with_name(library_name(machine))
    try:
        return built.read_bytes() if built.exists() else build_library(machine)
    except CompilerError as error:
        cause = f"the evaluator 'compiled' cannot be built: {error.cause}"
        raise InputError(Problem(str(network_file), None, cause, error.remedy)) from None


def working_library(network_file: Path) -> bytes:
    """One that this host has loaded."""
    from lc.logic.evaluators.compiled import load_library

    try:
        load_library(library := compiled_library(network_file))
    except OSError as error:
        cause = f"the evaluator 'compiled' cannot be loaded ({error})"
        raise InputError(Problem(str(network_file), None, cause, "Deploy again, or choose another.")) from None
    return library
