"""Reads numpy arrays other than uint8. Imported only for a program that has sent one."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from lightd.client.colors import SLACK, TOP, TOP_16, packed_refusal
from lightd.errors import LightdError


def array_bytes(pixels: Any, format: str | None) -> tuple[bytes, tuple[int, ...], str | None]:
    """The bytes to send, their shape in values, and their format."""
    array = np.asarray(pixels)
    if array.dtype.kind not in "iuf" or not array.ndim:
        found = f"an array of {array.dtype}" if array.ndim else "a single number"
        raise _refused(f"{found} is not a frame; use an array of integers or floats")
    if array.dtype.kind == "f":
        if array.ndim == 1 and format != "native":
            raise _refused("a float array needs 3 or 4 values a pixel; use .reshape(-1, 3)")
        format = format or ("rgb16" if array.shape[-1] == 3 else None)
        array = _scaled(array, TOP_16 if format == "rgb16" else TOP)
    elif array.ndim == 1 and array.itemsize >= 4 and format not in ("native", "rgb16"):
        array = _unpacked(array, format == "rgbw")
    else:
        _check_levels(array, TOP_16 if format == "rgb16" else TOP)
    return array.astype("<u2" if format == "rgb16" else np.uint8).tobytes(), array.shape, format


def _scaled(array: NDArray[Any], top: int) -> NDArray[Any]:
    array = array.astype(np.float64)  # float16 cannot hold 65535
    least, most = array.min(initial=0), array.max(initial=0)
    if np.isnan(most):
        raise _refused("the array holds NaN; replace it, as numpy.nan_to_num does")
    if least < -SLACK or most > 1 + SLACK:
        found = least if least < -SLACK else most
        raise _refused(
            f"a float array runs from 0 to 1, but this one has {found:g}; "
            "divide levels by 255, or use .clip(0, 1)"
        )
    return np.asarray(np.rint(array * top))


def _unpacked(array: NDArray[Any], with_white: bool) -> NDArray[Any]:
    least, most = int(array.min(initial=0)), int(array.max(initial=0))
    if least < 0 or most > (0xFFFFFFFF if with_white else 0xFFFFFF):
        raise _refused(packed_refusal(least or most))
    white_red_green_blue = array.astype(">u4").view(np.uint8).reshape(-1, 4)
    return white_red_green_blue[:, [1, 2, 3, 0] if with_white else [1, 2, 3]]


def _check_levels(array: NDArray[Any], top: int) -> None:
    least, most = int(array.min(initial=0)), int(array.max(initial=0))
    if least < 0 or most > top:
        wider = ', or pass format="rgb16" for 16 bits' if not least and most <= TOP_16 else ""
        raise _refused(
            f"an integer array holds levels from 0 to {top}, but this one has {least or most}; "
            f"scale it, or use .clip(0, {top}){wider}"
        )


def _refused(message: str) -> LightdError:
    return LightdError("bad_frame", message)
