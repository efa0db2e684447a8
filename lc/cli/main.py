"""The `kubun` command. Each command imports what it needs when it runs."""

import io
import os
import sys
from collections.abc import Iterable
from importlib import import_module
from typing import Annotated

import typer

from lc.circuit.algebra.errors import NotProvedError
from lc.cli.common import BAD_INPUT, FAILED
from lc.files.problems import InputError
from lc.runtime.errors import NoAnswerError, StartUpError
from lc.terminal.notes import note

BROKEN_PIPE = 141

# Each command's file in this folder, and its function or group there.
COMMANDS = {
    "demo": "live.demo",
    "init": "files.init",
    "examples": "files.examples",
    "schema": "files.schema",
    "check": "check.check",
    "table": "design.table",
    "presets": "design.presets",
    "logic": "design.logic",
    "draw": "draw.draw",
    "sim": "simulation.sim",
    "prove": "proof.prove",
    "checksheet": "commissioning.checksheet",
    "diff": "commissioning.diff",
    "shadow": "shadow.shadow",
    "up": "live.up",
    "network": "live.network",
    "channel": "live.channel",
    "field": "live.field",
    "emulator": "live.emulator",
    "monitor": "monitor.monitor",
    "broker": "monitor.broker",
    "log": "monitor.log",
    "watch": "watch.watch",
    "sign": "monitor.sign",
    "inject": "faults.inject",
    "campaign": "campaign.campaign",
    "explore": "faults.explore",
    "bench": "bench.bench",
    "deploy": "deploy.deploy",
    "doctor": "deploy.doctor",
    "dissector": "deploy.dissector",
    "import": "files.import_layout",
    "circuit": "circuit.app",
    "ctl": "ctl.app",
    "user": "monitor.users",
}


def app_of(names: Iterable[str] = COMMANDS) -> typer.Typer:
    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback()(kubun)
    for name in names:
        file, _, attribute = COMMANDS[name].partition(".")
        command = getattr(import_module(f"lc.cli.{file}"), attribute)
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name)(command)
    return app


def _version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"kubun {version('kubun')}")
        raise typer.Exit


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
            # Building only the command that is asked for makes it start sooner.
            app_of([name for name in sys.argv[1:2] if name in COMMANDS] or COMMANDS)(prog_name="kubun")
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
