"""The `kubun` command. Each command imports what it needs when it runs."""

import io
import os
import sys
from typing import Annotated

import typer

from lc.circuit.algebra.net import NotProvedError
from lc.cli import (
    bench,
    campaign,
    check,
    circuit,
    commissioning,
    ctl,
    deploy,
    design,
    draw,
    faults,
    files,
    live,
    monitor,
    proof,
    shadow,
    simulation,
    watch,
)
from lc.cli.common import BAD_INPUT, FAILED
from lc.files.problems import InputError
from lc.runtime.errors import NoAnswerError, StartUpError
from lc.terminal.notes import note

BROKEN_PIPE = 141

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (
    live.demo,
    files.init,
    files.examples,
    files.schema,
    check.check,
    design.table,
    design.presets,
    design.logic,
    draw.draw,
    simulation.sim,
    proof.prove,
    commissioning.checksheet,
    commissioning.diff,
    shadow.shadow,
    live.up,
    live.network,
    live.channel,
    live.field,
    live.emulator,
    monitor.monitor,
    monitor.broker,
    monitor.log,
    watch.watch,
    monitor.sign,
    faults.inject,
    campaign.campaign,
    faults.explore,
    bench.bench,
    deploy.deploy,
    deploy.doctor,
    deploy.dissector,
):
    app.command()(command)
app.command("import")(files.import_layout)
app.add_typer(circuit.app, name="circuit")
app.add_typer(ctl.app, name="ctl")
app.add_typer(monitor.users, name="user")


def _version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"kubun {version('kubun')}")
        raise typer.Exit


@app.callback()
def kubun(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """A networked railway station logic controller. Not certified for a live railway.

    Example: kubun demo
    """


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        try:
            app(prog_name="kubun")
        finally:
            sys.stdout.flush()
    except InputError as error:
        note(error)
        sys.exit(BAD_INPUT)
    except NotProvedError as error:
        note(f"Not proved, so nothing was written: {error}. This is a fault in Kubun.")
        sys.exit(FAILED)
    except NoAnswerError as error:
        note(error)
        sys.exit(FAILED)
    except StartUpError as error:
        note(f"The station did not start: {error}.")
        sys.exit(FAILED)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(BROKEN_PIPE)
    except OSError as error:
        note(f"{error.filename or 'kubun'}: {error.strerror}. Check the path or address, and its permissions.")
        sys.exit(BAD_INPUT)
