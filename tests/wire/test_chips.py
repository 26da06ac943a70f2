import runpy

import pytest

from lightd.devices.board import Board
from lightd.devices.families import PI1, PI3, PI4, PI5
from lightd.wire.encode import Levels, make_encoder
from lightd.wire.timing import NoFitError, plan_timing
from tests.support import ROOT, noise, strip_config
from tests.wire.sheets import SHEETS, faults

PI_4 = Board(family=PI4, bufsiz=4096)


def sent(board=PI_4, **keys):
    strip = strip_config(**{key: value for key, value in keys.items() if value is not None})
    timing = plan_timing(strip, board)
    encoder = make_encoder(strip, timing)
    encoder.encode(Levels(noise(1, len(strip.chip.dies), strip.pixels)))
    return encoder.frame.tobytes(), timing


@pytest.mark.parametrize("family", [PI1, PI3, PI4, PI5, None])
@pytest.mark.parametrize(("chip", "one_bit"), SHEETS)
def test_each_chip_is_within_its_sheet_on_each_board(chip, one_bit, family):
    frame, timing = sent(Board(family=family), chip=chip, one_bit=one_bit)
    assert (faults(frame, timing.clock_hz, chip, one_bit), timing.broken) == (set(), [])


@pytest.mark.parametrize("chip", ["ws2812", "ws2812b-v5", "ws2814", "ws2805"])
def test_a_one_that_no_part_of_that_name_wants_is_sent_but_named(chip):
    frame, timing = sent(chip=chip, one_bit="1110")
    assert (
        {pulse.name for pulse in timing.broken} == faults(frame, timing.clock_hz, chip) >= {"T1L"}
    )


@pytest.mark.parametrize("one_bit", ["1100", "1110"])
def test_one_bit_holds_an_sk6812_to_four_bits(one_bit):
    assert sent(one_bit=one_bit)[1].patterns == ("1000", one_bit)
    with pytest.raises(NoFitError, match="one_bit"):
        sent(one_bit=one_bit, encoding=3)
    with pytest.raises(NoFitError, match="buffer"):
        sent(one_bit=one_bit, pixels=300)


@pytest.mark.parametrize(("chip", "one_bit"), SHEETS)
def test_no_worldsemi_chip_is_given_three_bits_to_make_it_fit(chip, one_bit):
    with pytest.raises(NoFitError) as misfit:
        sent(chip=chip, one_bit=one_bit, pixels=340)
    assert misfit.value.bufsiz == 8192


def test_a_ws2801_gets_bare_levels_in_one_transfer_and_then_a_pause():
    frame, timing = sent(chip="ws2801", pixels=1365)
    assert frame == noise(1, 3, 1365).T.tobytes()
    assert (timing.clock_hz, timing.split) == (1e6, False)
    assert timing.period_s > 8 * 4095 / 1e6 + 500e-6
    with pytest.raises(NoFitError, match="a pause would latch") as misfit:
        sent(chip="ws2801", pixels=1366)
    assert misfit.value.bufsiz == 8192


def test_reset_us_can_lengthen_a_ws2801s_pause_but_not_cut_it_short():
    assert sent(chip="ws2801", reset_us=2000)[1].pause_s == 0.002
    assert sent(chip="ws2801", reset_us=80)[1].pause_s > 500e-6


def test_only_chips_with_a_start_frame_may_be_split():
    chips = ("lc8822", "apa102", "hd107s", "ws2801", "ws2815", "sk6812-rgbw")
    assert [sent(chip=chip)[1].split for chip in chips] == [True] * 3 + [False] * 3


def test_the_manuals_picture_is_what_the_encoder_makes_today():
    script = ROOT / "docs/pictures/waveform.py"
    assert runpy.run_path(script)["picture"]() == script.with_suffix(".svg").read_text()
