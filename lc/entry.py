"""Where the `kubun` command starts. A unit that has been handed its plan loads nothing else."""

import os
import sys


def main() -> None:
    if "KUBUN_HANDED_PLAN" not in os.environ:
        from lc.cli.main import main as commands

        commands()
        return
    from lc.files.problems import InputError
    from lc.runtime.afresh import run_handed_plan

    try:
        run_handed_plan()
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
