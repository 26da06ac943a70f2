"""The page's files, and its way past the password."""

from pathlib import Path

from lightd.errors import LightdError
from lightd.inputs.web.api import JsonHandler
from lightd.inputs.web.handlers import Handler

FOLDER = Path(__file__).with_name("page")
_TYPES = {
    ".html": "text/html; charset=utf-8",
    ".css": "text/css; charset=utf-8",
    ".js": "text/javascript; charset=utf-8",
    ".svg": "image/svg+xml",
}
_COOKIE_DAYS = 400  # the longest that browsers keep one


def read_files() -> dict[str, bytes]:
    """Read once, so that a slow card delays no frame, and no request ever names a path."""
    return {path.name: path.read_bytes() for path in FOLDER.iterdir() if path.suffix in _TYPES}


class Files(Handler):
    def initialize(self, files: dict[str, bytes]) -> None:
        self._files = files

    def get(self, name: str) -> None:
        name = name or "index.html"
        self.set_header("Content-Type", _TYPES[Path(name).suffix])
        self.set_header(
            "Content-Security-Policy",
            # Safari before 15.4 does not count a WebSocket as 'self'.
            f"default-src 'self'; connect-src 'self' ws://{self.request.host}; base-uri 'none'; "
            "form-action 'none'; frame-ancestors 'none'",
        )
        self.finish(self._files[name])

    head = get


def _cookie_name(handler: Handler) -> str:
    """A browser sends a host's cookies to all its ports, and each may have its own daemon."""
    return "lightd" + handler.request.host.rpartition("]")[2].partition(":")[2]


async def is_unlocked(handler: Handler) -> bool:
    password, token = handler.site.password, handler.get_cookie(_cookie_name(handler), "")
    return not password or await password.is_token(token, handler.address)


class Session(JsonHandler):
    """A browser does not say why a WebSocket was refused, so the page asks here."""

    async def get(self) -> None:
        self.answer({"unlocked": await is_unlocked(self)})

    async def post(self) -> None:
        text, password = self.read_body().get("password"), self.site.password
        if password:
            if not (isinstance(text, str) and await password.is_password(text, self.address)):
                raise LightdError("unauthorized", "the password is wrong")
            self.set_cookie(
                _cookie_name(self),
                password.token,
                expires_days=_COOKIE_DAYS,
                httponly=True,
                samesite="Strict",
            )
        self.reply({"ok": True})
