import pytest
from hypothesis import given
from hypothesis import strategies as st

from lightd.devices.board import Board
from lightd.devices.families import PI1, PI3, PI4, PI5
from lightd.errors import ConfigError
from lightd.plan import make_plan
from lightd.wire.timing import NoFitError, plan_timing
from tests.support import config, strip, strip_config


def timing(family=PI4, bufsiz=4096, **keys):
    return plan_timing(strip_config(**keys), Board(family=family, bufsiz=bufsiz))


@pytest.mark.parametrize(
    ("family", "clock_hz"),
    [(PI1, 250e6 / 80), (PI3, 400e6 / 126), (PI4, 500e6 / 158), (PI5, 200e6 / 64), (None, 3.2e6)],
)
def test_auto_takes_four_bits_at_the_fastest_legal_clock(family, clock_hz):
    planned = timing(family, pixels=250)
    assert (planned.encoding, planned.clock_hz, planned.broken) == (4, clock_hz, [])


@pytest.mark.parametrize("family", [PI1, PI3, PI4, PI5, None])
def test_a_reel_of_300_takes_three_bits_on_the_stock_buffer(family):
    planned = timing(family, pixels=300)
    assert (planned.encoding, planned.clock_hz, planned.broken) == (3, 2.5e6, [])


@pytest.mark.parametrize(
    ("keys", "bufsiz"),
    [
        ({"pixels": 340}, 8192),
        ({"pixels": 300, "encoding": 4}, 8192),
        ({"pixels": 300, "clock_hz": 3_200_000}, 8192),
        ({"pixels": 300, "device": "/dev/spidev1.0"}, 8192),
        ({"pixels": 350, "chip": "ws2812b"}, 8192),
        ({"pixels": 4000}, 65536),
        ({"pixels": 5000}, 61440),
    ],
)
def test_what_does_not_fit_names_a_buffer_that_does(keys, bufsiz):
    with pytest.raises(NoFitError) as misfit:
        timing(**keys)
    assert misfit.value.bufsiz == bufsiz
    assert not timing(bufsiz=bufsiz, **keys).broken


def test_one_buffer_size_is_given_for_all_strips():
    text = strip(pixels=400) + strip("b", pixels=1000, device="/dev/spidev1.0")
    with pytest.raises(ConfigError) as error:
        make_plan(config(text), Board())
    assert error.value.message.count("spidev.bufsiz=16384") == 2


def test_no_buffer_helps_beyond_the_dma_limit_but_a_pi_5_has_none():
    with pytest.raises(NoFitError, match="65532") as misfit:
        timing(bufsiz=1 << 20, pixels=6000)
    assert misfit.value.bufsiz is None
    assert timing(PI5, 1 << 20, pixels=6000).encoding == 4


@pytest.mark.parametrize("keys", [{"chip": "ws2812b"}, {"device": "/dev/spidev1.0"}])
def test_three_bits_are_refused_where_they_would_be_illegal(keys):
    with pytest.raises(NoFitError, match="allowed: 4"):
        timing(encoding=3, **keys)


def test_a_chosen_clock_is_honored_and_its_broken_bound_named():
    assert [str(pulse) for pulse in timing(clock_hz=2_400_000, encoding=3).broken] == [
        "T0H is 420 ns, outside 200-400 ns"
    ]
    assert [pulse.name for pulse in timing(clock_hz=3_400_000).broken] == ["period"]
    assert (
        timing(clock_hz=3_300_000).patterns == timing(chip="ws2812b").patterns == ("1000", "1110")
    )


@given(
    st.sampled_from([PI1, PI3, PI4, PI5, None]),
    st.integers(2_400_000, 3_400_000) | st.sampled_from([2_500_000, 3_200_000]),
    st.integers(80, 400) | st.just(80),
    st.sampled_from([3, 4]),
)
def test_the_gap_always_exceeds_reset_us(family, clock_hz, reset_us, encoding):
    planned = timing(family, pixels=1, clock_hz=clock_hz, reset_us=reset_us, encoding=encoding)
    assert 8e6 * planned.gap_bytes / planned.clock_hz > reset_us
    assert planned.frame_bytes >= 96
