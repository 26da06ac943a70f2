"""The color of a temperature, and the mix of white dies that makes it."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lightd.chips import Die
from lightd.parsing.colors import MAX_KELVIN, MIN_KELVIN

Floats = NDArray[np.float64]

KELVINS = 1e6 / np.linspace(1e6 / MIN_KELVIN, 1e6 / MAX_KELVIN, 476)  # two mired apart
LUMINANCE = np.array([0.2126, 0.7152, 0.0722])  # of the sRGB primaries
_XYZ_TO_SRGB = np.array(
    [[3.2406, -1.5372, -0.4986], [-0.9689, 1.8758, 0.0415], [0.0557, -0.2040, 1.0570]]
)


def _locus(kelvin: ArrayLike) -> tuple[Floats, Floats]:
    """The black body in CIE 1960 u and v, by Krystek's 1985 approximation."""
    t = np.asarray(kelvin, np.float64)
    u = (0.860117757 + 1.54118254e-4 * t + 1.28641212e-7 * t**2) / (
        1 + 8.42420235e-4 * t + 7.08145163e-7 * t**2
    )
    v = (0.317398726 + 4.22806245e-5 * t + 4.20481691e-8 * t**2) / (
        1 - 2.89741816e-5 * t + 1.61456053e-7 * t**2
    )
    return u, v


def xy_to_rgb(x: ArrayLike, y: ArrayLike) -> Floats:
    """Linear sRGB with its largest part 1, a row for each primary."""
    xyz = np.array([x, y, 1 - np.add(x, y)])
    rgb = np.maximum(np.einsum("ij,j...->i...", _XYZ_TO_SRGB, xyz), 0)
    return np.asarray(rgb / rgb.max(axis=0))


def kelvin_to_rgb(kelvin: ArrayLike) -> Floats:
    u, v = _locus(kelvin)
    scale = 2 * u - 8 * v + 4
    return xy_to_rgb(3 * u / scale, 2 * v / scale)


def warmest_first(dies: Sequence[Die]) -> list[int]:
    return sorted(range(len(dies)), key=lambda index: dies[index].xy or (0, 0), reverse=True)


def lumen_shares(dies: Sequence[Die]) -> Floats:
    """For each of KELVINS, the share of the lumens that each die gives.

    Two neighbors are mixed so that the light lies on that temperature's isotherm, the line that
    crosses the black-body curve at right angles. Beyond the dies' range one die does it all.
    """
    u, v = _locus(KELVINS)
    ahead_u, ahead_v = _locus(KELVINS + 1)

    def coolness(die: Die) -> Floats:
        """How far a lumen of this die pulls a mix to the cool side of each isotherm."""
        assert die.xy
        x, y = die.xy
        weight = 12 * y - 2 * x + 3
        return ((4 * x - u * weight) * (ahead_u - u) + (6 * y - v * weight) * (ahead_v - v)) / y

    order = warmest_first(dies)
    shares = np.zeros((len(dies), len(KELVINS)))
    shares[order[0]] = 1
    for warm, cool in pairwise(order):
        below, above = coolness(dies[warm]), coolness(dies[cool])
        between = (below < 0) & (above > 0)
        part = np.where(above <= 0, 1.0, 0.0)
        part[between] = below[between] / (below - above)[between]
        shares[cool] = part * shares[warm]
        shares[warm] -= shares[cool]
    return shares
