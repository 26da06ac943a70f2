"""A script's life on a wire that takes its time: signals, threads, forks, restarts and the end."""

import signal
import tempfile

import pytest

from tests.pi import eventually
from tests.scripts.stage import Stage, still_strip

CONFIG = still_strip("rgb", "ws2812b", 8, 0, reset_us=2000)
START = """
import atexit, os, signal, sys, threading, time
from rpi_ws281x import PixelStrip
strip = PixelStrip(8, 18)
strip.begin()
def show(blue, pixels=slice(None)):
    strip[pixels] = blue
    strip.show()
"""
ON_REQUEST = START + "for line in sys.stdin:\n    show(int(line))\n    print('shown')"


@pytest.fixture(scope="module")
def slow():
    with tempfile.TemporaryDirectory(prefix="lightd-") as directory:
        pi = Stage(directory, "pi4")
        try:
            pi.lights = pi.start(CONFIG)
            yield pi
        finally:
            pi.close()


def blue(level):
    return [(0, 0, level)] * 8


def request(script, level):
    print(level, file=script.stdin, flush=True)


def test_no_frame_is_dropped_and_the_last_stays_until_a_fill(slow):
    slow.play("-c", START + "for level in [*range(60), 59]: show(level)\nos._exit(0)")
    assert slow.sent("rgb", 61) == [*map(blue, range(60)), blue(59)]
    (layer,) = slow.lights.status()["strips"]["rgb"]["layers"]
    assert (layer["name"], layer["visible"]) == ("default", True)
    slow.lights.fill("blue")
    slow.ends_with("rgb", blue(255))


@pytest.mark.parametrize("hidden_by", ["a layer", "the switch"])
def test_show_paces_a_loop_that_cannot_be_seen(slow, hidden_by):
    if hidden_by == "a layer":
        slow.lights.fill("red", layer="cover")
    else:
        slow.lights.set(on=False)
    code = "began = time.time()\nfor _ in range(41): show(1)\nprint(time.time() - began)"
    took_s = float(slow.play("-c", START + code).stdout)
    slow.lights.release("cover")
    slow.lights.set(on=True)
    assert took_s > 40 * 0.002


@pytest.mark.parametrize(
    ("before", "after", "status"),
    [
        ("", "except KeyboardInterrupt: show(7)", 0),
        ("atexit.register(show, 7)", "finally: pass", -signal.SIGINT),
        ("signal.signal(2, lambda *_: (show(7), sys.exit(3)))", "finally: pass", 3),
        ("signal.signal(2, lambda *_: (going.clear(), show(7)))", "finally: pass", 0),
        ("class Last:\n def __del__(self): show(7)\nlast = Last()", "except: pass", 0),
    ],
    ids=["except", "atexit", "handler exits", "handler returns", "__del__"],
)
def test_a_script_shows_again_after_ctrl_c(slow, before, after, status):
    loop = "going = [1]\nshow(1)\ntry:\n    print()\n    while going: strip.show()"
    with slow.begin(f"{START}{before}\n{loop}\n{after}") as script:
        script.stdout.readline()
        slow.sent("rgb", 3)
        script.send_signal(signal.SIGINT)
        assert script.wait(20) == status
    slow.ends_with("rgb", blue(7))


def test_interruptions_at_any_point_leave_the_connection_in_step(slow):
    code = """
def ring(*_): raise TimeoutError
signal.signal(signal.SIGALRM, ring)
for step in range(1, 120):
    try:
        signal.setitimer(signal.ITIMER_REAL, step * 5e-6)
        while True: show(1)
    except TimeoutError: pass
for level in (2, 3, 4): show(level)
"""
    slow.play("-c", START + code)
    slow.ends_with("rgb", blue(4))
    assert slow.sent("rgb")[-3:] == [blue(2), blue(3), blue(4)]


def test_an_exception_on_each_line_in_turn_does_no_harm(stage):
    """An alarm's timing hits some lines only on a busy machine. This hits every one."""
    code = """
import _lightd.output as core
def trace(frame, event, _):
    global left
    if event == "line" and "_lightd" in frame.f_code.co_filename and (left := left - 1) == 0:
        raise TimeoutError
    return trace
core.STATUS_LIFE_S = 0
for line in range(1, 9999):
    core._for_each_sender(core.Sender.start_afresh)
    left = line
    sys.settrace(trace)
    try:
        show(1)
        break
    except TimeoutError:
        show(2)
sys.settrace(None)
show(3)
print(line)
"""
    done = stage.play("-c", START + code)
    assert done.stderr == "" and int(done.stdout) > 100
    stage.ends_with("rgb", blue(3))


def test_threads_lose_no_frame(slow):
    code = """
def count(pixel):
    for level in range(1, 11): show(level, pixel)
for pixel in range(8): threading.Thread(target=count, args=[pixel]).start()
"""
    slow.play("-c", START + code)
    frames = slow.sent("rgb", 80)
    assert (len(frames), frames[-1]) == (80, blue(10))
    assert all(list(history) == sorted(history) for history in zip(*frames, strict=True))


def test_a_fork_and_the_end_do_not_wait_for_a_thread_that_is_showing(slow):
    code = """
def spin():
    while True: strip.show()
threading.Thread(target=spin, daemon=True).start()
for _ in range(3):
    time.sleep(0.01)
    if not os.fork():
        for _ in range(5): show(9)
        os._exit(5)
    print(os.wait()[1] >> 8)
"""
    last = "from rpi_ws281x import ws\nclass Last:\n def __del__(self, s=strip): s.show()\n"
    assert slow.play("-c", START + code + last + "sys.last = Last()").stdout == "5\n5\n5\n"


def test_a_forked_child_does_not_blank_a_blinkt(slow):
    code = """
import blinkt, os, sys
blinkt.set_all(0, 0, 5, 1)
blinkt.show()
if not os.fork(): sys.exit()
os.wait()
blinkt.show()
"""
    slow.play("-c", code)
    assert slow.sent("rgb", 3) == [blue(5), blue(5), blue(0)]


def test_a_script_outlives_a_reload_a_restart_and_a_failing_bus(tmp_path_factory):
    pi = Stage(tmp_path_factory.mktemp("r"), "pi4")
    # SIGPIPE is fatal here, as many scripts make it. A long absence is cut short for the test.
    setup = "import signal, _lightd.output as core; signal.signal(13, signal.SIG_DFL)\n"
    code = ON_REQUEST.replace(
        "    show(", "    core.PATIENCE_S = 0 if line[0] == '0' else 40\n    show("
    )
    try:
        pi.start(CONFIG)
        with pi.begin(setup + code) as script:

            def show(level):
                request(script, level)
                assert script.stdout.readline() == "shown\n"

            show(1)
            pi.reload(still_strip("rgb", "ws2812b", 3, 0))
            show(2)
            pi.shows(blue(2)[:3])
            assert '"rgb" has 3' in script.stderr.readline()

            pi.stop()
            request(script, 3)
            pi.start(CONFIG)
            assert script.stdout.readline() == "shown\n"
            pi.shows(blue(3))

            pi.stop(signal.SIGKILL)
            show(0), show(0)
            assert "frames are dropped until it is back" in script.stderr.readline()
            lights = pi.start(CONFIG)
            show(4)
            pi.shows(blue(4))

            (pi.dir / "fail").write_text("5")
            lights.frame(bytes(3))
            eventually(lambda: lights.status()["strips"]["rgb"]["error"])
            show(5), show(6)
            assert "spidev0.0" in script.stderr.readline()
            (pi.dir / "fail").unlink()
            eventually(lambda: not lights.status()["strips"]["rgb"]["error"])
            show(7)
            pi.shows(blue(7))
            assert script.communicate() == ("", "")
    finally:
        pi.close()
