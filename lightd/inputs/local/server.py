"""Carries out the socket's ops."""

import asyncio
import contextlib
import socket
import time
from typing import Any, NamedTuple, Protocol

from lightd.arrays import Bytes
from lightd.color.pixels import Pixels, from_bytes
from lightd.errors import LightdError
from lightd.inputs.accept import Acceptor
from lightd.inputs.local.connection import Connection, Reply, encode_reply
from lightd.inputs.local.frames import read_color, read_pixels
from lightd.inputs.local.framing import Request
from lightd.inputs.local.requests import check_request
from lightd.inputs.local.watch import DEFAULT_FPS, Watch
from lightd.protocol import DEFAULT_LAYER, MAX_CONNECTIONS
from lightd.scene.fades import Period
from lightd.scene.layers import LayerOptions
from lightd.scene.scene import Place, Scene
from lightd.scene.stack import Stack
from lightd.scene.targets import Target

_REFUSAL_LINGER_S = 1  # so that the client's first write does not fail before it reads why


class Backend(Protocol):
    def status(self) -> Reply: ...

    def reload(self) -> None: ...

    def picture(self, name: str) -> bytes: ...


class Route(NamedTuple):
    """A frame's header, checked. It holds for as long as the scene has the same places."""

    places: dict[str, Place]
    stack: Stack
    target: Target
    width: int
    kind: int | Bytes
    offset: int
    options: LayerOptions
    wait: bool
    id: object


class Server:
    def __init__(self, listener: socket.socket, scene: Scene, backend: Backend) -> None:
        self._scene, self._backend = scene, backend
        self._connections: set[Connection] = set()
        self._refused: set[socket.socket] = set()
        self._acceptor = Acceptor(listener, self._admit)

    def close(self) -> None:
        self._acceptor.close()
        for connection in list(self._connections):
            connection.close()

    def forget(self, connection: Connection) -> None:
        self._connections.discard(connection)
        self._scene.disconnect(connection)

    def handle(self, request: Request, connection: Connection) -> None:
        fields, payload = request
        route: Route | None = fields.memo
        try:
            if route and payload and route.places is self._scene.places:
                self._frame(route, from_bytes(payload, route.width, route.kind), connection)
            elif (op := check_request(fields)) == "frame":
                self._frame(*self._route(request, connection), connection)
            else:
                connection.reply(self._command(op, fields, connection), fields.get("id"))
        except LightdError as error:
            connection.reply(error, fields.get("id"))

    def _route(self, request: Request, connection: Connection) -> tuple[Route, Pixels]:
        fields, payload = request
        place = self._scene.find(fields.get("target"))
        pixels = read_pixels(fields, payload, place)
        fields.memo = route = Route(
            self._scene.places,
            *place,
            width=pixels.values.shape[1],
            kind=pixels.kind,
            offset=fields.get("offset") or 0,
            options=_layer_options(fields, connection),
            wait=bool(fields.get("wait")),
            id=fields.get("id"),
        )
        return route, pixels

    def _frame(self, route: Route, pixels: Pixels, connection: Connection) -> None:
        now, receipt = time.monotonic(), None
        with self._scene.lock:
            if route.wait:  # a refusal must come before the reply has a place in line
                route.stack.check_room(route.target, route.options.name, now)
                receipt = connection.receipt(route.id)
            route.stack.write(route.target, pixels, route.offset, route.options, now, receipt)

    def _command(self, op: str, fields: dict[str, Any], connection: Connection) -> Reply:
        name, period = fields.get("target"), Period(time.monotonic(), fields.get("fade_s") or 0)
        if op == "status":
            return self._backend.status()
        if op == "fill":
            color = read_color(fields.get("color"))
            self._scene.fill(name, color, _layer_options(fields, connection), period)
        elif op == "set":
            self._scene.set(name, fields.get("on"), fields.get("brightness"), period)
        elif op == "release":
            self._scene.release(name, fields.get("layer") or DEFAULT_LAYER, period)
        elif op == "watch":
            name = self._scene.find(name).target.name
            Watch(connection, name, fields.get("fps") or DEFAULT_FPS, self._backend.picture)
        else:
            self._backend.reload()
        return {}

    def _admit(self, peer: socket.socket, address: object) -> None:
        if len(self._connections) < MAX_CONNECTIONS:
            self._connections.add(Connection(peer, self))
            return
        message = f"lightd already has {MAX_CONNECTIONS} connections, the most allowed; close some"
        with contextlib.suppress(OSError):
            peer.send(encode_reply(LightdError("limit", message)))
            peer.shutdown(socket.SHUT_WR)
        if len(self._refused) < MAX_CONNECTIONS:
            self._refused.add(peer)
            asyncio.get_running_loop().call_later(_REFUSAL_LINGER_S, self._dismiss, peer)
        else:
            peer.close()

    def _dismiss(self, peer: socket.socket) -> None:
        self._refused.discard(peer)
        peer.close()


def _layer_options(fields: dict[str, Any], connection: Connection) -> LayerOptions:
    get = fields.get
    name = get("layer") or DEFAULT_LAYER
    return LayerOptions(name, get("priority"), get("ttl_s"), get("release_on_close"), connection)
