import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from lightd.chips import CHIPS
from lightd.devices.board import PI3, PI4, PI5, Board
from lightd.wire.decode import decode
from lightd.wire.encode import Levels, make_encoder
from lightd.wire.timing import plan_timing
from tests.rig import wirecheck
from tests.support import noise, strip_config


@given(st.data(), st.sampled_from(list(CHIPS.values())), st.integers(1, 200), st.integers(0, 3))
def test_what_is_encoded_decodes_for_any_pixels_order_and_length(data, chip, pixels, skip):
    order = "".join(data.draw(st.permutations(chip.order)))
    reverse, seed = data.draw(st.booleans()), data.draw(st.integers(0, 999))
    encoding = data.draw(st.sampled_from([4] if chip.name == "ws2812b" else [3, 4]))
    keys = {"order": order, "skip": skip, "reverse": reverse, "encoding": encoding}
    strip = strip_config(chip=chip.name, pixels=pixels, **keys)
    timing = plan_timing(strip, Board(family=data.draw(st.sampled_from([PI3, PI4, PI5]))))
    current = noise(seed, pixels) % 32 if chip.clocked else None
    levels = Levels(noise(seed, len(chip.dies), pixels), current)
    encoder = make_encoder(strip, timing)
    encoder.encode(levels)

    by_letter = {die.name[0].upper(): row for die, row in zip(chip.dies, levels.dies, strict=True)}
    columns = ([current] if chip.clocked else []) + [by_letter[letter] for letter in order]
    expected = list(zip(*(column.tolist() for column in columns), strict=True))
    transfer = wirecheck.Transfer(0, 0, "", timing.clock_hz, 0, encoder.frame.tobytes())
    if chip.clocked:
        frame = wirecheck.decode_clocked(transfer, skip + pixels)
    else:
        frame = wirecheck.decode_one_wire(transfer, skip + pixels, len(order))
    assert not frame.faults
    assert not any(any(pixel[-len(order) :]) for pixel in frame.pixels[:skip])
    assert frame.pixels[skip:] == (expected[::-1] if reverse else expected)

    modelled = decode(transfer.data, strip, timing.clock_hz)
    assert np.array_equal(modelled.dies, levels.dies)
    assert np.array_equal(modelled.current, levels.current)


def test_a_clocked_frame_is_as_the_datasheet_gives_it():
    for chip, ones in (("lc8822", "ffffffff"), ("sk9822", ""), ("apa102", "")):
        strip = strip_config(chip=chip, pixels=1)
        encoder = make_encoder(strip, plan_timing(strip, Board()))
        encoder.encode(Levels(np.array([[1], [2], [3]], np.uint8)))
        assert encoder.frame.tobytes().hex() == f"00000000ff030201{ones}0000000000"
