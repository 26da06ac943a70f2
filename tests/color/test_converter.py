import warnings

import numpy as np
import pytest

from tests.support import dies, noise

with warnings.catch_warnings(action="ignore"):
    import colour

WWA = [((0.4405, 0.4053), 6), ((0.3135, 0.3237), 6), ((0.569, 0.4235), 1.5)]  # xy and lumens


def black_body(kelvin):
    """Linear sRGB with its largest part 1, from Planck's law."""
    xy = colour.UCS_uv_to_xy(colour.temperature.CCT_to_uv_Planck1900(kelvin))
    rgb = np.maximum(colour.XYZ_to_sRGB(colour.xy_to_XYZ(xy), apply_cctf_encoding=False), 0)
    return rgb / rgb.max()


def wwa_light(levels):
    """The temperature and the lumens of a WWA pixel."""
    xyz = sum(colour.xy_to_XYZ(xy) * lm * n / 255 for (xy, lm), n in zip(WWA, levels, strict=True))
    return colour.uv_to_CCT(colour.xy_to_UCS_uv(colour.XYZ_to_xy(xyz)))[0], xyz[1]


@pytest.mark.parametrize("level", [1, 0.8, 0.35])
def test_gamma_and_brightness_are_rounded_once(level):
    got = dies([(value, 0, 0) for value in range(256)], chip="sk6812-rgb", level=level)
    assert [red for red, _, _ in got] == [round(255 * (v / 255 * level) ** 2.2) for v in range(256)]


def test_a_native_linear_frame_is_unchanged():
    frame = [tuple(pixel) for pixel in noise(1, 50, 4).tolist()]
    assert dies(frame, format="native", linear=True) == frame


@pytest.mark.parametrize(
    ("white", "expected"),
    [
        ("subtract", [(0, 0, 0, 255), (0, 75, 155, 255), (255, 0, 0, 0)]),
        ("add", [(255, 180, 100, 255), (255, 255, 255, 255), (255, 0, 0, 0)]),
        ("none", [(255, 180, 100, 0), (255, 255, 255, 0), (255, 0, 0, 0)]),
    ],
)
def test_the_fourth_die(white, expected):
    colors = [(255, 180, 100), (255, 255, 255), (255, 0, 0)]
    assert dies(colors, gamma=1, white=white, white_point="#ffb464") == expected


def test_subtracting_keeps_the_color():
    colors, white = noise(2, 200, 3), black_body(3000)
    got = np.array(dies([tuple(c) for c in colors.tolist()], white_point=3000))
    assert np.abs(got[:, :3] + got[:, 3:] * white - 255 * (colors / 255) ** 2.2).max() < 2
    assert (got[:, :3].min(axis=1) == 0).sum() + (got[:, 3] == 255).sum() >= 200


@pytest.mark.parametrize(
    ("point", "color"), [("#ffb464", "#ffb464"), (2700, "2700K"), ("BW", "7000K")]
)
def test_the_white_point_itself_is_the_fourth_die_alone(point, color):
    assert dies([color], white_point=point) == [(0, 0, 0, 255)]


@pytest.mark.parametrize("chip", ["sk6812-rgby", "sc6812-rgba"])
def test_yellow_and_amber_dies_are_not_taken_for_white(chip):
    white, orange, blue = dies(["white", "orange", "blue"], chip=chip)
    assert white[2] == 255
    assert orange[3] > 200
    assert blue == (0, 0, 255, 0)


def test_rgbw_drives_the_fourth_die_as_given_or_adds_white():
    assert dies([(10, 20, 250, 30)], gamma=1) == [(10, 20, 250, 30)]
    assert dies([(10, 20, 250, 30)], gamma=1, chip="ws2812b") == [(40, 50, 255)]


@pytest.mark.parametrize("kelvin", [1000, 1500, 2000, 2700, 4000, 6500, 10000, 20000])
def test_temperatures_on_rgb_dies(kelvin):
    (got,) = dies([kelvin], chip="sk6812-rgb")
    assert np.abs(got - 255 * black_body(kelvin)).max() < 2.5


def test_the_wwa_lands_within_5_percent_and_clamps_beyond_its_dies():
    kelvins = list(range(2100, 6001, 100))
    for kelvin, levels in zip(kelvins, dies(kelvins, chip="sk6812-wwa"), strict=True):
        assert wwa_light(levels)[0] == pytest.approx(kelvin, rel=0.01)
        assert (max(levels), min(levels)) == (255, 0)
    assert dies([1000, 20000], chip="sk6812-wwa") == [(0, 0, 255), (0, 255, 0)]


@pytest.mark.parametrize("kelvin", [2300, 2700, 4000, 5500])
def test_rgb_on_a_wwa_keeps_its_warmth(kelvin):
    color = tuple(int(part) for part in np.rint(255 * black_body(kelvin) ** (1 / 2.2)))
    assert wwa_light(dies([color], chip="sk6812-wwa")[0])[0] == pytest.approx(kelvin, rel=0.03)


def test_rgb_keeps_its_lightness_on_white_strips():
    colors = [tuple(color) for color in noise(3, 30, 3).tolist()] + [(255, 255, 0), (255, 255, 255)]
    luminance = [
        colour.sRGB_to_XYZ((np.array(c) / 255) ** 2.2, apply_cctf_decoding=False)[1] for c in colors
    ]
    lumens = [np.dot(levels, [6, 6, 1.5]) / 255 for levels in dies(colors, chip="sk6812-wwa")]
    assert lumens == pytest.approx(6 * np.array(luminance), abs=0.03)
    white = [level for (level,) in dies([*colors, 2700], chip="lc8822-ww", hdr=False)]
    assert white == pytest.approx([*(255 * np.array(luminance)), 255], abs=0.55)


def test_balance_is_a_linear_gain_and_missing_ones_are_1():
    assert dies([(255, 255, 255, 255)], balance=[0.2, 0.4]) == [(51, 102, 255, 255)]


def ws2805_xyz(levels):
    """With whites of 2700 K and D65, each as bright as the three colors together."""
    colors = colour.sRGB_to_XYZ(np.array(levels[:3]) / 255, apply_cctf_decoding=False)
    whites = colour.xy_to_XYZ([(0.4599, 0.4106), (0.3127, 0.3290)])
    return colors + np.dot(levels[3:], whites) / 255


@pytest.mark.parametrize("kelvin", [1900, 2200, 2700, 3000, 4000, 5000, 6500, 9000])
def test_a_ws2805_mixes_its_whites_and_beyond_them_adds_color(kelvin):
    (levels,) = dies([kelvin], chip="ws2805")
    uv = colour.xy_to_UCS_uv(colour.XYZ_to_xy(ws2805_xyz(levels)))
    assert colour.uv_to_CCT(uv)[0] == pytest.approx(kelvin, rel=0.02)
    assert max(levels) == 255
    assert any(levels[:3]) != (2700 <= kelvin <= 6500)


def test_rgb_on_a_ws2805_keeps_its_color_and_moves_what_it_can_to_the_whites():
    colors = noise(7, 100, 3)
    got = [ws2805_xyz(it) for it in dies([tuple(it) for it in colors.tolist()], chip="ws2805")]
    assert (
        np.abs(got - colour.sRGB_to_XYZ((colors / 255) ** 2.2, apply_cctf_decoding=False)).max()
        < 0.01
    )
    plain = ["white", "blue", "black", (0, 0, 0, 255)]
    assert dies(plain, chip="ws2805") == [
        (0, 0, 0, 0, 255), (0, 0, 255, 0, 0), (0, 0, 0, 0, 0), (0, 0, 0, 255, 255)
    ]  # fmt: skip
    assert dies(["white"], chip="ws2805", white="none") == [(255, 255, 255, 0, 0)]
    assert dies(["white"], chip="ws2805", white="add") == [(255, 255, 255, 0, 255)]
    assert dies([(1, 2, 3, 4, 5)], chip="ws2805", format="native", linear=True) == [(1, 2, 3, 4, 5)]
