"""Frames from a client reach the stand-in Pi's wire, legal and equal to what was sent."""

import fcntl
import itertools
import os
import signal
import struct
import subprocess
import sys
import time

import pytest

from tests.pi import eventually
from tests.rig import wirecheck
from tests.support import noise, segment, strip
from tests.wire import sheets

BOARDS = ["zero", "pi3", "pi4", "pi5"]
CHIPS = {  # which of a native pixel's values each slot on the wire holds
    **{f"{maker}6812-rgb{x}": (1, 0, 2, 3) for maker in ("sk", "sc") for x in "wya"},
    "sk6812-wwa": (1, 2, 0),
    "sk6812-rgb": (1, 0, 2),
    "ws2812b": (1, 0, 2),
    **dict.fromkeys(("lc8822", "sk9822", "apa102", "hd107s"), (2, 1, 0)),
    **dict.fromkeys(("lc8822-ww", "lc8822-nw", "lc8822-w"), (0, 0, 0)),
}


def send_and_check(pi, lights, chip, pixels):
    slots, clocked = CHIPS[chip], chip[:2] in ("lc", "ap", "hd") or chip == "sk9822"
    frame = noise(pixels, pixels, max(slots) + 1)
    assert lights.frame(frame, format="native", linear=True, wait=True)
    expected = [(31,) * clocked + tuple(pixel) for pixel in frame[:, slots].tolist()]
    assert pi.frames(pixels, 0 if clocked else len(slots), last=1) == [expected]


@pytest.mark.parametrize("board", BOARDS)
@pytest.mark.parametrize(("bufsiz", "lengths"), [(4096, (1, 60, 300)), (65536, (4000,))])
def test_every_chip_length_and_encoding(make_pi, board, bufsiz, lengths):
    pi = make_pi(board, "--bufsiz", bufsiz)
    lights = pi.start(strip())
    for chip, pixels in itertools.product(CHIPS, lengths):
        for encoding in ("auto", 3) if "6812" in chip else ("auto",):
            pi.reload(strip(chip=chip, pixels=pixels, encoding=encoding, refresh_s=0))
            lights.frame(b"", wait=True)
            (pi.dir / "wire.log").unlink()
            send_and_check(pi, lights, chip, pixels)


@pytest.mark.parametrize("board", ["zero", "pi5"])
def test_each_worldsemi_chip_gets_its_own_pulses_and_order(make_pi, board):
    pi = make_pi(board)
    lights = pi.start(strip())
    for chip, one_bit in sheets.SHEETS:
        slots = {"ws2811": (0, 1, 2), "ws2814": (0, 1, 2, 3), "ws2805": (0, 1, 2, 3, 4)}.get(
            chip, (1, 0, 2)
        )
        pi.reload(strip(chip=chip, pixels=20, **{"one_bit": one_bit} if one_bit else {}))
        frame = noise(1, 20, len(slots))
        assert lights.frame(frame.tobytes(), format="native", linear=True, wait=True)
        sent = pi.transfers()[-1]
        assert not sheets.faults(sent.data, sent.clock_hz, chip, one_bit)
        read = wirecheck.decode_one_wire(sent, 20, len(slots))
        assert read.pixels == [tuple(pixel) for pixel in frame[:, slots].tolist()]


def test_a_ws2801_gets_whole_frames_with_a_pause_after_each(pi):
    lights = pi.start(strip(chip="ws2801", pixels=1365, clock_hz=8_000_000, refresh_s=0))

    def flood():
        for seed in range(20):
            lights.frame(noise(seed, 1365, 3), linear=True)
        return len(pi.transfers()) > 10

    eventually(flood)
    lights.frame(noise(99, 1365, 3), linear=True, wait=True)
    assert pi.stop() == 0
    sent = pi.transfers()
    assert {len(transfer.data) for transfer in sent} == {4095}
    assert [transfer.data for transfer in sent[-2:]] == [noise(99, 4095).tobytes(), bytes(4095)]
    assert min(b.start_ns - a.end_ns for a, b in itertools.pairwise(sent)) > 500_000


def test_a_segments_order_holds_on_the_wire_and_not_in_the_picture(pi):
    config = strip(chip="ws2812b", pixels=3, reverse=True) + segment("reel", 2, 1, order="RGB")
    lights = pi.start(config)
    lights.fill("red")
    pi.shows([(255, 0, 0), (0, 255, 0), (0, 255, 0)])
    eventually(lambda: next(lights.watch(target="desk")) == bytes([255, 0, 0] * 3))


def test_a_night_light_keeps_its_color_through_a_fade_to_off(pi):
    lights = pi.start(strip(chip="ws2812b", pixels=2, brightness=0.05) + segment("door", 1, 1))
    lights.fill("2700K", target="desk")
    lights.frame([(60, 62, 60)], target="door")
    pi.shows([(1, 2, 0), (0, 0, 0)])
    before = len(pi.transfers())
    lights.set(target="desk", on=False, fade_s=0.2)
    pi.shows([(0, 0, 0)] * 2)
    assert {frame[0] for frame in pi.frames(2, 3)[before:]} <= {(1, 2, 0), (0, 0, 0)}


@pytest.mark.parametrize("board", BOARDS)
def test_a_reel_runs_on_the_stock_buffer_from_black_to_black(make_pi, board):
    pi = make_pi(board)
    lights = pi.start(strip(pixels=300))
    send_and_check(pi, lights, "sk6812-rgbw", 300)
    status = lights.status()
    assert (status["strips"]["desk"]["encoding"], status["strips"]["desk"]["clock_hz"]) == (
        3,
        2.5e6,
    )
    assert any("no margin" in warning for warning in status["warnings"])
    assert pi.stop() == 0
    frames = pi.frames(300)
    assert frames[0] == frames[-1] == [(0, 0, 0, 0)] * 300
    assert not pi.socket.exists()


def test_a_long_clocked_frame_goes_out_in_pieces(pi):
    send_and_check(pi, pi.start(strip(chip="lc8822", pixels=3000)), "lc8822", 3000)
    assert max(len(transfer.data) for transfer in pi.transfers()) == 4096


def test_an_unknown_board_runs_on_the_nominal_clock(pi):
    pi.lay("/proc/device-tree/model", "Raspberry Pi 9\0")
    pi.lay("/proc/device-tree/compatible", "brcm,bcm9999\0")
    lights = pi.start(strip(pixels=60))
    send_and_check(pi, lights, "sk6812-rgbw", 60)
    assert lights.status()["strips"]["desk"]["clock_hz"] == 3_200_000


def test_several_buses_with_order_skip_and_reverse(pi):
    other = strip("b", "sk6812-rgb", 2, device="/dev/spidev1.0", order="BRG", skip=1, reverse=True)
    lights = pi.start(strip(pixels=1) + other)
    lights.fill("red")
    lights.frame(["red", "blue"], target="b")
    pi.shows([(0, 255, 0, 0)])
    pi.shows([(0, 0, 0), (255, 0, 0), (0, 255, 0)], "spidev1.0")


def test_after_3000_frames_flat_out_the_last_is_at_most_two_frames_away(pi):
    lights = pi.start(strip(pixels=300, refresh_s=0))
    for number in range(3000):
        lights.frame(struct.pack(">I", number) * 300, format="native", linear=True)
    desk = lights.status()["strips"]["desk"]
    handled_ns = time.monotonic_ns()
    pi.shows([(0, 0, *divmod(2999, 256))] * 300)
    assert sum(transfer.start_ns > handled_ns for transfer in pi.transfers()) <= 2
    frames = pi.frames(300)
    assert all(len(set(frame)) == 1 for frame in frames)
    assert desk["dropped"] + len(frames) - 1 == 3000


def test_refresh_and_max_fps(pi):
    lights = pi.start(
        strip(refresh_s=0.05, max_fps=20) + strip("b", device="spidev1.0", refresh_s=0)
    )
    eventually(lambda: len(pi.transfers()) > 3)
    began, before = time.monotonic(), len(pi.transfers())
    for _ in range(6):
        lights.frame(["red"], target="desk", wait=True)
    assert len(pi.transfers()) - before <= 20 * (time.monotonic() - began) + 2
    assert len(pi.transfers("spidev1.0")) == 1


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_leaves_black_unless_told_to_keep(pi, number):
    lights = pi.start(strip(pixels=1) + strip("b", pixels=1, device="spidev1.0", shutdown="keep"))
    lights.fill("red", layer="x", release_on_close=True)
    pi.shows([(0, 255, 0, 0)], "spidev1.0")
    assert pi.stop(number) == 0
    assert pi.frames(1)[-1] == [(0, 0, 0, 0)]
    assert pi.frames(1, device="spidev1.0")[-1] == [(0, 255, 0, 0)]
    assert pi.run("blank").returncode == 0
    assert pi.frames(1, device="spidev1.0")[-1] == [(0, 0, 0, 0)]


@pytest.mark.parametrize("device", ["/dev/spidev0.0", "/dev/spidev0.1"])
def test_a_second_daemon_on_the_bus_exits_69_having_sent_nothing(pi, device):
    pi.start(strip(refresh_s=0))
    for command in (("run", "--socket", pi.dir / "other"), ("blank",)):
        done = pi.run(*command, config=strip(device=device))
        assert (done.returncode, "is in use" in done.stderr) == (69, True)
    assert len(pi.transfers(None)) == 1


@pytest.mark.parametrize(
    ("options", "keys", "status", "words"),
    [
        (["--no-spi"], {}, 69, "Add dtparam=spi=on to /boot/firmware/config.txt"),
        (["--no-spi"], {"device": "/dev/spidev3.0"}, 69, "dtoverlay=spi3-1cs-pi5"),
        ([], {"device": "/dev/spidev10.0"}, 69, "boot flash"),
        ([], {"device": "/dev/spidev9.0"}, 69, "no such bus"),
        ([], {"pixels": 1000}, 78, "spidev.bufsiz=16384"),
        ([], {"pixels": 0}, 78, "strips.desk.pixels: found 0"),
    ],
)
def test_each_failure_to_start_has_its_own_fix(make_pi, options, keys, status, words):
    pi = make_pi("pi5", *options)
    pi.lay("/dev/spidev10.0", "")
    done = pi.run("run", config=strip(**keys))
    assert (done.returncode, pi.transfers(None)) == (status, [])
    assert words in done.stderr


def test_no_permission(pi, need):
    pi.lay("/dev/spidev0.0", "").chmod(0)
    powerless = (
        [need("setpriv"), "--bounding-set=-all", "--inh-caps=-all"] if not os.getuid() else []
    )
    done = pi.run("run", config=strip(), prefix=powerless)
    assert done.returncode == 69
    assert "no permission" in done.stderr
    assert "usermod -aG spi" in done.stderr


def test_another_program_changing_speed_and_mode_corrupts_nothing(pi):
    lights = pi.start(strip(refresh_s=0) + strip("b", "lc8822", device="spidev1.0", refresh_s=0))
    meddle = (
        "import spidev\nfor bus in (0, 1):\n"
        "    spi = spidev.SpiDev(bus, 0); spi.max_speed_hz = 30_000_000; spi.mode = 1"
    )
    subprocess.run(pi.wrap(sys.executable, "-c", meddle), check=True)
    for name in ("desk", "b"):
        lights.frame(["red"], target=name, wait=True)
    assert len(pi.frames(4)) == len(pi.frames(4, 0, "spidev1.0")) == 2
    assert {transfer.mode for transfer in pi.transfers(None)} == {0}


def test_simulate_opens_no_device_and_takes_no_lock(pi):
    lights = pi.start(strip(), "--simulate")
    assert lights.frame(["#ff8800"], wait=True)
    assert next(lights.watch()) == bytes.fromhex("ff8800") + bytes(9)
    assert (lights.status()["simulated"], pi.transfers(None)) == (True, [])
    with (pi.root / "dev/spidev0.0").open() as node:
        fcntl.flock(node, fcntl.LOCK_EX | fcntl.LOCK_NB)
