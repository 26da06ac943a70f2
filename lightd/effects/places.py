"""Places tell an effect where a target's pixels are."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from lightd.color.temperature import Floats


class Places(NamedTuple):
    """In pixels, from the top left as seen. A strip is one row."""

    x: Floats
    y: Floats
    number: Floats  # in the frame
    width: int
    height: int


@lru_cache(maxsize=64)
def places_of(pixels: int, width: int | None) -> Places:
    if width is None or width == 1:  # a single column is a strip too
        width = pixels
    number = np.arange(pixels, dtype=np.float64)
    y, x = np.divmod(number, width)
    for shared in (x, y, number):
        shared.flags.writeable = False
    return Places(x, y, number, width, -(-pixels // width))
