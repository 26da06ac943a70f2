"""The pixels of a frame request, held against the size of its target."""

from typing import Any

from lightd.color.pixels import Pixels, from_bytes, from_colors, kind_of
from lightd.errors import LightdError
from lightd.inputs.local.requests import bad_request
from lightd.parsing.colors import Color, are_bytes, parse_color
from lightd.protocol import pixel_bytes
from lightd.scene.scene import Place
from lightd.text import quoted


def read_pixels(fields: dict[str, Any], payload: bytes | None, place: Place) -> Pixels:
    format, colors = fields.get("format") or "rgb", fields.get("pixels")
    kind = kind_of(format, bool(fields.get("linear")))
    width = pixel_bytes(format, place.stack.palette.dies)
    if payload is not None and colors is None:
        if len(payload) % width:
            raise LightdError(
                "bad_frame",
                f"{len(payload)} bytes are not whole pixels: {format} takes {width} bytes a "
                f"pixel, {width * place.target.pixels} for all of {quoted(place.target.name)}",
            )
        _check_length(len(payload) // width, fields, place)
        return from_bytes(payload, width, kind)
    if colors is not None and payload is None:
        _check_length(len(colors), fields, place)
        if format == "native":
            return from_colors([_native(value, width) for value in colors], kind)
        return from_colors([read_color(value) for value in colors], kind)
    raise bad_request('a frame needs either "bytes" or "pixels", and not both')


def read_color(value: object) -> Color:
    try:
        return parse_color(value)
    except ValueError as error:
        raise bad_request(str(error)) from None


def _native(value: object, dies: int) -> Color:
    levels = value if isinstance(value, list) else [value] if type(value) is int else None
    color = read_color(value) if levels is None or not are_bytes(levels) else tuple(levels)
    if isinstance(color, int) or len(color) != dies:
        message = f"a native pixel of this strip is {dies} levels, one a die; found {quoted(value)}"
        raise LightdError("bad_frame", message)
    return color


def _check_length(count: int, fields: dict[str, Any], place: Place) -> None:
    offset, target = fields.get("offset") or 0, place.target
    if offset + count > target.pixels:
        raise LightdError(
            "bad_frame",
            f"{count} pixels at offset {offset} do not fit {quoted(target.name)}, which has "
            f'{target.pixels}; send fewer, or check "format"',
        )
