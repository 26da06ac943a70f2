"""The page talks to the daemon over the WebSocket `/live`, which may change with any release.

The page sends requests of the socket protocol, and `{"watch": [NAME, ...]}` for the targets that
are on its screen. It gets each reply, `{"changes": {...}}` soon after one and at least every
second, and binary messages of pictures: for each, the lengths of its name (2 bytes) and of its RGB
(4), then both.
"""

import struct
from collections.abc import Iterable
from typing import Any

from lightd import bugs
from lightd.errors import LightdError
from lightd.inputs.web.api import carry_out, read_object
from lightd.inputs.web.files import is_unlocked
from lightd.inputs.web.handlers import Socket, to_json
from lightd.inputs.web.ticker import Round, Ticker
from lightd.inputs.web.view import View
from lightd.ops.fields import reply_fields
from lightd.ops.hub import Hub

PREVIEW_FPS = 30
MAX_WATCHED = 256
_STATE_GAP_S = 0.03
_HEARTBEAT_S = 1  # frame rate and current change without notice


class Audience:
    """All open pages. The state and each picture are worked out once, however many look."""

    def __init__(self, hub: Hub, has_password: bool) -> None:
        self.pages: set[Page] = set()
        self.state = Ticker(self._send_state, _STATE_GAP_S, _HEARTBEAT_S)
        self.pictures = Ticker(self._send_pictures, 1 / PREVIEW_FPS)
        self._hub, self.view = hub, View(hub, has_password)
        self._parts: dict[str, Any] = {}  # as last sent
        self._stop_observing = hub.observe(bugs.guarded(self._changed))

    def close(self) -> None:
        self._stop_observing()
        self.pages.clear()
        self.state.cancel()
        self.pictures.cancel()

    def _changed(self) -> None:
        if self.pages:
            self.state.soon()

    def _send_state(self) -> bool:
        """In one piece: a state from before a page's request must not follow the reply to it."""
        if ready := [page for page in self.pages if not page.is_behind]:
            parts = self.view.describe()
            changed = [name for name, part in parts.items() if part != self._parts.get(name)]
            for page in ready:
                page.show_state(parts, changed if page.parts is self._parts else parts)
            self._parts = parts
        return bool(self.pages)

    def _send_pictures(self) -> Round:
        ready = [page for page in self.pages if page.watched and not page.is_behind]
        pictures = {}
        for name in set().union(*(page.watched for page in ready)):
            pictures[name] = self._picture(name)
            yield
        for page in ready:
            page.show_pictures(pictures)
            yield
        return any(page.watched for page in self.pages)

    def _picture(self, name: str) -> bytes:
        try:
            rgb, label = self._hub.picture(name), name.encode()
        except LightdError:  # a reload removed the target, as the page is about to hear
            return b""
        return struct.pack(">HI", len(label), len(rgb)) + label + rgb


class Page(Socket):
    def initialize(self, audience: Audience) -> None:
        self.watched: dict[str, bytes] = {}  # with the picture that the page has of each
        self.parts: dict[str, Any] = {}  # the state that it has
        self._audience = audience

    async def authorize(self) -> None:
        if not await is_unlocked(self):
            raise LightdError("unauthorized", 'the password is missing; enter it at "/"')

    def open(self, *args: str, **kwargs: str) -> None:
        super().open()
        self._audience.pages.add(self)
        self._audience.state.soon()

    def on_close(self) -> None:
        super().on_close()
        self._audience.pages.discard(self)

    async def on_message(self, message: str | bytes) -> None:
        try:
            fields = read_object(message)
        except LightdError as error:
            reply = reply_fields(error)
        else:
            if isinstance(names := fields.get("watch"), list):
                known = (it for it in names[:MAX_WATCHED] if type(it) is str and it in self.parts)
                self.watched = {name: self.watched.get(name, b"") for name in known}
                self._audience.pictures.soon()
                return
            reply = await carry_out(self.site.hub, fields)
        self._audience.state.soon()
        self.send(to_json(reply))

    def show_state(self, parts: dict[str, Any], names: Iterable[str]) -> None:
        self.send(to_json({"changes": {name: parts[name] for name in names}}))
        self.parts = parts

    def show_pictures(self, pictures: dict[str, bytes]) -> None:
        new = {
            name: pictures[name]
            for name, shown in self.watched.items()
            if pictures.get(name, shown) != shown
        }
        if new:
            self.watched |= new
            self.send(b"".join(new.values()))
