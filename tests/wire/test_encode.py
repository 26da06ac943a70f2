import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from lightd.chips import CHIPS
from lightd.devices.board import Board
from lightd.devices.families import PI3, PI4, PI5
from lightd.wire.decode import decode
from lightd.wire.encode import Levels, make_encoder
from lightd.wire.timing import plan_timing
from tests.rig import wirecheck
from tests.support import noise, strip_config


def slots_of(sent, clock_hz, chip, pixels):
    """The bytes of each pixel in wire order, with a 5-bit current first where the chip has one."""
    transfer = wirecheck.Transfer(0, 0, "", clock_hz, 0, sent)
    if chip.name == "ws2801":
        return [tuple(sent[at : at + 3]) for at in range(0, len(sent), 3)]
    if chip.clocked:
        read = wirecheck.decode_clocked(transfer, pixels)
    else:
        read = wirecheck.decode_one_wire(transfer, pixels, len(chip.order))
    assert not read.faults
    return read.pixels


@given(st.data(), st.sampled_from(list(CHIPS.values())), st.integers(1, 200), st.integers(0, 3))
def test_what_is_encoded_decodes_for_any_pixels_order_and_length(data, chip, pixels, skip):
    order, other = ("".join(data.draw(st.permutations(chip.order))) for _ in range(2))
    part = range(*sorted(data.draw(st.integers(0, pixels)) for _ in range(2)))
    reverse, seed = data.draw(st.booleans()), data.draw(st.integers(0, 999))
    encoding = data.draw(st.sampled_from([3, 4] if "6812" in chip.name else [4]))
    keys = {"order": order, "skip": skip, "reverse": reverse, "encoding": encoding}
    strip = strip_config(chip=chip.name, pixels=pixels, **keys)
    family = data.draw(st.sampled_from([PI3, PI4, PI5]))
    timing = plan_timing(strip, Board(family=family, bufsiz=8192))
    has_current = chip.clocked and chip.name != "ws2801"
    current = noise(seed, pixels) % 32 if has_current else None
    levels = Levels(noise(seed, len(chip.dies), pixels), current)
    encoder = make_encoder(strip, timing, [(part, other)])
    encoder.encode(levels)

    by_letter = {die.name[0].upper(): row for die, row in zip(chip.dies, levels.dies, strict=True)}
    expected = [
        (*([current[at]] if has_current else []), *(by_letter[letter][at] for letter in letters))
        for at in range(pixels)
        for letters in [other if at in part else order]
    ]
    sent = encoder.frame.tobytes()
    found = slots_of(sent, timing.clock_hz, chip, skip + pixels)
    assert not any(any(pixel[-len(order) :]) for pixel in found[:skip])
    assert found[skip:] == (expected[::-1] if reverse else expected)

    modelled = decode(sent, strip, timing.clock_hz, [(part, other)])
    assert np.array_equal(modelled.dies, levels.dies)
    assert np.array_equal(modelled.current, levels.current)


def test_a_clocked_frame_is_as_the_datasheet_gives_it():
    for chip, ones in (("lc8822", "ffffffff"), ("sk9822", ""), ("apa102", ""), ("hd107s", "")):
        strip = strip_config(chip=chip, pixels=1)
        encoder = make_encoder(strip, plan_timing(strip, Board()))
        encoder.encode(Levels(np.array([[1], [2], [3]], np.uint8)))
        assert encoder.frame.tobytes().hex() == f"00000000ff030201{ones}0000000000"
