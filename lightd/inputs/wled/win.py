"""`/win&T=2&A=128` is WLED's older API, which Homebridge and wall buttons use.

Its requests are put into the terms of the JSON state, and answered in XML.
"""

import re
from html import escape
from typing import Any
from urllib.parse import unquote

from tornado.httputil import HTTPHeaders

from lightd.errors import LightdError
from lightd.inputs.wled.values import read_number

_BROWSERS_SEND = ("Origin", "Referer", "Sec-Fetch-Site", "Sec-Fetch-Dest")


def refuse_browsers(headers: HTTPHeaders) -> None:
    """A picture on any site could make this request, and need not say where it came from."""
    if (
        headers.get("User-Agent", "").startswith("Mozilla/")
        or headers.get("Accept", "").startswith("image/")
        or any(name in headers for name in _BROWSERS_SEND)
    ):
        message = "/win is not for browsers, since any site could set it off; POST to /json/state"
        raise LightdError("forbidden", message)


def read_request(uri: str) -> dict[str, Any]:
    given = dict(re.findall(r"[&?]([A-Z]+)=([^&]*)", unquote(uri)))
    entry: dict[str, Any] = {key.lower(): given[key] for key in ("FX", "SX", "IX") if key in given}
    if color := {key.lower(): given[key] for key in "RGBW" if key in given}:
        entry["col"] = [color]
    if entry and "SS" in given:
        entry["id"] = read_number(given["SS"], most=1 << 16)
    fade_ms = read_number(given.get("TT"), most=1 << 22)
    minutes = read_number(given.get("NL"))
    request = {
        "on": {"0": False, "1": True, "2": "t"}.get(given.get("T", "")),
        "bri": given.get("A"),
        "ps": given.get("PL"),
        "seg": entry or None,
        "tt": fade_ms and fade_ms // 100,
        "nl": None if minutes is None else {"on": minutes > 0, "dur": minutes or None},
    }
    return {key: value for key, value in request.items() if value is not None}


def write_answer(state: dict[str, Any], name: str, asked: dict[str, Any]) -> str:
    """It tells of the segment that was `asked` for, or else the first that is selected."""
    id = asked.get("seg", {}).get("id")
    segment = max(state["seg"], key=lambda it: (it["id"] == id, it["sel"]))
    (first, second, _), night = segment["col"], state["nl"]
    fields = [
        ("ac", state["bri"] if state["on"] else 0),
        *(("cl", level) for level in first[:3]),
        *(("cs", level) for level in second[:3]),
        *(("nl", int(night["on"])), ("nd", night["dur"]), ("nt", night["tbri"])),
        *((key, segment[key]) for key in ("fx", "sx", "ix")),
        ("wv", first[3] if first[3:] else -1),
        *(("ps", max(state["ps"], 0)), ("ds", escape(name)), ("ss", segment["id"])),
    ]
    body = "".join(f"<{tag}>{value}</{tag}>" for tag, value in fields)
    return f'<?xml version="1.0" ?><vs>{body}</vs>'
