"""The page's files, and its way past the password."""

from pathlib import Path

from lightd.errors import LightdError
from lightd.inputs.web.api import JsonHandler
from lightd.inputs.web.guard import check_site
from lightd.inputs.web.handlers import Handler

FOLDER = Path(__file__).with_name("page")
_TYPES = {
    ".html": "text/html; charset=utf-8",
    ".css": "text/css; charset=utf-8",
    ".js": "text/javascript; charset=utf-8",
    ".svg": "image/svg+xml",
    ".png": "image/png",
    ".webmanifest": "application/manifest+json",
}
_COOKIE_DAYS = 400  # the longest that browsers keep one


def read_files() -> dict[str, bytes]:
    """Read once, so that a slow card delays no frame, and no request ever names a path."""
    return {path.name: path.read_bytes() for path in FOLDER.iterdir() if path.suffix in _TYPES}


class Files(Handler):
    def initialize(self, files: dict[str, bytes]) -> None:
        self._files = files

    def get(self, name: str) -> None:
        name, host = name or "index.html", self.request.host
        self.set_header("Content-Type", _TYPES[Path(name).suffix])
        self.set_header(
            "Content-Security-Policy",
            # Safari before 15.4 does not count a WebSocket as 'self'.
            f"default-src 'self'; connect-src 'self' ws://{host} wss://{host}; base-uri 'none'; "
            "form-action 'none'; frame-ancestors 'none'",
        )
        self.finish(self._files[name])

    head = get

    def answer(self, value: object) -> None:
        """A person who typed the page's address reads a refusal as a sentence, and not as JSON."""
        if isinstance(value, dict) and "text/html" in self.request.headers.get("Accept", ""):
            self.set_header("Content-Type", "text/plain; charset=utf-8")
            self.finish(f"lightd: {value['message']}\n")
        else:
            super().answer(value)


def _cookie_name(handler: Handler) -> str:
    """A browser sends a host's cookies to all its ports, and each may have its own daemon."""
    return "lightd" + handler.request.host.rpartition("]")[2].partition(":")[2]


async def is_unlocked(handler: Handler) -> bool:
    password, token = handler.site.password, handler.get_cookie(_cookie_name(handler), "")
    return not password or await password.is_token(token, handler.address)


class Session(JsonHandler):
    """A browser does not say why a WebSocket was refused, so the page asks here."""

    async def get(self) -> None:
        # A browser sends Origin with a WebSocket, but not with this request.
        check_site(self.request.host, self.get_query_argument("origin", None), self.site.hosts())
        if unlocked := await is_unlocked(self):
            self.site.check_room()
        else:
            self.clear_cookie(_cookie_name(self))  # or each further look would count as a guess
        self.answer({"unlocked": unlocked})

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
