"""Signs that a sender lays its channels out otherwise than the config reads them.

No protocol says how, so the signs are a frame's length and its look. A warning needs a sign that a
sender with merely too many or too few pixels does not give.
"""

import numpy as np

from lightd.plan import Span

SLOTS, RGB_SLOTS = 512, 510  # in a universe, and as many of them as make whole RGB pixels
_FORMATS = {3: "rgb", 4: "rgbw"}
_LEAST_BYTES = 24  # twice the span after which pixels of three and of four bytes line up again
_CLEARLY = 8  # times smoother; red, green and blue pixels in turn reach 3


def wrong_format(data: bytes, length: int | None, spans: list[Span]) -> str | None:
    """For a frame that is read as `spans`. `length` is that of the whole of it, where known."""
    widths = {span.pixel_bytes for span in spans}
    size, ours = spans[-1].stop - spans[0].start, widths.pop()
    if widths or ours not in _FORMATS or length == size:
        return None
    theirs = 3 if ours == 4 else 4
    as_ours, as_theirs = _roughness(data, ours), _roughness(data, theirs)
    if length != size // ours * theirs:
        misread = len(data) >= _LEAST_BYTES and _CLEARLY * as_theirs < as_ours
    elif theirs > ours:  # the length is proof enough, unless the look speaks against it
        misread = as_theirs < 2 * as_ours
    else:  # it may as well be a part of a frame
        misread = 2 * as_theirs < as_ours
    if not misread:
        return None
    return (
        f"seems to send {theirs} bytes a pixel, but they are read {ours} at a time, which mixes up "
        f'the colors; set format = "{_FORMATS[theirs]}", and the sender to {size // ours} pixels'
    )


def wrong_stride(packets: list[bytes], stride: int, channels: int, spills: bool) -> str | None:
    """For the last packet of each universe, which hold `channels` at `stride` in each.

    `spills` says that a universe before the last has been seen to light slots past the stride.
    """
    if len(packets) < 2 or (theirs := _their_stride(packets, stride, channels, spills)) == stride:
        return None
    return (
        f"seems to put {theirs} channels in each universe, but {stride} are read, which shifts "
        f"the colors after the first; set channels_per_universe = {theirs}, or the sender's "
        f"universe size to {stride}"
    )


def _their_stride(packets: list[bytes], stride: int, channels: int, spills: bool) -> int:
    *full, last = map(len, packets)
    first = full[0]

    def adds_up(each: int) -> bool:
        rest = channels - each * len(full)
        return rest > 0 and last in (rest, rest + rest % 2)  # Art-Net pads to an even length

    if first >= stride and last < RGB_SLOTS and adds_up(stride):
        return stride  # whatever else the universes hold is for other fixtures
    if first and set(full) == {first} and adds_up(first):
        return first
    if first == SLOTS and _has_spare_zeros(packets[0], packets[1]):
        return RGB_SLOTS
    if spills:
        return max(*full, stride)
    return RGB_SLOTS if first == RGB_SLOTS < stride and packets[1] else stride


def _has_spare_zeros(packet: bytes, following: bytes) -> bool:
    """Whether one RGB color runs up to slot 510, breaks off, and goes on in the next universe."""
    before, spare = packet[RGB_SLOTS - 6 : RGB_SLOTS], packet[RGB_SLOTS:]
    return any(before) and not any(spare) and before == following[:6] == 2 * following[:3]


def _roughness(data: bytes, width: int) -> float:
    """How much neighbors differ, if a pixel has this many bytes. Real pictures are smooth."""
    values = np.frombuffer(data, np.uint8).astype(np.int16)
    steps = abs(values[width:] - values[:-width])
    return float(steps.mean()) if len(steps) else 0.0
