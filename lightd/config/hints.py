"""What to do about an unknown key. The words of other LED programs get an answer of their own,
because the key that is nearest in spelling is often the wrong one: max_amps is not max_fps.
"""

import re
from collections.abc import Collection

from lightd.config.chipnames import NO_400_KHZ, NO_MIXED_DIES
from lightd.config.models import INPUT_MODELS, NAMED_MODELS, SINGLE_MODELS, TRIGGER_MODELS, Section
from lightd.text import fold, nearest, quoted

_DATA_PIN = (
    "use pin, the BCM number of the data wire: pin = 10 is GPIO10, pin 19, and works on any Pi. "
    "A clocked strip's clock goes with it, on GPIO11, pin 23"
)
_NO_CHANNEL = (
    "remove it, since lightd needs no DMA or PWM channel. Data leaves on GPIO10, pin 19, unless "
    "`pin` names another"
)
_INVERT = (
    "remove it, and use a level shifter that does not invert, such as a 74AHCT125, or add a "
    "second inverter. An inverted signal is not supported: the data line would have to rest high, "
    "and the SPI driver has no setting for that"
)
_STRIP = 'a strip is a section such as [strips.desk], with chip = "ws2812b" and pixels = 60'
_MATRIX = "a matrix is a section such as [segments.panel], with strip, pixels and width"
_COUNT = (
    "(num|n|numberof|nr|total|max|hardware)?(led|pixel|pix)s?(count|num|number)?"
    "|n|num|number|count|total|len|length|size|chaincount|striplen(gth)?"
)
_PIN = ".*(pin|gpio)s?(num|number)?|data|din|dout|mosi|sclk|sck|clk|clock"
_ORDER = "(colou?r|pixel|byte|rgb|channel)?order"
_REVERSE = "rev|reversed|backwards?|direction|flip(ped)?"

# Each row is a pattern for a key without its punctuation, and the right key or what to do.
_STRIP_WORDS = (
    (_COUNT, "pixels"),
    (_ORDER, "order"),
    (_REVERSE, "reverse"),
    ("(strip|chip)?(type|model)|strip|chipset|ic|driver|protocol|variant", "chip"),
    ("neopixel|dotstar|ws28.*", 'name the chip, such as chip = "ws2812b", or "apa102" for DotStar'),
    (
        "(is)?rgbw|bpp|channels|(has)?white(led|channel)?",
        'the chip says how many dies there are: chip = "sk6812-rgbw"',
    ),
    (".*invert(ed)?|invert(signal|output)|inverse", _INVERT),
    ("(relay|power|psu)(pin|gpio)", "write relay = { pin = 17 }, with its BCM number"),
    (_PIN, _DATA_PIN),
    ("spi(bus|dev|device|port)?|bus|output|dev", 'write device = "/dev/spidev0.0", or another bus'),
    ("dma(num|channel)?|(pwm)?channel|pwm", _NO_CHANNEL),
    ("auto(write|show)", "remove it, since each frame is shown as it arrives"),
    (
        "freq(uency)?(hz)?|(baud|bit)?rate|baud|(spi|clock)?speed(hz)?|clock(rate|freq)",
        "remove it, since the clock is planned from the chip. `clock_hz` overrides the SPI clock, "
        "which is not the 800 kHz of a one-wire strip's data",
    ),
    (
        "(max)?(current|power|pwr|amperage|milliamps?|ma)(limit|max|budget)?(ma|a)?|max|limit|abl.*"
        "|maxamps?|amps?|(psu|supply).*|(max)?amps?(limit|max)",
        'use max_ma, the supply\'s current, such as max_ma = 2000 or "2A"',
    ),
    (
        "(max)?(watts?|wattage|volts?|voltage|powerw)",
        'use max_ma, which is watts over volts: for 10 W at 5 V, max_ma = "2A"',
    ),
    ("ledma|(ma|current|milliamps)per(led|pixel)", "use die_ma, for one die: a third of a pixel's"),
    (
        "bri|bright|(max|global|default|initial)?brightness|dim|intensity",
        'use brightness, from 0 to 1 or as "50%": 255 elsewhere is 1 here',
    ),
    ("fps|framerate|refreshrate|(target|max)(fps|framerate|refreshrate)", "max_fps"),
    ("(latch|reset)(time)?", 'use reset_us, with a unit, such as "300us"'),
    ("(rewrite|refresh)(time)?|keepalive", 'use refresh_s, with a unit, such as "1000ms"'),
    ("skip(first)?(leds?|pixels?)?|offset|sacrificial.*|nullpixels?", "skip"),
    ("gamma.*", "gamma"),
    ("whitebalance|(colou?r)?correct(ion)?", "balance"),
    ("(colou?r|white)?temp(erature)?|kelvin|cct", "white_point"),
    ("whitealgorithm|rgbwm|autowhite.*|whitemode", "white"),
    ("initial.*|(default|boot|start|startup)?colou?r", 'use startup, such as startup = "orange"'),
    ("name|id", "the name goes in the section's first line, as in [strips.desk]"),
    ("height|rows|col(umn)?s|matrix|zigzag|layout|ledmap", _MATRIX),
)
_SHAPE_WORDS = (
    (_COUNT, "pixels"),
    (_COUNT, "remove it, since a group is as long as its targets together"),
    (_ORDER, "order"),
    (_REVERSE + "|invert(ed)?", "reverse"),
    ("offset|first|from|begin|startpixel", "start"),
    ("stop|end|last|to", "give start and pixels, which is the length"),
    ("height|rows|h", "give only width, since the height follows from the number of pixels"),
    ("col(umn)?s|w", "width"),
    ("zigzag|snake|serp|alternat.*", "serpentine"),
    ("progressive", "remove it, since lines all run one way unless serpentine = true"),
    ("vertical|horizontal|orientation|columnmajor|layout", 'use wiring = "rows" or "columns"'),
    (
        "origin|start(corner|position)|firstled|rotat(e|ion)|(flip|mirror)[xyhv]?",
        'say where the first LED is, such as corner = "top-right", and wiring = "columns"',
    ),
    ("panels|tile[sd]?[xy]?|tiling", "use tiles, the panels across and down, such as [2, 1]"),
    ("(led|pixel)map|mapping|(map)?file", "map"),
    ("members|strips?|segments|target", "targets"),
    ("parent|target", "strip"),
    (_PIN, "it belongs to the strip: write pin below a line such as [strips.desk]"),
    (
        "chip(set)?|(strip|chip)?type|(is)?rgbw|bpp",
        f"remove it, since a segment has its strip's chip; {NO_MIXED_DIES}",
    ),
)
_OTHER_WORDS = (
    ("host|address|ip|listen|interface", "bind"),
    ("broker|server|address|ip|hostname", "host"),
    ("user|login", "username"),
    ("pass|passwd|pwd|token|secret", "password"),
    ("ssl", "tls"),
    ("strips?|segments?|groups?", "targets"),
    ("gpio|bcm", "pin"),
    ("invert(ed)?", "active_low"),
    ("smooth(ing)?(time)?", 'use smoothing_s, with a unit, such as "200ms"'),
    ("(update|output)delay", 'use delay_s, with a unit, such as "80ms"'),
    ("enabled?", "remove it: a section is in use whenever it is there"),
)
_TRIGGER_WORDS = (
    ("time|when|hour|start|cron", "at"),
    ("day|weekdays?|dow", "days"),
    ("offset", 'put it in the time, such as at = "sunset - 20m"'),
    ("off|state|power|turn(on|off)|toggle", 'write on = true, on = false or on = "toggle"'),
    ("action|do", 'write the change itself, such as on = true or preset = "evening"'),
    ("targets|strips?|segments?|groups?|lights?", "target"),
    ("scene|presets|playlist", "preset"),
    ("fade|transition|fadetime", "fade_s"),
    ("every|interval", "every_s"),
    ("bri|level|dim", "brightness"),
    ("colour|temp(erature)?|kelvin|cct", "color"),
    ("click|single|short(press)?|tap", "press"),
    ("double(press|click|tap)", "double"),
    ("long(press|click)?|held", "hold"),
    ("hold|timeout|duration|delay|offdelay", "hold_s"),
    ("from|to|until|after|before|night(only)?|window", "between"),
    ("(de)?bounce.*", "remove it, since every pin is debounced"),
    ("pull(up|down)?|bias", "use active_low: true pulls the pin up, and false pulls it down"),
    ("lat", "latitude"),
    ("lon|long|lng", "longitude"),
    ("(time)?zone|tz", "remove it, and set the Pi's own: sudo timedatectl set-timezone ZONE"),
    ("gpio|bcm", "pin"),
    ("invert(ed)?", "active_low"),
    ("enabled?", "remove it: a section is in use whenever it is there"),
)
_TOP_WORDS = (
    ("schedules|timers?|cron|alarms?|automations?", "schedule"),
    ("button|switch(es)?", "buttons"),
    ("sensor|motion|pir", "sensors"),
    ("strip", "strips"),
    ("ledstrips?|leds?|lights?|neopixel.*|dotstar.*|device|hw|ws28.*", _STRIP),
    ("matrix|panels?", _MATRIX),
    ("e131|sacn", "write [inputs.sacn]"),
    ("wled", "write [web], and wled = true below it"),
    ("http|webui|server", "web"),
    ("homeassistant|hass", "mqtt"),
)
_WORDS = {
    "strips": _STRIP_WORDS,
    "segments": _SHAPE_WORDS,
    "groups": _SHAPE_WORDS,
    "inputs": (("e131", "sacn"), *_OTHER_WORDS),
    **dict.fromkeys(("location", *TRIGGER_MODELS), _TRIGGER_WORDS),
    "": _TOP_WORDS,
}
_UNITS = {  # a key's ending: the endings that people use in its place, and the unit of each
    "s": {"ms": "ms", "us": "us", "sec": "s", "seconds": "s", "min": "m", "minutes": "m"},
    "us": {"ms": "ms", "s": "s"},
    "ma": {"a": "A", "amp": "A", "amps": "A", "amperes": "A", "milliamps": "mA"},
    "hz": {"khz": "kHz", "mhz": "MHz"},
}
_HOMES: dict[str, type[Section]] = {
    **{f"[{kind}.NAME]": model for kind, model in NAMED_MODELS.items()},
    "[inputs.KIND]": INPUT_MODELS["sacn"],
    **{f"[{kind}]": model for kind, model in SINGLE_MODELS.items()},
    **{f"[{kind}.NAME]": model for kind, model in TRIGGER_MODELS.items()},
}


def unknown_key(place: str, written: str, value: object, known: Collection[str]) -> str:
    word = re.sub(r"[\W_]", "", fold(written[:70]))
    same = [key for key in known if key.replace("_", "") == word]
    rows = _OTHER_WORDS if "off_delay_s" in known else _WORDS.get(place.partition(".")[0])
    answer = (
        next(iter(same), None)
        or (NO_400_KHZ if "chip" in known and _asks_for_400_khz(word, value) else None)
        or _in_another_unit(word, value, known)
        or _from_elsewhere(word, rows or _OTHER_WORDS, known)
        or _in_another_section(place, fold(written), word)
    )
    # In a long key, one word in common, such as "max", is no likeness.
    answer = answer or nearest(written, known, cutoff=0.78 if len(word) > 5 else 0.65)
    if answer in known:
        return f"unknown key (did you mean {quoted(answer)}?)"
    return f"unknown key; {answer or 'remove it, or use one of these: ' + ', '.join(known)}"


def _asks_for_400_khz(word: str, value: object) -> bool:
    if re.search("freq|rate|speed|hz|baud", word) and type(value) in (str, int, float):
        digits = re.sub(r"[\s_,]|\.0$", "", fold(str(value)))
        if re.fullmatch(r"400(000|k)?(hz)?|0?\.4mhz", digits):
            return True
    return bool(re.fullmatch(".*(400khz|khz400).*|slow(mode)?|lowspeed(mode)?", word))


def _in_another_unit(word: str, value: object, known: Collection[str]) -> str | None:
    for key in known:
        stem, _, ending = key.rpartition("_")
        for other, unit in _UNITS.get(ending, {}).items():
            if word == stem.replace("_", "") + other:
                amount = quoted(value) if isinstance(value, int | float) else "2"
                return f'use {key}, which takes a unit: {key} = "{amount}{unit}"'
    return None


def _from_elsewhere(
    word: str, rows: Collection[tuple[str, str]], known: Collection[str]
) -> str | None:
    for spelling in (word, word.removeprefix("led")):  # rpi_ws281x has LED_PIN and LED_DMA
        for pattern, answer in rows:
            if re.fullmatch(pattern, spelling) and (" " in answer or answer in known):
                return answer
    return None


def _in_another_section(place: str, key: str, word: str) -> str | None:
    if not place and key in INPUT_MODELS:
        return f"write [inputs.{key}]"
    keys = NAMED_MODELS["strips"].model_fields
    if not place and (answer := key if key in keys else _from_elsewhere(word, _STRIP_WORDS, keys)):
        there = f"write {answer}" if answer in keys else answer
        return f"a strip's settings go below a line such as [strips.desk]. There, {there}"
    for header, model in _HOMES.items():
        if key in model.model_fields:
            if header == "[inputs.KIND]" and place.startswith("inputs."):
                return "remove it, since only sacn and artnet have universes"
            return f"it belongs below a line {header}"
    return None
