"""What every route has in common: the guards, the limits, and refusals in the socket's form."""

import contextlib
import json
import logging
from collections.abc import Awaitable, Callable, Sequence
from types import TracebackType
from typing import Any, NamedTuple

from tornado.httputil import HTTPServerRequest
from tornado.web import Application, HTTPError, RequestHandler, stream_request_body
from tornado.websocket import WebSocketClosedError, WebSocketHandler

from lightd import bugs
from lightd.errors import LightdError
from lightd.inputs.door import Door
from lightd.inputs.web.connections import MAX_BODY_BYTES, MAX_WEBSOCKETS
from lightd.inputs.web.guard import check_site
from lightd.inputs.web.password import Password
from lightd.inputs.web.turnstile import Stream
from lightd.ops.fields import Fields, bad_request, reply_fields
from lightd.ops.hub import Hub
from lightd.text import quoted

# These would quote a malformed header, password and all, and write a line for every request.
for _name in ("tornado.access", "tornado.general"):
    logging.getLogger(_name).disabled = True

Route = tuple[str, type[RequestHandler], dict[str, Any]]

_STATUS = {  # of an error's code; any other is 400
    "unauthorized": 401,
    "forbidden": 403,
    "unknown_target": 404,
    "not_found": 404,
    "config": 409,
    "limit": 409,
    "too_large": 413,
    "not_json": 415,
    "too_many_guesses": 429,
    "internal": 500,
    "busy": 503,
    "device": 503,
}


class Site(NamedTuple):
    hub: Hub
    door: Door
    password: Password | None
    hosts: Callable[[], Sequence[str]]  # this Pi's names, beyond those that the guard knows
    websockets: set["Socket"]

    def check_room(self) -> None:
        """Raises LightdError unless one more WebSocket may open."""
        if len(self.websockets) >= MAX_WEBSOCKETS:
            message = f"{MAX_WEBSOCKETS} pages and apps are open, the most allowed; close some"
            raise LightdError("busy", message)


def to_json(value: object) -> str:
    return json.dumps(value, separators=(",", ":"))


class Handler(RequestHandler):
    """A LightdError that is raised in a route becomes its answer."""

    @property
    def site(self) -> Site:
        site: Site = self.settings["site"]
        return site

    @property
    def address(self) -> str:
        return self.request.remote_ip or ""

    def set_default_headers(self) -> None:
        self.set_header("Server", "lightd")
        self.set_header("Cache-Control", "no-cache")
        self.set_header("X-Content-Type-Options", "nosniff")

    def prepare(self) -> Awaitable[None] | None:
        check_site(self.request.host, self.request.headers.get("Origin"), self.site.hosts())
        return None

    def answer(self, value: object) -> None:
        self.set_header("Content-Type", "application/json")
        self.finish(to_json(value) + "\n")

    def reply(self, reply: Fields) -> None:
        """Answer in the socket's form, under the HTTP status that suits it."""
        self.set_status(200 if reply["ok"] else _STATUS.get(reply["error"], 400))
        if self.get_status() == 401:
            self.set_header("WWW-Authenticate", 'Bearer realm="lightd"')
        self.answer(reply)

    def write_error(self, status_code: int, **kwargs: Any) -> None:
        error = kwargs.get("exc_info", (None, None))[1]
        if isinstance(error, LightdError):
            if error.code != "not_found":  # browsers ask for icons of their own accord
                self.site.door.reject(self.address, error.message)
            self.reply(reply_fields(error))
        elif error and not isinstance(error, HTTPError):
            self.reply(reply_fields(bugs.report("web", error)))
        elif status_code == 405:
            message = f'{quoted(self.request.method)} is not for this path; POST requests to "/api"'
            self.answer(reply_fields(bad_request(message)))
        else:
            self.answer(reply_fields(bad_request(f"{status_code} {self._reason}")))

    def log_exception(
        self, typ: type[BaseException] | None, value: BaseException | None, tb: TracebackType | None
    ) -> None:
        if value and not isinstance(value, LightdError | HTTPError):
            bugs.report("web", value)


class Socket(Handler, WebSocketHandler):
    """Nothing is queued for a slow reader: while it `is_behind`, it is passed over."""

    async def prepare(self) -> None:
        super().prepare()
        await self.authorize()
        self.site.check_room()

    async def authorize(self) -> None:
        """Raises LightdError."""

    def check_origin(self, origin: str) -> bool:
        return True  # `prepare` has checked it, and more strictly

    def open(self, *args: str, **kwargs: str) -> None:
        assert self.ws_connection
        assert isinstance(self.ws_connection.stream, Stream)
        self._stream = self.ws_connection.stream
        self._stream.is_websocket = True
        self.site.websockets.add(self)

    def on_close(self) -> None:
        self.site.websockets.discard(self)

    @property
    def is_behind(self) -> bool:
        return self._stream.writing()

    def send(self, message: str | bytes) -> None:
        with contextlib.suppress(WebSocketClosedError):
            sending = self.write_message(message, binary=isinstance(message, bytes))
            # An error that nobody takes would count as a bug.
            sending.add_done_callback(lambda it: it.cancelled() or it.exception())


class NotFound(Handler):
    def prepare(self) -> None:
        super().prepare()
        raise LightdError("not_found", 'nothing is here; the page is at "/", and the API at "/api"')


@stream_request_body
class TooLarge(Handler):
    """Answers as soon as the headers are in."""

    def prepare(self) -> None:
        raise LightdError("too_large", "a body is 64 KiB at most; send a long frame in parts")


class Router(Application):
    def __init__(self, site: Site, routes: Sequence[Route]) -> None:
        super().__init__(
            list(routes),
            site=site,
            default_handler_class=NotFound,
            websocket_max_message_size=MAX_BODY_BYTES,
        )

    def find_handler(self, request: HTTPServerRequest, **kwargs: Any) -> Any:
        length = request.headers.get("Content-Length", "")
        if length.isdecimal() and int(length[:20]) > MAX_BODY_BYTES:
            return self.get_handler_delegate(request, TooLarge)
        return super().find_handler(request, **kwargs)
