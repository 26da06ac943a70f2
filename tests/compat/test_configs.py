"""Every config that a release opened means the same today."""

import json
import random
import re
from pathlib import Path

from tests.compat.released import TODAYS_PYTHON, lacking, output_of

HERE = Path(__file__).parent
EVERY_KEY = (HERE / "every-key.toml").read_text()
MORE_KEYS = (HERE / "more-keys.toml").read_text()
VALUES = (
    *("0", "1", "3", "16", "80", "255", "512", "0.5", "1e3", "2.5e6", "1e9", "true", "[]", '""'),
    *('"1"', '" 2.5 "', '"1e2"', '"1_0"', '"+4"', '"true"', '"Off"', '"auto"', '"red"', '"desk"'),
    *('"#ffb464"', '"3000 k"', '["door"]', "[1, 1, 1]", '["1", "0.5", "1", "1"]', '"0.0.0.0"'),
)
# Art-Net repeats a still picture only every 4 s, so the old default let it blink.
CORRECTED = "artnet/timeout_s: was 2.5, is 10.0"
CHIPS = "sk6812-rgby sc6812-rgba sk6812-wwa sk6812-rgb lc8822-nw WS2812B sk9822 apa102"
LATER_CHIPS = "ws2811 ws2813 ws2814 ws2815 ws2805 ws2801"
FILES = {"password": "sesame\n", "ledmap.json": '{"width": 3, "map": [2, 1, 0, 3, -1, 4]}'}


def every_key(released, folder):
    if released.version == "0.1.0":
        return EVERY_KEY
    text = EVERY_KEY.replace("[inputs.ddp]", '[inputs.ddp]\nsmoothing_s = "50ms"\ndelay_s = 0.1')
    return text + MORE_KEYS.replace("FOLDER", str(folder))


def configs(released, folder):
    for path in (released.home / "config").iterdir():
        yield path.name, path.read_bytes()
    example = (released.home / "config/lightd.toml").read_text()
    # `check` now refuses a password_file that is missing, where the part used to fail at the start.
    example = re.sub('password_file = ".*?"', f'password_file = "{folder}/password"', example)
    yield "uncommented", re.sub(r"(?m)^# (\[|\w+ =)", r"\1", example).encode()
    for encoding in ("utf-8", "utf-8-sig", "utf-16", "cp1252"):
        yield encoding, every_key(released, folder).replace("\n", "\r\n").encode(encoding)
    for chip in (CHIPS if released.version == "0.1.0" else f"{CHIPS} {LATER_CHIPS}").split():
        yield chip, f'[strips.a]\nchip = "{chip}"\npixels = 60'.encode()


def edits(whole, count):
    """One value changed in each. Many are errors, and were then."""
    chance, places = (
        random.Random(0),
        list(re.finditer(r"(?m)^(?!password_file)(\w+) = (.*)", whole)),
    )
    for _ in range(count):
        place, value = chance.choice(places), chance.choice(VALUES)
        text = whole[: place.start(2)] + value + whole[place.end(2) :]
        yield f"{place.start()} {place[1]} = {value}", text.encode()


def test_a_config_gives_the_same_plan(pi, released, tmp_path):
    for name, text in FILES.items():
        (pi.dir / name).write_text(text)
    good = dict(configs(released, pi.dir))
    for name, data in (*good.items(), *edits(every_key(released, pi.dir), 150)):
        (tmp_path / name).write_bytes(data)
    then, now = (
        json.loads(output_of(*pi.wrap(*python, HERE / "read_configs.py", tmp_path)))
        for python in (released.python, TODAYS_PYTHON)
    )
    opened = {name: report for name, report in then.items() if report["ok"]}
    assert [then[name] for name in good if name not in opened] == [] and len(opened) > len(good)
    lost = [line for line in lacking(opened, now) if not line.endswith(CORRECTED)]
    assert not lost, "\n".join(lost)
