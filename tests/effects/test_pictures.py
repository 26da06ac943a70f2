"""`lightd play` and `lightd text`: the files and the font, and both commands down to the wire."""

import itertools
import signal
import string
import struct
import subprocess
import zlib

import numpy as np
import pytest
from PIL import Image

from lightd import LightdError
from lightd.cli import font
from lightd.cli.pictures import fitted_frames, open_picture
from tests.pi import LIGHTD, eventually
from tests.support import segment, strip

RED, BLUE, DARK = (255, 0, 0), (0, 0, 255), (0, 0, 0)
PANEL = strip(chip="sk6812-rgb", pixels=64, order="RGB", max_ma=9000, refresh_s=0)
PANEL += segment("panel", 0, 64, width=8)
DEJAVU = "/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf"


def fitted(path, width=4, height=2):
    with open_picture(str(path)) as picture:
        frames = fitted_frames(picture, str(path), width, height)
    return [(list(struct.iter_unpack("3B", frame)), seconds) for frame, seconds in frames]


@pytest.mark.parametrize("kind", ["png", "jpeg", "gif", "webp"])
def test_a_picture_is_centered_in_its_own_proportions(tmp_path, kind):
    Image.new("RGB", (300, 300), RED).save(tmp_path / "a", kind)
    ((frame, _),) = fitted(tmp_path / "a")
    assert np.allclose(frame, [DARK, RED, RED, DARK] * 2, atol=3)


def test_pixel_art_is_enlarged_without_blur(tmp_path):
    Image.frombytes("RGB", (2, 1), bytes(RED + BLUE)).save(tmp_path / "a.png")
    assert fitted(tmp_path / "a.png")[0][0] == [RED, RED, BLUE, BLUE] * 2


def test_a_photo_is_turned_as_the_camera_was_held(tmp_path):
    exif = Image.Exif()
    exif[0x0112] = 6  # its first row is the right side
    Image.frombytes("RGB", (1, 2), bytes(RED + BLUE)).save(tmp_path / "a.png", exif=exif)
    assert fitted(tmp_path / "a.png", 4, 2)[0][0][:4] == [BLUE, BLUE, RED, RED]


def test_transparency_is_dark_and_16_bits_are_scaled(tmp_path):
    Image.frombytes("RGBA", (2, 1), bytes([*RED, 0, *BLUE, 51])).save(tmp_path / "a.png")
    assert fitted(tmp_path / "a.png", 2, 1)[0][0] == [DARK, (0, 0, 51)]
    Image.new("I;16", (1, 1), 100 * 257).save(tmp_path / "b.png")
    assert fitted(tmp_path / "b.png", 1, 1)[0][0] == [(100, 100, 100)]


@pytest.mark.parametrize(
    ("kind", "options"), [("gif", {"disposal": 2}), ("webp", {"lossless": True}), ("png", {})]
)
def test_an_animation_keeps_its_timing_and_transparency(tmp_path, kind, options):
    dots = [[*RED, 255, *RED, 0], [*RED, 0, *BLUE, 255], [*BLUE, 255, *RED, 0]]
    first, *rest = (Image.frombytes("RGBA", (2, 1), bytes(it)) for it in dots)
    options |= {"save_all": True, "append_images": rest, "duration": [40, 700, 10]}
    first.save(tmp_path / "a", kind, **options)
    expected = [([RED, DARK], 0.04), ([DARK, BLUE], 0.7), ([BLUE, DARK], 0.1)]
    assert fitted(tmp_path / "a", 2, 1) == expected


def test_bad_files_are_refused_in_plain_words(tmp_path):
    Image.effect_noise((99, 99), 50).save(tmp_path / "good.png")
    Image.new("RGB", (1, 1)).save(tmp_path / "other.bmp")
    good = (tmp_path / "good.png").read_bytes()
    (tmp_path / "cut").write_bytes(good[:999])
    for side in (6000, 60000):
        head = b"IHDR" + struct.pack(">II", side, side) + good[24:29]
        (tmp_path / str(side)).write_bytes(
            good[:12] + head + zlib.crc32(head).to_bytes(4) + good[33:]
        )
    Image.new("P", (1, 1)).save(tmp_path / "one.gif")
    gif = (tmp_path / "one.gif").read_bytes()
    (tmp_path / "long").write_bytes(gif[:-1] + gif[gif.index(b",") : -1] * 5000 + b";")
    for name, words in {
        "missing": "No such file",
        "other.bmp": "no PNG, JPEG, GIF or WebP",
        "cut": "damaged",
        "6000": "25 million pixels",
        "60000": "25 million pixels",
        "long": "5000 frames",
        "/dev/zero": "50 MB",
    }.items():
        with pytest.raises(LightdError, match=words):
            fitted(tmp_path / name)


def test_every_letter_is_whole_and_unlike_the_others():
    accented = "àáâãäåçèéêëìíîïñòóôõöùúûüýÿāăąćčďđēęěğłńňőřśşšťůűźżž"
    letters = string.printable[:94] + accented + accented.upper() + "ßæøþ¿°€"
    drawn = {letter: font.write(letter) for letter in letters}
    for letter, (rows, missing) in drawn.items():
        assert not missing and len(rows) == 8 and len(set(map(len, rows))) == 1, letter
    assert len({tuple(rows) for rows, _ in drawn.values()}) == len(letters)
    assert all("#" in drawn[letter][0][7] for letter in "gjpqyçąÇ")
    assert all("#" in drawn[letter][0][0] for letter in "HbéüñÉÅ")


def test_other_spellings_are_the_same_and_unknown_letters_are_named():
    assert font.write("e\u0301\u2026\u2019\u2764\ufe0f") == font.write("é...'♥")
    assert font.write("aЖЖ語")[1] == "Ж語"


def test_play_finds_the_panel_and_leaves_the_last_frame(pi):
    lights = pi.start(PANEL)
    first, last = (Image.new("RGB", (16, 8), color) for color in (RED, BLUE))
    first.save(pi.dir / "a.gif", save_all=True, append_images=[last], duration=500)
    assert pi.run("play", pi.dir / "a.gif").returncode == 0
    pi.shows([DARK] * 16 + [BLUE] * 32 + [DARK] * 16)
    assert [DARK] * 16 + [RED] * 32 + [DARK] * 16 in pi.frames(64, 3)
    lights.set(on=False)
    assert "lightd on" in pi.run("play", pi.dir / "a.gif", "--fps", "100").stderr
    refused = pi.run("play", pi.config)
    assert refused.returncode == 2 and "no PNG" in refused.stderr


def test_text_scrolls_crisply_and_gives_the_light_back(pi):
    lights = pi.start(PANEL)
    lights.fill("blue", wait=True)
    assert pi.run("text", "|", "--color", "red").returncode == 0
    pi.shows([BLUE] * 64)
    bars = [frame for frame in pi.frames(64, 3) if RED in frame]
    columns = [frame.index(RED) for frame in bars]
    assert len(set(columns)) > 2 and columns == sorted(columns, reverse=True)
    for frame, column in zip(bars, columns, strict=True):
        assert frame == [RED if at % 8 == column else DARK for at in range(64)]


def test_text_in_a_font_file_and_a_temperature(pi):
    pi.start(PANEL)
    assert "lacks" in pi.run("text", "Ж", "--fps", "200").stderr
    before = len(pi.transfers())
    done = pi.run("text", "Жy", "--font", DEJAVU, "--color", "1000K")
    assert (done.returncode, done.stderr) == (0, "")
    (ink,) = {it for frame in pi.frames(64, 3)[before:] for it in frame} - {DARK, (255,) * 3}
    assert ink[0] == 255 and ink[2] == 0
    assert "cannot open the font" in pi.run("text", "a", "--font", pi.config).stderr
    assert "need 8 rows" in pi.run("text", "a", "--target", "desk").stderr


@pytest.mark.parametrize("words", [["play", "a.gif"], ["text", "|", "--color", "red"]])
def test_a_loop_starts_again_until_it_is_interrupted(pi, words):
    pi.start(PANEL)
    first, last = (Image.new("RGB", (8, 8), color) for color in (RED, BLUE))
    first.save(pi.dir / "a.gif", save_all=True, append_images=[last], duration=100)

    def passes():
        corner = (frame[0] for frame in pi.frames(64, 3))
        return sum(color == RED for color, _ in itertools.groupby(corner))

    command = pi.wrap(LIGHTD, *words, "--loop")
    with subprocess.Popen(command, env=pi.env, cwd=pi.dir, stderr=subprocess.PIPE) as process:
        try:
            eventually(lambda: passes() >= 3)
        finally:
            process.send_signal(signal.SIGINT)
        assert (process.stderr.read(), process.wait()) == (b"", 130)
