"""What to do about a chip name that lightd does not know.

A part number that differs by one digit may speak another protocol, and a suffix may add a die, so
no chip is suggested for its spelling alone.
"""

import re

from lightd.chips import CHIPS, Chip
from lightd.text import choices, fold, quoted

_IDENTIFY = "`lightd identify` finds which by asking what you see"
_FAMILIES = {  # names that are not part numbers, and how their members' names begin
    "(adafruit)?neo(pixels?)?|ws28(1x*|xx?|1?)": ("ws281", "sk6812-rgb"),
    "(adafruit)?dotstars?": ("apa102", "sk9822"),
}
_UNSUPPORTED = {
    "hd108": "it takes 16 bits a color, in a frame of its own",
    "ws2816|ucs890[34]": "it takes 16 bits a color",
    "lpd8806|lpd6803|p9813|sm16716|ws2803": "it has a clocked frame of its own",
    "tm18(14|29)|tm1914": "its data line rests high",
}
_NOISE = re.compile(r"strip|leds?|pixels?")  # rpi_ws281x has WS2811_STRIP_GRB
_DIE_LETTERS = re.compile(r"(?:rgb|rbg|grb|gbr|brg|bgr)(?:cct|[wcnay]*)$|w(?:rgb|grb)$")


def unknown_chip(name: str) -> str:
    word = re.sub(r"[\W_]", "", fold(name[:70]))
    for pattern, reason in _UNSUPPORTED.items():
        if part := re.match(pattern, word):
            return (
                f"the {part[0].upper()} is not supported: {reason}, so no other chip's name will "
                'drive it. Use a strip with a supported chip, such as "hd107s" or "sk6812-rgbw", '
                "or put this one on a controller of its own"
            )
    letters = _DIE_LETTERS.search(word)
    stem, dies = (word[: letters.start()], letters[0].upper()) if letters else (word, "")
    family = _family(stem) if stem or not dies else list(CHIPS.values())
    if not family:
        return (
            "lightd does not know this chip. If it is sold as a match for one that it knows, "
            f"name that, and check it with `lightd identify`; allowed: {choices(CHIPS)}"
        )
    if dies:
        return _with_dies(family, dies)
    if len({(len(chip.dies), chip.clocked) for chip in family}) == 1:
        family = [chip for chip in family if stem.startswith(_plain(chip))][-1:] or family
    return _one_of(family)


def _family(stem: str) -> list[Chip]:
    """The chips with the same part number, or of the same trade name."""
    for pattern, starts in _FAMILIES.items():
        if re.fullmatch(pattern, stem):
            return [chip for chip in CHIPS.values() if chip.name.startswith(starts)]
    numbers = re.findall("[0-9]{3,}", stem)
    same = [chip for chip in CHIPS.values() if re.findall("[0-9]{3,}", chip.name) == numbers]
    # The maker's letters may be left out or mistyped, but another maker's 2812 is another part.
    maker = set(re.split("[0-9]", _NOISE.sub("", stem))[0])
    return [chip for chip in same if not maker or maker & set(chip.name[:2])]


def _with_dies(family: list[Chip], dies: str) -> str:
    if re.fullmatch("...[WCN]W", dies) and not any(len(chip.dies) == 5 for chip in family):
        tint, dies = (
            ' A white die\'s tint is a key of its own: white_point = "3000K"',
            dies[:3] + "W",
        )
    else:
        tint = ""
    wanted = sorted(dies[:3] + "WC" if len(dies) > 4 else dies)
    fitting = [chip for chip in family if sorted(chip.initials) == wanted]
    if not fitting:
        kind = [
            chip
            for chip in CHIPS.values()
            if sorted(chip.initials) == wanted and chip.clocked == family[0].clocked
        ]
        if not kind:
            return f"no supported chip of this kind has the dies {dies}; {_one_of(family)}"
        return f"that part has other dies than {dies}; with those, {_one_of(kind)}"
    is_order = len(dies) < 5 and dies != fitting[0].initials
    order = f" The order is a key of its own: order = {quoted(dies)}" if is_order else ""
    return ".".join(filter(None, (_one_of(fitting), order, tint)))


def _one_of(chips: list[Chip]) -> str:
    if len(chips) == 1:
        return f"did you mean {quoted(chips[0].name)}? `lightd identify` can check it"
    return f"allowed: {choices(chip.name for chip in chips)}; {_IDENTIFY}"


def _plain(chip: Chip) -> str:
    return chip.name.replace("-", "")
