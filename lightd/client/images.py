"""Reads a Pillow image of any mode, through its own methods: Pillow is never imported here."""

import math
import sys
from array import array
from typing import Any

from lightd.errors import LightdError

_WITH_ALPHA = ("RGBA", "LA", "PA", "P")  # a palette may hold alpha
_FOREIGN_ORDER = ("I;16B",) if sys.byteorder == "little" else ("I;16", "I;16L")


def image_bytes(image: Any, format: str | None) -> tuple[bytes, str]:
    """The image laid over black, row by row, and the format that it is in."""
    if format not in (None, "rgb", "rgb16"):
        message = f"an image is sent as rgb; for {format}, send numpy.asarray(image)"
        raise LightdError("bad_frame", message)
    if image.mode.startswith("I;16"):  # Pillow's own conversion would cut these off at 255
        return _gray_16(image), "rgb16"
    if image.mode in ("I", "F"):
        image = _gray_8(image)
    if image.mode == "La":
        image = image.convert("LA")
    if image.mode in _WITH_ALPHA or "transparency" in image.info:
        image = image.convert("RGBA").convert("RGBa")  # multiplies each color by its alpha
    if image.mode == "RGBa":
        rgb = bytearray(image.tobytes())
        del rgb[3::4]
        return bytes(rgb), "rgb"
    return image.convert("RGB").tobytes(), "rgb"


def _gray_16(image: Any) -> bytes:
    grays = array("H", image.tobytes())
    if image.mode in _FOREIGN_ORDER:
        grays.byteswap()
    if clear := image.info.get("transparency"):
        grays = array("H", [0 if gray == clear else gray for gray in grays])
    rgb = 3 * grays
    rgb[0::3] = rgb[1::3] = rgb[2::3] = grays
    if sys.byteorder == "big":
        rgb.byteswap()
    return rgb.tobytes()


def _gray_8(image: Any) -> Any:
    """Pillow's 32-bit modes hold levels from 0 to 255, but nothing keeps them there."""
    values = array("i" if image.mode == "I" else "f", image.tobytes())
    least, most = min(values, default=0), max(values, default=0)
    found = math.nan if math.isnan(sum(values)) else least if least < -0.5 else most
    if not -0.5 <= found < 255.5:
        raise LightdError(
            "bad_frame",
            f'an image of mode "{image.mode}" holds levels from 0 to 255, but this one has '
            f'{found:g}; scale it with .point(), or use .convert("I;16") if it has 16 bits',
        )
    # The conversion rounds down.
    return image.convert("F").point(lambda value: value + 0.5).convert("L")
