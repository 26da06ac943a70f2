"""The user's own effect files, in real worker processes."""

import os
import re
import signal
import threading
import time
from pathlib import Path

import numpy as np
import pytest

from lightd import LightdError
from lightd.color.converter import Converter
from lightd.config.models import StripConfig
from lightd.effects import Effect, Registry, worker
from lightd.layout import Layout
from tests.support import ROOT

HEAD = "import os, sys, time\nimport numpy as np\nfrom lightd.effects.paint import shaded\n"
DRAW = HEAD + "def draw(t, at, color):\n"  # on line 4
PLAIN = DRAW + "    return np.tile(color, (len(at.x), 1))\n"


class Folder:
    def __init__(self, path):
        self.path, self.registry = path, Registry()

    def put(self, **files):
        for name, source in files.items():
            (self.path / f"{name}.py").write_text(source)
        self.registry.refresh(str(self.path))

    def start(self, name="mine", pixels=2, **settings):
        return self.registry.start(Effect(name, **settings), Layout("strip", pixels, None, ()))

    @property
    def warning(self):
        (warning,) = self.registry.warnings()
        return warning


def children():
    return set(Path(f"/proc/self/task/{os.getpid()}/children").read_text().split())


def light(running, t=0, chip="ws2812b"):
    converter = Converter(StripConfig(chip=chip, pixels=1, gamma=1))
    return converter.light(running.pixels(t, None)).T.round().tolist()


@pytest.fixture
def folder(tmp_path):
    before, folder = children(), Folder(tmp_path)
    yield folder
    folder.registry.refresh(None)
    assert children() <= before


def test_draw_alone_is_a_whole_effect(folder):
    folder.put(Mine="def draw(t, at, c):\n    return [[t, x, c[2]] for x in at.x]\n")
    assert folder.registry.names()[-1] == folder.registry.find("MINE") == "Mine"
    assert light(folder.start(), 0.2) == [[51, 0, 255], [51, 255, 255]]
    assert light(folder.start(colors=((9, 9, 51),)))[0] == [0, 0, 51]
    assert os.listdir(folder.path) == ["Mine.py"] and not folder.registry.warnings()


def test_values_beyond_the_range_are_clipped(folder):
    folder.put(mine=DRAW + "    return np.tile([-3, 7, np.inf], (len(at.x), 1))\n")
    assert light(folder.start(pixels=20000)) == [[0, 255, 255]] * 20000


def test_it_gets_the_settings_that_it_names(folder):
    folder.put(
        mine="COLORS = ['red', (0, 0, 51)]\nSIZE = 2\nSPEED = 3\n"
        "def draw(t, at, colors, value, size):\n    return [[size / 10, value, colors[1][2]]] * 2\n"
    )
    assert folder.registry.complete(Effect("mine"))[1:] == (((255, 0, 0), (0, 0, 51)), 3, 2, 0.5)
    assert light(folder.start(value=1))[0] == [51, 255, 51]


def test_the_manuals_effects_run(folder):
    sources = re.findall(r"```python\n(.*?)```", (ROOT / "docs/effects.md").read_text(), re.S)
    assert sources
    for source in sources:
        folder.put(mine=source)
        running = folder.start(pixels=30)
        assert light(running, 0) != light(running, 1)


def test_every_built_in_effect_works_as_a_file_of_ones_own(folder):
    names, shows = folder.registry.names(), ROOT / "lightd/effects/shows"
    folder.put(**{f"my {name}": (shows / f"{name}.py").read_text() for name in names})
    for name in names:
        for colors in ((), (2700, (0, 0, 255))):
            mine, theirs = (folder.start(it, 9, colors=colors) for it in (f"my {name}", name))
            assert light(mine, 99, "ws2805") == light(theirs, 99, "ws2805")


@pytest.mark.parametrize(
    ("source", "line", "words"),
    [
        (HEAD + "def draw(t, at, color)\n", 4, "SyntaxError"),
        (HEAD + "import no_such_package\n", 4, "no_such_package"),
        (HEAD + "sys.exit(3)\n", 4, "SystemExit: 3"),
        (HEAD + "input()\n", 4, "EOFError"),
        (HEAD + "while True: time.sleep(9)\n", 4, "to load"),
        (HEAD, 1, "def draw"),
        (HEAD + "def draw(t): pass\n", 4, "must take t, at and color"),
        (PLAIN + "COLOR = 'blu'\n", 6, '"blue"'),
        (PLAIN + "COLORS = []\n", 6, "1 to 16"),
        (PLAIN + "SPEED = float('nan')\n", 6, "SPEED must be"),
        (PLAIN + "raise ValueError('a\\nb\\x1b' * 999)\n", 6, "a b\\x1b"),
    ],
)
def test_a_file_that_does_not_load_is_set_aside(folder, source, line, words):
    folder.put(mine=source, other=PLAIN)
    assert f"mine.py, line {line}: " in folder.warning and words in folder.warning
    assert len(folder.warning) < 700 and "mine" not in folder.registry.names()
    with pytest.raises(LightdError, match=f"line {line}"):
        folder.start()
    assert light(folder.start("other")) == [[255] * 3] * 2


@pytest.mark.parametrize(
    ("body", "line", "words"),
    [
        ("return 1 / 0", 5, "ZeroDivisionError"),
        ("sys.exit()", 5, "SystemExit"),
        ("raise KeyboardInterrupt", 5, "KeyboardInterrupt"),
        ("return draw(t, at, color)", 5, "RecursionError"),
        ("at.x[0] = 5", 5, "read-only"),
        ("pass", 4, "returned nothing"),
        ("return 'red'", 4, "returned str"),
        ("return np.ones((3, 2))", 4, "the shape (3, 2), and must return"),
        ("return [[1, 1, 1], [1]]", 4, "unequal"),
        ("return shaded(color, np.ones(5))", 4, "5 pixels"),
        ("return np.full((2, 3), np.nan)", 4, "NaN"),
        ("return shaded(color, at.x * np.nan)", 5, "NaN"),
        ("os._exit(0)", 4, "ended"),
        ("os.abort()", 5, "crashed"),
        ("time.sleep(999)", 5, "hangs"),
        ("sum(range(10**15))", 5, "hangs"),
        ("while True:\n        try: time.sleep(1)\n        except BaseException: pass", 6, "hangs"),
    ],
)
def test_a_draw_that_goes_wrong_is_set_aside_until_it_is_mended(folder, body, line, words):
    folder.put(mïne=f"{DRAW}    {body}\n")
    first, second = folder.start("mïne"), folder.start("mïne")
    for running in (first, second):
        with pytest.raises(LightdError, match="set aside"):
            running.pixels(0, None)
    assert f"mïne.py, line {line}: " in folder.warning and words in folder.warning
    folder.put(mïne=PLAIN)
    assert light(folder.start("mïne")) == [[255] * 3] * 2 and not folder.registry.warnings()


def test_one_that_is_always_slow_is_set_aside_but_not_one_that_was_slow_once(folder):
    folder.put(mine=DRAW + "    time.sleep(t)\n    return shaded(color, 1)\n")
    running = folder.start()
    for t in (0.2, 0, 0, 0, 0, 0.2):
        running.pixels(t, None)
    with pytest.raises(LightdError, match="too slow"):
        for _ in range(50):
            running.pixels(0.2, None)


def test_time_that_it_was_not_given_does_not_count(folder):
    before = children()
    folder.put(mine=PLAIN)
    (pid,) = map(int, children() - before)
    os.kill(pid, signal.SIGSTOP)
    threading.Timer(3 * worker.PICTURE_S, os.kill, (pid, signal.SIGCONT)).start()
    assert light(folder.start()) == [[255] * 3] * 2
    os.kill(pid, signal.SIGTERM)  # as systemd sends to all, before the daemon has saved its state
    time.sleep(0.05)
    assert light(folder.start()) == [[255] * 3] * 2
    assert len(os.listdir(f"/proc/{pid}/fd")) <= 5  # none of the daemon's devices or ports


def test_a_refresh_sees_any_edit_and_leaves_the_other_files_running(folder):
    source = "def draw(t, at, color):\n    return [[%d, 0, 0]] * 2\n"
    folder.put(mine=source % 0, other=PLAIN)
    other, stamp = folder.start("other"), (folder.path / "mine.py").stat().st_mtime_ns
    (folder.path / "mine.py").write_text(source % 1)
    os.utime(folder.path / "mine.py", ns=(stamp, stamp))
    folder.put()
    assert light(folder.start())[0] == [255, 0, 0] and light(other)[0] == [255] * 3
    (folder.path / "other.py").unlink()
    folder.put()
    with pytest.raises(LightdError, match="gone"):
        other.pixels(0, None)
    with pytest.raises(LightdError, match='no effect is named "other"'):
        folder.start("other")


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("Fire", "a built-in effect has"),
        ("mine", "Mine.py has"),
        ("none", "stands for no effect"),
        ("a@b", "letters, digits"),
        ("a\nb", "letters, digits"),
        ("x" * 65, "at most 64"),
        ("\udcff", "letters, digits"),
        ("end ", "no space"),
    ],
)
def test_a_name_that_cannot_be_used_is_reported(folder, name, words):
    usual = folder.registry.names()
    folder.put(**{name: PLAIN, "Mine": PLAIN, "_draft": "?", ".#lock": "?"})
    assert words in folder.warning and folder.warning.isprintable()
    assert folder.registry.names() == [*usual, "Mine"]
    assert np.ptp(light(folder.start("fire", 9))) > 100


def test_what_is_no_file_is_not_opened(folder):
    os.mkfifo(folder.path / "pipe.py")
    folder.put()
    assert "pipe.py: it is no file" in folder.warning
