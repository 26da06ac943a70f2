"""What to do about a chip name that lightd does not know.

A part number that differs by one digit may speak another protocol, and a suffix may add a die, so
no chip is suggested for its spelling alone.
"""

import re

from lightd.chips import CHIPS, Chip, find_chip
from lightd.text import choices, fold, nearest, quoted

NO_400_KHZ = (
    "the WS2811's 400 kHz mode is not supported: lightd sends 800 kHz only. Strips and strings "
    'sold today take that, so try chip = "ws2811" alone. One that takes only 400 kHz needs a '
    "controller of its own, such as WLED"
)
NO_MIXED_DIES = (
    "chips with different numbers of dies, such as RGB and RGBW, cannot share one wire. Give each "
    "kind a data pin and a [strips.NAME] of its own, and join them in a [groups.NAME]"
)
_WHITE_ONLY = (
    'a white-only {0} has three white dies where others have red, green and blue. Write chip = "{1}'
    '", and use the color "white", which lights all three; dim it with the brightness. With warm, '
    'cool and amber dies it is "sk6812-wwa", and with colors beside the white, "sk6812-rgbw"'
)
_FAMILIES = {  # names that are not one part's, and how their members' names begin
    # rpi_ws281x calls any strip of three dies WS2811_STRIP_ and its order.
    "(adafruit)?neo(pixels?)?|ws28(1x*|xx?|11strip)?": ("ws281", "sk6812-rgb"),
    "(adafruit)?dotstars?": ("apa102", "sk9822"),
}
_UNSUPPORTED = {
    "hd108": "it takes 16 bits a color, in a frame of its own",
    "ws2816|ucs890[34]": "it takes 16 bits a color",
    "lpd8806|lpd6803|p9813|sm16716": "it has a clocked frame of its own",
    "tm18(14|29)|tm1914": "its data line rests high",
}
_ALIASES = {"sk6812wstrip": "sk6812grbw", "ws2814a": "ws2814wrgb"}
_WHITE_SUFFIX = (
    "(w{1,3}|[cnbg]w|ws|mono(chrome)?|singlecolou?r"
    "|(only|pure|warm|cool|cold|neutral|natural|single|www?)?white(only)?)([0-9]{4}k)?"
)
_DIE_LETTERS = re.compile(r"(?:rgb|rbg|grb|gbr|brg|bgr)(?:cct|[wcnay]*)$|w(?:rgb|grb)$")


def unknown_chip(name: str) -> str:
    word = _plain(name[:70])
    word = _ALIASES.get(word, word)
    if advice := _special_case(name[:70], word):
        return advice
    for pattern, reason in _UNSUPPORTED.items():
        if part := re.match(pattern, word):
            return (
                f"the {part[0].upper()} is not supported, and no other chip's name will drive it: "
                f"{reason}. Use a strip with a supported chip, or give this one a controller of "
                "its own, such as WLED"
            )
    letters = _DIE_LETTERS.search(word)
    stem, dies = (word[: letters.start()], letters[0].upper()) if letters else (word, "")
    family = _family(stem) if stem or not dies else list(CHIPS.values())
    if not family:
        return _one_of(_mistyped(word)) or (
            "lightd does not know this chip. If it is sold as a match for one that it knows, "
            f"name that, and check it with `lightd identify`; allowed: {choices(CHIPS)}"
        )
    if dies:
        return _with_dies(family, dies)
    if len({len(chip.dies) for chip in family}) == 1:  # "ws2812b-eco" is a ws2812b
        named = [it for it in family if it.name[-1].isalpha() and stem.startswith(_plain(it.name))]
        family = named or family
    return _one_of(family)


def _special_case(name: str, word: str) -> str | None:
    """Strips that have a known part number, and still are not what that chip's name drives."""
    if re.search("400k|khz400|(2811|neopixels?)(400|slow|lowspeed)", word):
        return NO_400_KHZ
    if part := re.fullmatch(f"(s[kc]6812|ws2812b?){_WHITE_SUFFIX}", word):
        return _WHITE_ONLY.format(part[1].upper(), "ws2812b" if "ws" in part[1] else "sk6812-rgb")
    named = (find_chip(it) for it in re.split(r"[+,&/]| and ", name))
    has_both = re.search(r"\brgb\b", fold(name)) and re.search(r"\brgbw\b", fold(name))
    if has_both or len({len(chip.dies) for chip in named if chip}) > 1:
        return NO_MIXED_DIES
    return None


def _family(stem: str) -> list[Chip]:
    """The chips with the same part number, or of the same trade name."""
    for pattern, starts in _FAMILIES.items():
        if re.fullmatch(pattern, stem):
            return [chip for chip in CHIPS.values() if chip.name.startswith(starts)]
    numbers, maker = re.findall("[0-9]{3,}", stem), re.split("[0-9]", stem)[0]
    same = [chip for chip in CHIPS.values() if re.findall("[0-9]{3,}", chip.name) == numbers]
    # The maker's letters may be left out or mistyped, but another maker's 2812 is another part.
    return [chip for chip in same if chip.name.startswith(maker)] or [
        chip for chip in same if set(maker) & set(chip.name[:2])
    ]


def _mistyped(word: str) -> list[Chip]:
    """A slip in the number, where the letters on both sides of it still say which chip it is."""
    letters = re.split("[0-9]+", word)
    alike = {
        re.sub("[^0-9]", "", chip.name): chip
        for chip in CHIPS.values()
        if letters[-1] and re.split("[0-9]+", _plain(chip.name)) == letters
    }
    number = nearest(re.sub("[^0-9]", "", word), alike, cutoff=0.75)
    return [alike[number]] if number else []


def _with_dies(family: list[Chip], letters: str) -> str:
    dies, note = letters[:3] + "WC" if len(letters) > 4 else letters, ""
    if re.fullmatch("...[WCN]W", letters) and all(len(chip.dies) < 5 for chip in family):
        dies, note = letters[:3] + "W", ' The white die\'s tint is a key: white_point = "3000K"'
    having = [chip for chip in CHIPS.values() if sorted(chip.initials) == sorted(dies)]
    if fitting := [chip for chip in having if chip in family]:
        if len(letters) < 5 and letters != fitting[0].initials:
            note = f" The order is a key of its own: order = {quoted(letters)}"
        return ".".join(filter(None, (_one_of(fitting), note)))
    if alike := [chip.name for chip in having if chip.clocked == family[0].clocked]:
        return (
            f"that part has other dies than {letters}. A strip that has them may be "
            f"{choices(alike)}; `lightd identify` finds out by asking what you see"
        )
    return f"no supported chip of this kind has the dies {letters}; check the name on the reel"


def _one_of(chips: list[Chip]) -> str:
    names = [chip.name for chip in chips]
    if len(names) > 1:
        return f"allowed: {choices(names)}; `lightd identify` finds which by asking what you see"
    return f"did you mean {quoted(names[0])}? `lightd identify` can check it" if names else ""


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", fold(name))
