"""From whatever holds a program's pixels to a frame's fields and bytes.

How a value is read follows from its type and from `format`, never from how large it happens to
be: a dark frame must mean the same as a bright one. A value that does not fit is refused.
"""

from __future__ import annotations

from itertools import islice

from lightd.client.colors import TOP, TOP_16, level, plain_color
from lightd.errors import LightdError
from lightd.protocol import MAX_PAYLOAD_BYTES

TYPE_CHECKING = False  # typing is slow to import
if TYPE_CHECKING:
    from typing import Any

    Frame = tuple[dict[str, Any], bytes]

_MOST_COLORS = MAX_PAYLOAD_BYTES // 3  # stops the reading of an endless iterator
_VALUES = {None: (3, 4), "rgb": (3,), "rgbw": (4,), "rgb16": (3,), "rgbc": (4,)}


def frame_fields(pixels: Any, format: str | None) -> Frame:
    if isinstance(pixels, list | tuple):
        return _from_colors(pixels, format)
    try:
        view = memoryview(pixels)
    except (TypeError, ValueError):
        view = None
    if view is not None and view.format == "B":
        return _from_bytes(view.tobytes(), view.shape or (), format)
    if hasattr(pixels, "getbands"):
        from lightd.client.images import image_bytes

        payload, format = image_bytes(pixels, format)
        return _framed(payload, (pixels.height, pixels.width, 3), format)
    if hasattr(pixels, "__array__") and pixels.__array__().dtype.kind not in "UO":  # text, objects
        from lightd.client.arrays import array_bytes

        return _framed(*array_bytes(pixels, format))
    if view is not None and view.ndim == 1 and view.format in "bhH":
        return _framed(_packed_levels(view.tolist(), format), (), format)
    return _from_colors(_listed(pixels), format)


def _from_bytes(payload: bytes, shape: tuple[int, ...], format: str | None) -> Frame:
    if format == "rgb16" and len(shape) > 1:
        if shape[-1] != 6:
            raise _refused('uint8 values are not 16 bits wide; leave out format="rgb16"')
        shape = (*shape[:-1], 3)
    return _framed(payload, shape, format)


def _framed(payload: bytes, shape: tuple[int, ...], format: str | None) -> Frame:
    """`shape` is an array's: its last number counts a pixel's values, unless it is the only one."""
    fields: dict[str, Any] = {"format": format, "bytes": len(payload)}
    if len(shape) > 1:
        if shape[-1] not in _VALUES.get(format, shape):
            raise _refused(
                f"the array's shape is {shape}, with {shape[-1]} values a pixel; give it the "
                "shape (pixels, 3) or (rows, columns, 3), with 4 in place of 3 for rgbw"
            )
        if shape[-1] == 4 and not format:
            fields["format"] = "rgbw"
        if len(shape) == 3:
            fields["shape"] = _rows_and_columns(shape[0], shape[1])
    return fields, payload


def _rows_and_columns(rows: int, columns: int) -> tuple[int, int] | None:
    """For the daemon to hold against the target. A single line of pixels fits any layout."""
    return (rows, columns) if rows > 1 and columns > 1 else None


def _listed(pixels: Any) -> list[Any]:
    if not isinstance(pixels, str | dict | set | frozenset):
        try:
            colors = iter(pixels)
        except (TypeError, NotImplementedError):
            pass
        else:
            if len(listed := list(islice(colors, _MOST_COLORS + 1))) > _MOST_COLORS:
                message = f"over {_MOST_COLORS} colors; end the iterator with itertools.islice"
                raise LightdError("limit", message)
            return listed
    raise _refused(
        f"a {type(pixels).__name__} is not a frame; send bytes, an array, an image or a list of "
        "colors, or use fill() for one color"
    )


def _from_colors(colors: list[Any] | tuple[Any, ...], format: str | None) -> Frame:
    try:  # the usual list needs no more than this
        (values,) = {len(color) for color in colors}
        if format in (None, "rgb", "rgbw", "rgbc") and values in _VALUES[format]:
            payload = b"".join([bytes(list(color)) for color in colors])
            return _framed(payload, (len(colors), values), format)
    except (TypeError, ValueError):
        pass
    if isinstance(colors, tuple) and format != "native" and _is_one_color(colors):
        raise _refused(f"{colors} is one color; use fill(), or put the frame's pixels in a list")
    if colors and _is_row(colors[0]):
        return _from_rows([_listed(row) for row in colors], format)
    if format == "rgb16" and any(isinstance(color, str) for color in colors):
        raise _refused('colors written as text have 8 bits; leave out format="rgb16"')
    plain = [plain_color(color, format) for color in colors]
    lengths = {len(color) if isinstance(color, list) else 0 for color in plain}
    if len(lengths) == 1 and (values := lengths.pop()) in _VALUES.get(format, ()):
        payload = _packed_levels([value for color in plain for value in color], format)
        return _framed(payload, (len(plain), values), format)
    if format == "rgb16" and plain:
        raise _refused("a pixel of rgb16 is three levels, each from 0 to 65535")
    return {"format": format, "pixels": plain}, b""  # the daemon reads text, and knows the dies


def _from_rows(rows: list[list[Any]], format: str | None) -> Frame:
    if len(lengths := {len(row) for row in rows}) > 1:
        raise _refused(f"the rows have {min(lengths)} to {max(lengths)} pixels; make them equal")
    colors = [color for row in rows for color in row]
    if colors and _is_row(colors[0]):
        raise _refused("the lists are nested too deeply; send one picture: a list of rows")
    fields, payload = _from_colors(colors, format)
    return fields | {"shape": _rows_and_columns(len(rows), len(rows[0]))}, payload


def _is_row(first: Any) -> bool:
    """Whether this holds colors, and not one color's levels."""
    if isinstance(first, list | tuple):
        return any(hasattr(item, "__len__") for item in first)
    return getattr(first, "ndim", 0) > 1


def _is_one_color(values: tuple[Any, ...]) -> bool:
    are_levels = all(isinstance(it, int | float) and 0 <= it <= TOP for it in values)
    return len(values) in (3, 4) and are_levels and any(values)


def _packed_levels(levels: list[Any], format: str | None) -> bytes:
    if format == "rgb16":
        return b"".join([level(value, TOP_16).to_bytes(2, "little") for value in levels])
    try:
        return bytes(levels)
    except ValueError:
        return bytes([level(value, TOP) for value in levels])  # names the one that does not fit


def _refused(message: str) -> LightdError:
    return LightdError("bad_frame", message)
