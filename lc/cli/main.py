"""The `kubun` command. Each command imports what it needs when it runs."""

import io
import os
import sys
from collections.abc import Iterable
from enum import StrEnum
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from lc.circuit.algebra.errors import NotProvedError
from lc.cli.common import BAD_INPUT, FAILED
from lc.files.problems import InputError
from lc.runtime.errors import NoAnswerError, StartUpError
from lc.terminal.notes import note

BROKEN_PIPE = 141
COMPLETING = "_KUBUN_COMPLETE"  # a shell sets it to ask

# By task: each command's file in this folder, and its function or group there.
GROUPS = {
    "Start here": {"demo": "live.demo", "init": "files.init", "examples": "files.examples"},
    "Design a station": {
        "import": "files.import_layout",
        "check": "check.check",
        "presets": "design.presets",
        "table": "design.table",
        "logic": "design.logic",
        "draw": "draw.draw",
        "circuit": "circuit.app",
        "print": "printing.print_pdf",
        "export": "export.export",
    },
    "Simulate and prove": {
        "sim": "simulation.sim",
        "sweep": "sweep.sweep",
        "campaign": "campaign.campaign",
        "prove": "proof.prove",
        "explore": "faults.explore",
    },
    "Run and work a live station": {
        "up": "live.up",
        "ctl": "ctl.app",
        "inject": "faults.inject",
        "telegrams": "telegrams.telegrams",
        "watch": "watch.watch",
        "log": "monitor.log",
        "user": "monitor.users",
        "sign": "monitor.sign",
    },
    "Install and commission": {
        "network": "live.network",
        "wiring": "design.wiring",
        "io": "io.app",
        "deploy": "deploy.deploy",
        "doctor": "deploy.doctor",
        "checksheet": "commissioning.checksheet",
        "diff": "commissioning.diff",
        "shadow": "shadow.shadow",
    },
    "Run one process by itself": {
        "channel": "live.channel",
        "field": "live.field",
        "monitor": "monitor.monitor",
        "broker": "monitor.broker",
        "emulator": "live.emulator",
        "trains": "live.trains",
    },
    "Tools": {
        "schema": "files.schema",
        "dissector": "deploy.dissector",
        "bench": "bench.bench",
        "completion": "main.completion",
    },
}
COMMANDS = {name: home for group in GROUPS.values() for name, home in group.items()}


class _ByTask(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, COMMANDS))
        for title, names in GROUPS.items():
            commands = {name: self.commands[name] for name in names if name in self.commands}
            with formatter.section(title):
                room = formatter.width - width - 6
                formatter.write_dl([(name.ljust(width), x.get_short_help_str(room)) for name, x in commands.items()])


def app_of(names: Iterable[str] = COMMANDS, completes: bool = False) -> typer.Typer:
    app = typer.Typer(
        cls=_ByTask,
        add_completion=completes,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    app.callback()(kubun)
    for name in names:
        file, _, attribute = COMMANDS[name].partition(".")
        command = getattr(import_module(f"lc.cli.{file}"), attribute)
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name)(command)
    return app


class Shell(StrEnum):
    BASH = "bash"
    ZSH = "zsh"
    FISH = "fish"


def completion(shell: Shell) -> None:
    """Print the script that lets a shell complete commands and options with Tab.

    Example: kubun completion bash > ~/.local/share/bash-completion/completions/kubun
    """
    os.environ[COMPLETING] = f"source_{shell}"
    app_of(completes=True)(prog_name="kubun")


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
            names = [name for name in sys.argv[1:2] if name in COMMANDS] or COMMANDS
            app_of(names, COMPLETING in os.environ)(prog_name="kubun")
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
