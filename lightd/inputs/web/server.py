"""The web input is everything that the `[web]` table starts."""

import re
import socket
from contextlib import ExitStack, closing, suppress
from typing import TYPE_CHECKING, Any

from lightd.config.passwords import read_password
from lightd.errors import LightdError
from lightd.inputs.door import Door
from lightd.inputs.port import Port
from lightd.inputs.web.password import Password
from lightd.ops.hub import Hub
from lightd.plan import Plan
from lightd.text import missing_package

if TYPE_CHECKING:
    from lightd.inputs.web.connections import Connections
    from lightd.inputs.web.live import Audience
    from lightd.inputs.wled.service import Wled


class WebInput:
    """It fails alone: whatever keeps it from listening is its `error`, and is tried again."""

    def __init__(self, plan: Plan, hub: Hub) -> None:
        assert plan.config.web
        self.config = plan.config.web
        self._plan, self._hub = plan, hub
        self._door = Door("web", self.config.allow)
        self._password: str | None = None
        self._connections: Connections | None = None
        self._audience: Audience | None = None
        self._wled: Wled | None = None
        self._port = self._open()

    def status(self) -> dict[str, Any]:
        return {
            "bind": self.config.bind,
            "port": self.config.port,
            "connections": len(self._connections.open_streams()) if self._connections else 0,
            "wled": self._wled.status() if self._wled else None,
            "rejects": self._door.rejects,
            "last_reject": self._door.last_reject,
            "error": self._port.error,
        }

    def warnings(self) -> list[str]:
        return self._wled.warnings() if self._wled else []

    def follow(self, plan: Plan) -> None:
        """After a reload that left `[web]` as it was. The password's file is read again."""
        self._plan = plan
        with suppress(LightdError):
            if read_password(self.config) == self._password:
                if self._audience:
                    self._audience.view.forget()
                if self._wled:
                    self._wled.follow(plan)
                return
        self.close()
        self._port = self._open()

    def close(self) -> None:
        self._port.close()
        self._connections = self._audience = self._wled = None

    def _hosts(self) -> tuple[str, ...]:
        from_avahi = self._wled and self._wled.announcement.host  # where WLED's clients are sent
        return (*self.config.hosts, from_avahi) if from_avahi else self.config.hosts

    def _open(self) -> Port:
        return Port("web", "port", (self.config.bind, self.config.port), self._listen)

    def _listen(self, opened: ExitStack) -> None:
        self._password = read_password(self.config)
        listener = opened.enter_context(socket.create_server((self.config.bind, self.config.port)))
        try:
            self._serve(listener, opened)
        except ModuleNotFoundError as error:
            raise LightdError("config", missing_package(str(error.name), "web")) from None

    def _serve(self, listener: socket.socket, opened: ExitStack) -> None:
        from lightd.inputs.web import api, connections, files, handlers, live

        page, audience = files.read_files(), live.Audience(self._hub, self._password is not None)
        self._audience = opened.enter_context(closing(audience))
        routes: list[handlers.Route] = [
            ("/api/?", api.Api, {}),
            ("/live", live.Page, {"audience": audience}),
            ("/session", files.Session, {}),
            (f"/(|{'|'.join(map(re.escape, page))})", files.Files, {"files": page}),
        ]
        if self.config.wled:
            from lightd.inputs.wled.service import Wled

            self._wled = opened.enter_context(closing(Wled(self._plan, self._hub, self._door)))
            routes += self._wled.routes
        password = None if self._password is None else Password(self._password)
        site = handlers.Site(self._hub, self._door, password, self._hosts, set())
        router = handlers.Router(site, routes)
        self._connections = connections.Connections(listener, router, self._door)
        opened.callback(self._connections.close)
