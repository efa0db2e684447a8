"""How a command reaches a station: as a console with the site's key, or through the monitor's API."""

import asyncio
import getpass
import json
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from lc.cli.common import FAILED, note, usage_error

if TYPE_CHECKING:
    from lc.runtime.connection import Connection

ANSWER_S = 3
HTTP_TIMEOUT_S = 40


def connect(network: Path) -> "Connection":
    from lc.runtime.connection import Connection
    from lc.site.network import load_network

    return Connection(load_network(network), lambda *_: None)


def converse(connection: "Connection", talk: Callable[[], Awaitable[str]]) -> None:
    """`talk` returns what went wrong, or nothing."""

    async def session() -> str:
        async with connection.running():
            if not await connection.until(lambda: connection.console.details, ANSWER_S):
                return f"No unit of {connection.network.file} answers. Is the station running?"
            return await talk()

    if trouble := asyncio.run(session()):
        note(trouble)
        raise typer.Exit(FAILED)


def over_http(url: str, token: str | None, path: str, body: object = None) -> dict[str, Any]:
    import urllib.error
    import urllib.request

    class StayHere(urllib.request.HTTPRedirectHandler):
        """A redirect would carry the secret elsewhere."""

        def redirect_request(self, *args: Any, **kwargs: Any) -> None:
            return None

    if not url.startswith(("http://", "https://")):
        raise usage_error(f"'{url}' is not a web address", "Write it like http://127.0.0.1:8640.")
    headers = {"Content-Type": "application/json", **({"Authorization": f"Bearer {token}"} if token else {})}
    try:
        request = urllib.request.Request(
            url.rstrip("/") + path, None if body is None else json.dumps(body).encode(), headers
        )
        try:
            response = urllib.request.build_opener(StayHere).open(request, timeout=HTTP_TIMEOUT_S)
        except urllib.error.HTTPError as refusal:
            response = refusal
        with response:
            return dict(json.load(response))
    except (OSError, ValueError, TypeError) as error:
        note(f"No monitor answers at {url}: {getattr(error, 'reason', error)}.")
        raise typer.Exit(FAILED) from None


def give(command: dict[str, Any], network: Path, url: str | None, token: str | None) -> None:
    from lc.monitor.command_gate import CommandGate, in_words, stamped
    from lc.monitor.history import History
    from lc.monitor.users import Role, User

    reply: dict[str, Any] = {}
    if url:
        reply = over_http(url, token, "/api/commands", stamped(command))
    else:
        connection = connect(network)
        commands = CommandGate(connection, History(connection.network.history_file))

        async def talk() -> str:
            # The console's key is the login here, and whoever holds it can do anything.
            reply.update(await commands.submit(User(f"console:{_login()}", Role.MAINTAINER), "ctl", stamped(command)))
            return ""

        converse(connection, talk)
    result, reason = reply.get("result"), str(reply.get("reason", "")).rstrip(".")
    if result == "invalid":
        cause, _, remedy = str(reply["reason"]).partition(". ")
        raise usage_error(cause, remedy or "See --help.")
    if result != "accepted":
        note(f"{'No answer' if result == 'unknown' else 'Refused'}: {in_words(command)}: {reason}.")
        raise typer.Exit(FAILED)
    print(f"Accepted: {in_words(command)}.")


def _login() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError):
        return "unnamed"
