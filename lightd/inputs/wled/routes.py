"""These handlers serve WLED's HTTP routes and its WebSocket."""

import numpy as np

from lightd.errors import LightdError
from lightd.inputs.web.api import read_object
from lightd.inputs.web.guard import own_name
from lightd.inputs.web.handlers import Handler, Route, Socket, to_json
from lightd.inputs.web.ticker import Ticker
from lightd.inputs.wled import win
from lightd.inputs.wled.device import Device
from lightd.inputs.wled.state import WledState
from lightd.ops.hub import Hub

MAX_PREVIEW_PIXELS = 1024
_PUSH_GAP_S, _PREVIEW_GAP_S = 0.1, 0.04


class Clients:
    """The apps on `/ws`, and the writes of all clients."""

    def __init__(self, hub: Hub, state: WledState, device: Device) -> None:
        self.device, self.state = device, state
        self.pushes = Ticker(self._push, _PUSH_GAP_S)
        self.previews = Ticker(self._preview, _PREVIEW_GAP_S)
        self._hub = hub
        self._apps: set[App] = set()

    def routes(self) -> list[Route]:
        paths = {
            r"/json/?(\w*)/?": Json,
            r"/presets\.json": Presets,
            "/ws": App,
            "/win(?:&.*)?": Win,
            "/(?:update|reset|edit|upload)": NoFirmware,
        }
        return [(path, handler, {"clients": self}) for path, handler in paths.items()]

    def attend(self, app: "App", is_there: bool) -> None:
        self._apps = self._apps | {app} if is_there else self._apps - {app}
        self.device.websockets = len(self._apps)

    def write(self, request: dict[str, object]) -> None:
        self.state.write(request)
        self.changed()  # some of the state is the translation's own, and the hub never hears of it

    def changed(self) -> None:
        for app in self._apps:
            app.is_stale = True
        if self._apps:
            self.pushes.soon()

    def follow(self) -> None:
        """After a reload. Home Assistant asks for new effects only while it has no WebSocket."""
        self.state.follow()
        if self.device.follow():
            for app in self._apps:
                app.close()
        self.changed()

    def close(self) -> None:
        self._apps.clear()
        self.pushes.cancel()
        self.previews.cancel()
        self.state.night_light.close()

    def _push(self) -> bool:
        if ready := [app for app in self._apps if app.is_stale and not app.is_behind]:
            ips = {app.own_ip for app in ready}
            messages = {ip: to_json(self.device.document("si", ip)) for ip in ips}
            for app in ready:
                app.is_stale = False
                app.send(messages[app.own_ip])
        return any(app.is_stale for app in self._apps)

    def _preview(self) -> bool:
        if ready := [app for app in self._apps if app.wants_previews and not app.is_behind]:
            rgb = b"".join(self._hub.picture(strip.name) for strip in self.state.strips)
            pixels = np.frombuffer(rgb, np.uint8).reshape(-1, 3)
            message = b"L\x01" + pixels[:: -(-len(pixels) // MAX_PREVIEW_PIXELS)].tobytes()
            for app in ready:
                app.send(message)
        return any(app.wants_previews for app in self._apps)


class WledHandler(Handler):
    def initialize(self, clients: Clients) -> None:
        self.clients, self.own_ip = clients, ""
        stream = getattr(self.request.connection, "stream", None)
        if stream and stream.socket:  # not if the client has hung up already
            self.own_ip = stream.socket.getsockname()[0]


class Json(WledHandler):
    def get(self, path: str) -> None:
        if (document := self.clients.device.document(path, self.own_ip)) is None:
            raise LightdError("not_found", "lightd has no such WLED document; try /json")
        self.answer(document)

    def post(self, path: str) -> None:
        """Under any content type, since WLED's clients do not all give one."""
        if path not in ("", "si", "state"):
            raise LightdError("forbidden", "only /json/state takes writes; edit lightd's config")
        self.clients.write(request := read_object(self.request.body))
        if request.get("v"):
            self.get("si" if path == "si" else "state")
        else:
            self.answer({"success": True})

    put = post  # Hyperion and HyperHDR


class Win(WledHandler):
    def get(self) -> None:
        win.refuse_browsers(self.request.headers)
        if request := win.read_request(self.request.uri or ""):
            self.clients.write(request)
        self.set_header("Content-Type", "text/xml")
        self.finish(win.write_answer(self.clients.state.read(), own_name(), request))


class Presets(WledHandler):
    def get(self) -> None:
        self.answer(self.clients.device.presets())


class NoFirmware(WledHandler):
    def prepare(self) -> None:
        raise LightdError("forbidden", "this is lightd, not WLED: it has no firmware or files")


class App(WledHandler, Socket):
    """It is only ever sent the state: the Android app cannot parse a success or an error."""

    is_stale = wants_previews = False

    def open(self, *args: str, **kwargs: str) -> None:
        super().open()
        self.clients.attend(self, True)
        self._refresh()

    def on_close(self) -> None:
        super().on_close()
        self.clients.attend(self, False)

    def on_message(self, message: str | bytes) -> None:
        if message in ("p", "ping"):
            self.send("pong")
            return
        try:
            request = read_object(message)
            if "lv" in request:
                self.wants_previews = bool(request.pop("lv"))
                self.clients.previews.soon()
            if request.pop("v", False):
                self._refresh()
            if request:
                self.clients.write(request)
        except LightdError as error:
            self.site.door.reject(self.address, error.message)

    def _refresh(self) -> None:
        self.is_stale = True
        self.clients.pushes.soon()
