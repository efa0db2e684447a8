"""The web panel and its API.

Reading needs no login from this host, and does from anywhere else or through a proxy. A command always needs one, and
is taken only as JSON from the panel itself, so that another site's page cannot send it.

Every address in the panel is relative, so a proxy may serve it under any name and path.
"""

import asyncio
import hmac
import json
import ssl
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any

from aiohttp import web

from lc.console.telegrams import link_between
from lc.console.verbs import VERBS
from lc.drawing.svg import draw
from lc.files.problems import InputError, Problem
from lc.monitor.circuit_drawer import CircuitDrawer
from lc.monitor.metrics import metrics
from lc.monitor.monitor import Monitor
from lc.monitor.overview import geometry_of
from lc.monitor.panel_data import PanelData, error_reply
from lc.monitor.proxies import is_local, is_proxied
from lc.monitor.users import User, signature
from lc.operating.timetable_file import MAX_BYTES
from lc.runtime.errors import NoAnswerError
from lc.runtime.trains_socket import scenario_of, trains_of
from lc.table.line import Line

PANEL = Path(__file__).parent / "panel"
MAX_COMMAND_BYTES = 16 * 1024
# JSON may spell a character with six bytes.
MAX_TIMETABLE_BYTES = 6 * MAX_BYTES + MAX_COMMAND_BYTES
STATUS = {"accepted": 200, "invalid": 400, "forbidden": 403, "refused": 409, "expired": 410, "unknown": 504}
PANEL_HEADER = "X-Kubun-Panel"
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'; "
    "base-uri 'none'; form-action 'self'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}

_Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]


def _bearer(request: web.Request) -> str:
    scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
    return secret.strip() if scheme.lower() == "bearer" else ""


def _panel_word(user: User) -> str:
    """Only a page that can read the panel's answers knows it."""
    return signature(user.secret, "panel")


class Web:
    def __init__(self, monitor: Monitor) -> None:
        self._monitor, self._settings = monitor, monitor.network.monitor
        # Cookies ignore ports, and one host may serve several stations.
        self._cookie = f"kubun-{self._settings.listen[1] if self._settings.listen else 0}"
        self._drawing: asyncio.Future[str] | None = None
        self._circuits = CircuitDrawer(monitor.connection.table.station)
        self.app = web.Application(middlewares=[self._guard], client_max_size=MAX_COMMAND_BYTES)
        self.app.add_routes(
            [
                web.get("/", self._page),
                web.static("/panel", PANEL),
                web.get("/login", self._login),
                web.post("/logout", self._logout),
                web.post("/api/logout", self._logout),
                web.get("/api/station", self._station),
                web.get("/api/diagram", self._diagram),
                web.get("/api/state", self._state),
                web.get("/api/why", self._why),
                web.post("/api/timetable", self._timetable),
                *PanelData(monitor).routes(),
                web.get("/api/relays", self._relays),
                web.get("/api/circuit", self._circuit),
                web.get("/api/trains", self._trains),
                web.get("/api/scenario", self._scenario),
                web.get("/api/telegrams", self._telegrams),
                web.post("/api/commands", self._command),
                web.get("/metrics", self._metrics),
            ]
        )

    async def serve(self) -> None:
        settings, file = self._settings, str(self._monitor.network.file)
        if settings.listen is None:
            return
        runner = web.AppRunner(self.app, access_log=None, shutdown_timeout=0.2)
        await runner.setup()
        try:
            context = None
            if settings.certificate:
                context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
                context.load_cert_chain(settings.certificate, settings.private_key)
            await web.TCPSite(runner, *settings.listen, ssl_context=context).start()
            await asyncio.Event().wait()
        except OSError as error:
            cause = f"cannot serve the panel at {settings.url} ({error.strerror or error})"
            raise InputError(Problem(file, None, cause, "Choose another port, or check the certificate.")) from None
        finally:
            await self._circuits.close()
            await runner.cleanup()

    def _user(self, request: web.Request) -> User | None:
        secret = _bearer(request) or request.cookies.get(self._cookie, "")
        return self._monitor.users.by_secret(secret) if secret else None

    def _may_read(self, request: web.Request) -> bool:
        return bool(self._user(request)) or (not self._settings.always_login and is_local(request))

    @web.middleware
    async def _guard(self, request: web.Request, handler: _Handler) -> web.StreamResponse:
        holds_no_data = request.path in ("/", "/login") or request.path.startswith("/panel/")
        try:
            if request.method == "POST" or holds_no_data or self._may_read(request):
                response = await handler(request)
            else:
                response = error_reply(401, "log in to read this")
        except InputError as error:
            response = error_reply(503, error.problems[0].cause)
        response.headers.update(_HEADERS)
        return response

    async def _page(self, request: web.Request) -> web.StreamResponse:
        return web.FileResponse(PANEL / "index.html")

    async def _login(self, request: web.Request) -> web.Response:
        user = self._monitor.users.by_secret(request.query.get("token", "").strip())
        if user is None:
            return error_reply(401, "this login link is not valid")
        response = web.Response(status=303, headers={"Location": "./"})
        is_secure = request.secure or request.headers.get("X-Forwarded-Proto") == "https"
        response.set_cookie(self._cookie, user.secret, httponly=True, samesite="Strict", secure=is_secure or None)
        # With no path, a browser keeps it for the folder of this page, wherever a proxy has put that.
        response.cookies[self._cookie]["path"] = ""
        return response

    def _from_another_site(self, request: web.Request) -> bool:
        origin, user = request.headers.get("Origin"), self._user(request)
        if request.headers.get("Sec-Fetch-Site", "none") not in ("same-origin", "none"):
            return True
        if origin is None or origin.partition("://")[2] == request.host:
            return False
        # A proxy hides the panel's own name. But no other page can know these, or make a browser say so.
        is_panel = user and hmac.compare_digest(
            request.headers.get(PANEL_HEADER, "").encode(errors="replace"), _panel_word(user).encode()
        )
        is_vouched = request.headers.get("Sec-Fetch-Site") == "same-origin" or _bearer(request)
        return not (is_panel or (is_vouched and is_proxied(request)))

    async def _logout(self, request: web.Request) -> web.Response:
        response = web.json_response({})
        if not self._from_another_site(request):
            response.del_cookie(self._cookie)
            response.cookies[self._cookie]["path"] = "" if request.path == "/logout" else "/"
        return response

    async def _station(self, request: web.Request) -> web.Response:
        network, table, user = self._monitor.network, self._monitor.connection.table, self._user(request)
        routes = [
            {
                "id": route.id,
                "from": route.signal.name,
                "to": (last := table.legs(route)[-1]).to,
                "to_kind": "signal" if last.next_signal else "end",
                "segments": [each.id for each in route.segments],
                "automatic": route in table.automatic,
                "permanent": route in table.permanent,
            }
            for route in table.routes.values()
        ]
        return web.json_response(
            {
                "station": network.station.name,
                "configuration": network.station.configuration_hash.hex(),
                "user": user and {"name": user.name, "role": user.role},
                "panel_word": user and _panel_word(user),
                "roles": {name: verb.role for name, verb in VERBS.items()},
                "routes": routes,
                "undetected_points": [name for each in network.io.values() for name in each.undetected_points()],
                **geometry_of(Line.of(table)),
                "levers": network.station.equipment.levers,
                "links": {name: link.neighbour for name, link in network.station.lineside.links.items()},
                "work_zones": list(network.station.lineside.work_zones),
                "check_in": network.station.lineside.checked,
                "local_panel": table.has_local_panel,
                "controllers": network.controllers,
                "owners": self._monitor.live_state.owners(),
                "ends": network.station.ends,
                "line_speed": network.station.line_speed,
                "can": {name: list(VERBS[name].kinds) for name in ("fail", "wear")},
                "faults": self._monitor.faults.kinds if self._monitor.faults else {},
                "cycle_ms": network.station.presets.cycle_ms,
            }
        )

    async def _diagram(self, request: web.Request) -> web.Response:
        if self._drawing is None:
            self._drawing = asyncio.ensure_future(asyncio.to_thread(draw, self._monitor.network.station))
        return web.Response(text=await asyncio.shield(self._drawing), content_type="image/svg+xml")

    async def _state(self, request: web.Request) -> web.Response:
        return web.json_response(self._monitor.state())

    async def _trains(self, request: web.Request) -> web.Response:
        return web.json_response({"trains": await trains_of(self._monitor.network)})

    async def _scenario(self, request: web.Request) -> web.Response:
        try:
            return web.json_response({"scenario": await scenario_of(self._monitor.network)})
        except NoAnswerError as error:
            return error_reply(409, str(error))

    async def _telegrams(self, request: web.Request) -> web.Response:
        if len(ends := request.query.getall("link", [])) != 2:
            return error_reply(400, "give 'link' twice, with a unit at each end")
        try:
            followed = self._monitor.link_watch.look(link_between(ends[0], ends[1], self._monitor.network.ids))
        except InputError as error:
            return error_reply(404, error.problems[0].cause)
        telegrams = sorted(followed.telegrams, key=lambda each: each["at_ms"])
        return web.json_response({"telegrams": telegrams, "votes": list(followed.ballots)})

    async def _why(self, request: web.Request) -> web.Response:
        signal = request.query.get("signal", "")
        if signal not in self._monitor.network.station.signals:
            return error_reply(404, "there is no such signal")
        state, trains = self._monitor.live_state, self._monitor.occupants()
        return web.json_response(
            {"signal": signal, "cause": state.cause(signal, trains), "routes": state.why(signal, trains)}
        )

    async def _relays(self, request: web.Request) -> web.Response:
        try:
            return web.json_response({"relays": await self._circuits.labels()})
        except OSError as error:
            return error_reply(503, str(error))

    async def _circuit(self, request: web.Request) -> web.Response:
        relay = request.query.get("relay", "")
        try:
            drawn = await self._circuits.drawn(relay)
        except OSError as error:
            return error_reply(503, str(error))
        if drawn is None:
            return error_reply(404, "there is no such relay")
        up = self._monitor.live_state.are_up(drawn.relays)
        return web.json_response({"relay": relay, "meaning": drawn.meaning, "svg": drawn.svg, "up": up})

    async def _metrics(self, request: web.Request) -> web.Response:
        headers = {"Content-Type": "text/plain; version=0.0.4; charset=utf-8"}
        return web.Response(body=metrics(self._monitor.state()).encode(), headers=headers)

    async def _timetable(self, request: web.Request) -> web.Response:
        """Any command, but a user's may be as long as a timetable is."""
        return await self._command(
            request.clone(client_max_size=MAX_TIMETABLE_BYTES) if self._user(request) else request
        )

    async def _command(self, request: web.Request) -> web.Response:
        commands, user = self._monitor.commands, self._user(request)
        try:
            command: Any = json.loads(await request.read())
        except (ValueError, RecursionError):
            command = None
        command = command if isinstance(command, dict) else {}
        if user is None:
            commands.turn_away(command, "web", "unauthenticated", "no login")
            return error_reply(401, "log in to give commands")
        if self._from_another_site(request):
            reply = commands.turn_away(command, "web", "forbidden", "it came from another site's page")
        elif request.content_type != "application/json" or not command:
            reply = commands.turn_away(command, "web", "invalid", "send a JSON object, as application/json")
        else:
            # A caller that hangs up must not leave a command half done.
            reply = await asyncio.shield(commands.submit(user, "web", command))
        return web.json_response(reply, status=STATUS.get(reply["result"], 409))
