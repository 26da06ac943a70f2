"""Splits a connection's bytes into requests. Touches no socket.

A request is a line of JSON, followed by as many raw bytes as its "bytes" field says. The events
are the same however the stream is cut up.
"""

import functools
import re
from dataclasses import dataclass
from typing import NamedTuple

from lightd.errors import LightdError
from lightd.ops.fields import Fields, parse_request
from lightd.protocol import MAX_LINE_BYTES, MAX_PAYLOAD_BYTES
from lightd.text import quoted

MAX_SKIPPED_BYTES = 16 * 1024 * 1024  # a longer payload is taken for a stream gone astray
SHORT_LINE_BYTES = 512
_BLANK_LINES = re.compile(rb"(?:[^\S\n]{0,64}\n)+")  # skipped in one go, however many


_parse_short = functools.lru_cache(256)(parse_request)  # a stream of frames repeats its header


@dataclass(slots=True)
class Request:
    fields: Fields  # may be shared, so not to be changed
    payload: bytes | None
    line: bytes


class Refusal(NamedTuple):
    error: LightdError
    id: object = None


class RequestReader:
    def __init__(self) -> None:
        self.ended = False  # no more events will come
        self.unread = bytearray()
        self._at_end = False
        self._skip = 0
        self._header: Fields | None = None  # of a request whose payload is on its way
        self._line = b""
        self._last: Fields | None = None  # the header on that line, once its payload is complete
        self._last_size = 0

    def feed(self, data: bytes) -> Request | Refusal | None:
        """Gives the next event. Empty data is the end of the stream."""
        last, line = self._last, self._line
        if last and not self.unread and len(data) == self._last_size and data.startswith(line):
            return Request(last, data[len(line) :], line)  # a stream, keeping pace
        self.unread += data
        self._at_end = not data
        return self.next()

    def next(self) -> Request | Refusal | None:
        """The next event, or None until more is fed."""
        buffer = self.unread
        while self._header is None:
            if self._skip:
                skipped = min(self._skip, len(buffer))
                del buffer[:skipped]
                self._skip -= skipped
            if self.ended or not buffer:
                self.ended |= self._at_end
                return None
            end = buffer.find(b"\n", 0, MAX_LINE_BYTES + 1)
            if end < 0 and len(buffer) > MAX_LINE_BYTES:
                return self._give_up("limit", "a line is over 64 KiB; send long frames as bytes")
            if end < 0 and not self._at_end:
                return None
            line = bytes(buffer[: end + 1] if end >= 0 else buffer)
            self._line, self._last = line, None
            del buffer[: len(line)]
            if line.isspace():
                del buffer[: blanks.end() if (blanks := _BLANK_LINES.match(buffer)) else 0]
            elif event := self._read_line(line):
                return event
        header, size = self._header, self._header["bytes"]
        if len(buffer) >= size:
            payload, self._header = bytes(buffer[:size]), None
            del buffer[:size]
            self._last, self._last_size = header, len(self._line) + size
            return Request(header, payload, self._line)
        if self._at_end:
            cause = f"the connection ended after {len(buffer)} of {size} bytes; send them all"
            return self._give_up("bad_frame", cause, header.get("id"))
        return None

    def _read_line(self, line: bytes) -> Request | Refusal | None:
        try:
            fields = (_parse_short if len(line) <= SHORT_LINE_BYTES else parse_request)(line)
        except LightdError as error:
            return Refusal(error)
        size = fields.get("bytes")
        if size is None:
            return Request(fields, None, line)
        if type(size) is not int or size < 0:
            cause = f'"bytes" is {quoted(size)}; it must be the number of bytes that follow'
            return self._give_up("bad_request", cause, fields.get("id"))
        if size > MAX_PAYLOAD_BYTES:
            cause = f'"bytes" is {quoted(size)}; a payload is {MAX_PAYLOAD_BYTES} bytes at most'
            if size > MAX_SKIPPED_BYTES:
                return self._give_up("limit", cause, fields.get("id"))
            self._skip = size
            return Refusal(LightdError("limit", cause), fields.get("id"))
        self._header = fields
        return None

    def _give_up(self, code: str, message: str, id: object = None) -> Refusal:
        """The stream can no longer be followed."""
        self.ended, self._header, self._last = True, None, None
        self.unread.clear()
        return Refusal(LightdError(code, message), id)
