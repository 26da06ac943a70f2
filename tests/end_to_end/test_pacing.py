"""When replies come, and which frames share a transfer."""

import errno
import time

from tests.support import segment, strip

SLOW = strip(chip="apa102", pixels=600, clock_hz=125_000, gamma=1, refresh_s=0)  # 0.16 s a frame


def test_start_is_answered_while_the_frame_is_on_the_wire_and_true_after_it(pi):
    pi.start(SLOW)
    raw, times = pi.raw(), []
    for level, wait in enumerate(["start", "start", "start", True], 1):
        reply = raw.ask(bytes([level]) * 1800, op="frame", wait=wait, id=level)
        assert reply == {"ok": True, "shown": True, "id": level}
        times.append(time.monotonic_ns())
    assert [frame[0][1] for frame in pi.frames(600, 0)] == [0, 1, 2, 3, 4]
    transfers = pi.transfers()
    for answered_ns, before, transfer in zip(times[:3], transfers, transfers[1:], strict=False):
        assert before.end_ns <= answered_ns < transfer.end_ns
    assert times[3] >= transfers[4].end_ns


def test_two_paced_clients_on_one_strip_share_each_transfer(pi):
    pi.start(SLOW + segment("a", 0, 1) + segment("b", 1, 1))
    clients = {name: pi.raw() for name in "ab"}
    for wait in ("start", True):
        for level in range(1, 6):
            for name, raw in clients.items():
                raw.send(bytes([level]) * 3, op="frame", target=name, wait=wait)
                time.sleep(0.01)
            assert [raw.read()["shown"] for raw in clients.values()] == [True, True]
        clients["a"].ask(op="set", wait=True)
        last = [(frame[0][1], frame[1][1]) for frame in pi.frames(600, 0)[-4:-1]]
        assert last == [(3, 3), (4, 4), (5, 5)]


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
