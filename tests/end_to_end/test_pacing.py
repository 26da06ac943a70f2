"""When replies come, and which frames share a transfer."""

import errno
import itertools
import os
import select
import time

from tests.pi import eventually
from tests.support import segment, strip

SLOW = strip(chip="apa102", pixels=600, clock_hz=125_000, gamma=1, refresh_s=0)  # 0.16 s a frame


def test_start_is_answered_while_the_frame_is_on_the_wire_and_true_after_it(pi):
    """The stand-in Pi opens its `fail` before each transfer, so a pipe there holds the bus."""
    pi.start(SLOW)
    raw = pi.raw()
    os.mkfifo(gate := pi.dir / "fail")

    def sent():
        return [frame[0][1] for frame in pi.frames(600, 0)]

    def send(level, wait):
        raw.send(bytes([level]) * 1800, op="frame", wait=wait, id=level)

    def is_unanswered():
        return not select.select([raw.socket], [], [], 0.2)[0]

    send(1, "start")
    assert (raw.read(), sent()) == ({"ok": True, "shown": True, "id": 1}, [0])
    send(2, "start")
    assert is_unanswered()
    gate.write_text("0")
    assert (raw.read()["id"], sent()) == (2, [0, 1])
    gate.write_text("0")
    eventually(lambda: sent() == [0, 1, 2])
    send(3, True)
    assert is_unanswered()
    gate.write_text("0")
    assert raw.read() == {"ok": True, "shown": True, "id": 3}
    assert pi.transfers()[3].end_ns <= time.monotonic_ns()


def test_two_paced_clients_on_one_strip_share_each_transfer(pi):
    """A client that the machine holds up misses a transfer, so they have several tries."""
    pi.start(SLOW + segment("a", 0, 1) + segment("b", 1, 1))
    clients, levels = {name: pi.raw() for name in "ab"}, itertools.count(1)

    def share_five_transfers(wait):
        five = list(itertools.islice(levels, 5))
        for level in five:
            for name, raw in clients.items():
                raw.send(bytes([level]) * 3, op="frame", target=name, wait=wait)
                time.sleep(0.01)
            assert [raw.read()["shown"] for raw in clients.values()] == [True, True]
        clients["a"].ask(op="set", wait=True)
        last = [(frame[0][1], frame[1][1]) for frame in pi.frames(600, 0)[-4:-1]]
        return last == [(level, level) for level in five[2:]]

    for wait in ("start", True):
        eventually(lambda wait=wait: share_five_transfers(wait))


def test_a_fade_sends_each_level_once(pi):
    lights = pi.start(strip(pixels=1, gamma=1, refresh_s=0))
    lights.fill((3, 0, 0), fade_s=0.5)
    pi.shows([(0, 3, 0, 0)])
    levels = [frame[0][1] for frame in pi.frames(1)]
    assert len(levels) <= 5  # the start, the change itself, and three steps


def test_a_change_that_waits_takes_effect_and_names_a_failing_bus(pi):
    pi.start(strip(refresh_s=0))
    raw = pi.raw()
    assert raw.ask(op="fill", color="red", wait=True) == {"ok": True, "shown": True}
    assert pi.frames(4)[-1] == [(0, 255, 0, 0)] * 4
    (pi.dir / "fail").write_text(str(errno.EIO))
    assert raw.ask(op="fill", color="blue", wait=True)["error"] == "device"
    assert raw.ask(b"", op="frame", wait="start")["error"] == "device"
    (pi.dir / "fail").unlink()
    pi.shows([(0, 0, 255, 0)] * 4)
