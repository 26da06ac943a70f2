"""`POST /api` takes one request of the socket protocol, and gives its reply."""

import contextlib

from lightd import bugs
from lightd.errors import LightdError
from lightd.inputs.web.handlers import Handler
from lightd.ops.fields import Fields, bad_request, parse_request, reply_fields
from lightd.ops.hub import Hub

_NEED_A_CONNECTION = {
    "bytes": 'send the frame\'s colors as "pixels"',
    "release_on_close": 'give the layer a "ttl_s"',
}


def read_object(body: str | bytes) -> Fields:
    """Raises LightdError, without the socket's quote of the text: a password may be in it."""
    try:
        return parse_request(body.encode() if isinstance(body, str) else body)
    except LightdError:
        raise bad_request('send one JSON object, such as {"op": "status"}') from None


async def carry_out(hub: Hub, fields: Fields) -> Fields:
    """The reply that the socket would give."""
    try:
        for key, fix in _NEED_A_CONNECTION.items():
            if fields.get(key) not in (None, False):
                raise bad_request(f'"{key}" needs the socket; here, {fix}')
        return reply_fields(await hub.ask(fields), fields.get("id"))
    except LightdError as error:
        return reply_fields(error, fields.get("id"))
    except Exception as error:
        return reply_fields(bugs.report("web", error), fields.get("id"))


class JsonHandler(Handler):
    def read_body(self) -> Fields:
        """A form on another site cannot send this content type."""
        kind = self.request.headers.get("Content-Type", "").partition(";")[0]
        if kind.strip().lower() != "application/json":
            raise LightdError("not_json", 'send the header "Content-Type: application/json"')
        return read_object(self.request.body)


class Api(JsonHandler):
    async def post(self) -> None:
        password = self.site.password
        if password and not await password.is_password(self._bearer(), self.address):
            message = 'the password is missing or wrong; send "Authorization: Bearer PASSWORD"'
            raise LightdError("unauthorized", message)
        self.reply(await carry_out(self.site.hub, self.read_body()))

    def _bearer(self) -> str:
        scheme, _, text = self.request.headers.get("Authorization", "").partition(" ")
        with contextlib.suppress(UnicodeError):
            text = text.encode("latin-1").decode()  # curl sends UTF-8, and Python Latin-1
        return text if scheme.lower() == "bearer" else ""
