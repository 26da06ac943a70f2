import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lightd.errors import LightdError
from lightd.inputs.local.framing import Refusal, RequestReader
from lightd.inputs.local.outbox import encode_reply
from lightd.ops.fields import OPS, check_request
from tests.support import is_safe_to_print


def events(*chunks):
    reader, seen = RequestReader(), []
    for chunk in (*filter(None, chunks), b""):
        event = reader.feed(chunk)
        while event:
            refused = isinstance(event, Refusal)
            seen.append(event.error.code if refused else (event.fields, event.payload))
            event = reader.next()
    assert reader.ended
    return seen


@pytest.mark.parametrize(
    ("stream", "expected"),
    [
        (b'{"bytes":2}\n\n{{}\r\n\n{}', [({"bytes": 2}, b"\n{"), ({}, None), ({}, None)]),
        (b' \n\n\r\n\t\n {"bytes":1}\n\n\n', [({"bytes": 1}, b"\n")]),
        (b'{"bytes":0}\n', [({"bytes": 0}, b"")]),
        (b"hello\n[]\n\xff\n{}\n", ["bad_request"] * 3 + [({}, None)]),
        (b'{"bytes":-1}\n{}\n', ["bad_request"]),
        (b'{"bytes":true}\n{}\n', ["bad_request"]),
        (b'{"bytes":3}\nab', ["bad_frame"]),
        (b'{"bytes":99999999999}\n{}\n', ["limit"]),
    ],
)
def test_whole_and_byte_by_byte(stream, expected):
    assert events(stream) == events(*(bytes([byte]) for byte in stream)) == expected


def test_the_limits_are_exact():
    assert events(b"{}".ljust(65536) + b"\n") == [({}, None)]
    assert events(b"{}".ljust(65537) + b"\n{}\n") == ["limit"]
    for size, first in ((262144, ({"bytes": 262144}, bytes(262144))), (262145, "limit")):
        assert events(b'{"bytes":%d}\n' % size, bytes(size), b"{}\n") == [first, ({}, None)]


PIECES = [b'{"bytes":3}', b'{"op":"fill"}', b"\n", b"\r\n", b'{"bytes":', b"}", b"[", b"1e999"]


@given(st.lists(st.sampled_from(PIECES) | st.binary(max_size=4), max_size=20), st.integers(1, 9))
def test_any_stream_gives_the_same_events_however_it_is_split(pieces, size):
    stream = b"".join(pieces)
    assert events(stream) == events(*(stream[at : at + size] for at in range(0, len(stream), size)))


ANYTHING = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=2), inner),
    max_leaves=5,
)
KEYS = sorted({"id", "other", *(key for rules in OPS.values() for key in rules)} - {"bytes"})


@given(st.sampled_from(list(OPS)) | ANYTHING, st.dictionaries(st.sampled_from(KEYS), ANYTHING))
def test_any_request_is_valid_or_refused_in_strict_json(op, fields):
    request = RequestReader().feed(json.dumps({"op": op, **fields}).encode() + b"\n").fields
    try:
        assert check_request(request)["op"] == op
    except LightdError as error:
        reply = json.loads(encode_reply(error, request.get("id")), parse_constant=pytest.fail)
        assert reply["error"] == "bad_request"
        assert is_safe_to_print(reply["message"])


def test_repeated_headers_give_each_its_own_payload_however_many_there_are():
    wanted = [({"id": n % 40 // 2, "bytes": 1}, bytes([n])) for n in range(200)]
    requests = [json.dumps(fields).encode() + b"\n" + data for fields, data in wanted]
    assert events(b"".join(requests)) == events(*requests) == wanted
