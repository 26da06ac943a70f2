"""The socket protocol, its limits, and clients that misbehave."""

import contextlib
import json
import signal
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.pi import eventually
from tests.support import segment, strip

CONFIG = strip(chip="sk6812-rgb", order="RGB", gamma=1, refresh_s=0)
BLACK = (0, 0, 0)
REFUSED = [
    (b"nonsense", "bad_request"),
    (b"[" * 60000, "bad_request"),
    (b'{"op":"fil"}', "bad_request"),
    (b'{"op":["fill"]}', "bad_request"),
    (b'{"op":"status","x":1}', "bad_request"),
    (b'{"op":"status","id":NaN}', "bad_request"),
    (b'{"op":"status","bytes":1}\nx', "bad_request"),
    (b'{"op":"fill"}', "bad_request"),
    (b'{"op":"fill","color":"blurple"}', "bad_request"),
    (b'{"op":"fill","color":' + b"[" * 900 + b"]" * 900 + b"}", "bad_request"),
    (b'{"op":"fill","color":"red","fade_s":Infinity}', "bad_request"),
    (b'{"op":"fill","color":"red","priority":256}', "bad_request"),
    (b'{"op":"fill","color":"red","layer":"\\u001b[2J"}', "bad_request"),
    (b'{"op":"fill","color":"red","layer":"\\ud800"}', "bad_request"),
    (b'{"op":"set","brightness":NaN}', "bad_request"),
    (b'{"op":"set","brightness":true}', "bad_request"),
    (b'{"op":"set","brightness":1' + b"0" * 400 + b"}", "bad_request"),
    (b'{"op":"set","brightness":1' + b"0" * 9000 + b"}", "bad_request"),
    (b'{"op":"set","on":"yes"}', "bad_request"),
    (b'{"op":"set","on":false,"target":"\\u001b\\n"}', "unknown_target"),
    (b'{"op":"frame"}', "bad_request"),
    (b'{"op":"frame","format":"grb","bytes":3}\nabc', "bad_request"),
    (b'{"op":"frame","target":"x","bytes":3}\nabc', "unknown_target"),
    (b'{"op":"frame","bytes":4}\nabcd', "bad_frame"),
    (b'{"op":"frame","bytes":15}\n' + bytes(15), "bad_frame"),
    (b'{"op":"frame","offset":4,"pixels":["red"]}', "bad_frame"),
    (b'{"op":"frame","format":"native","pixels":[[1,2]]}', "bad_frame"),
    (b'{"op":"frame","bytes":300000}\n' + bytes(300000), "limit"),
]


@pytest.fixture
def lights(pi, need):
    """The daemon under a memory cap."""
    return pi.start(
        CONFIG + segment("end", 2, 2, reverse=True), prefix=[need("prlimit"), "--as=700000000"]
    )


def test_every_way_to_send_a_frame(pi, lights):
    raw = pi.raw()
    for request, expected in [
        ({"payload": bytes(range(12))}, [(0, 1, 2), (3, 4, 5), (6, 7, 8), (9, 10, 11)]),
        ({"payload": b"\1\2\3\4", "format": "rgbw", "offset": 1}, [(0, 1, 2), (5, 6, 7)]),
        ({"payload": b"\7\7\7", "format": "native", "linear": True}, [(7, 7, 7), (5, 6, 7)]),
        ({"pixels": ["#f00", [1, 1, 1, 1]]}, [(255, 0, 0), (2, 2, 2), (6, 7, 8)]),
        ({"pixels": [[4, 5, 6]], "format": "native"}, [(4, 5, 6), (2, 2, 2)]),
        ({"pixels": [], "target": " DESK"}, [(4, 5, 6), (2, 2, 2)]),
    ]:
        assert raw.ask(op="frame", wait=True, id="x", **request) == {
            "ok": True,
            "shown": True,
            "id": "x",
        }
        assert pi.frames(4, 3)[-1][: len(expected)] == expected


def test_a_refusal_changes_nothing_and_the_connection_goes_on(pi, lights):
    raw = pi.raw()
    for request, code in REFUSED:
        raw.socket.sendall(request + b"\n")
        reply = raw.read()
        assert (reply["ok"], reply["error"]) == (False, code), request[:80]
        assert reply["message"].isprintable()
    desk = raw.ask(op="status")["strips"]["desk"]
    assert (desk["layers"], desk["on"], desk["frames"]) == ([], True, 1)


def test_replies_come_in_order_also_after_the_sending_side_has_closed(pi, lights):
    raw = pi.raw()
    requests = [{"op": "frame", "pixels": [[n, 0, 0]], "wait": True, "id": n} for n in range(200)]
    requests += [{"op": "frame", "pixels": ["red"], "offset": 1}, {"op": "nope", "id": 200}]
    raw.socket.sendall("\n".join(map(json.dumps, requests)).encode())
    raw.socket.shutdown(socket.SHUT_WR)
    replies = list(iter(raw.read, None))
    assert [reply["id"] for reply in replies] == list(range(201))
    assert replies[199]["shown"]
    assert not all(reply["shown"] for reply in replies[:200])
    pi.shows([(199, 0, 0), (255, 0, 0), BLACK, BLACK])


def test_socat(pi, lights, need):
    command = [need("socat"), "-t", "15", "-", f"UNIX:{pi.socket}"]
    done = subprocess.run(command, input=b'{"op":"fill","color":"red"}\n', capture_output=True)
    assert json.loads(done.stdout) == {"ok": True}
    pi.shows([(255, 0, 0)] * 4)


def test_layers_come_and_go(pi, lights):
    lights.fill("red")
    visitor = pi.raw()
    visitor.ask(op="fill", color="blue", target="end", layer="bell", release_on_close=True)
    pi.shows([(255, 0, 0)] * 2 + [(0, 0, 255)] * 2)
    layers = lights.status()["strips"]["desk"]["layers"]
    assert [(it["name"], it["target"], it["color"]) for it in layers] == [
        ("bell", "end", "#0000ff"),
        ("default", "desk", "#ff0000"),
    ]
    assert lights.frame(["lime"], target="end", wait=True) is False
    visitor.close()
    pi.shows([(255, 0, 0)] * 3 + [(0, 255, 0)])
    lights.release(fade_s=0.2)
    pi.shows([BLACK] * 4)
    lights.fill("white", layer="flash", ttl_s=0.3)
    eventually(lambda: pi.frames(4, 3)[-2:] == [[(255, 255, 255)] * 4, [BLACK] * 4])


def test_watch_sends_each_change_in_the_targets_own_order(pi, lights):
    raw = pi.raw()
    assert raw.ask(op="watch", target="end", fps=100) == {"ok": True}
    raw.socket.shutdown(socket.SHUT_WR)
    for expected in (bytes(6), b"abcdef"):
        assert raw.read() == {"event": "frame", "target": "end", "format": "rgb", "bytes": 6}
        assert raw.file.read(6) == expected
        lights.frame(b"abcdef", target="end")
    pi.reload(CONFIG)
    assert (raw.read()["error"], raw.read()) == ("unknown_target", None)


def test_the_connection_limit_and_dead_watchers(pi, lights):
    crowd = [pi.raw() for _ in range(127)]
    assert all(raw.ask(op="watch")["ok"] for raw in crowd)
    for extra in [pi.raw() for _ in range(50)]:
        assert (extra.read()["error"], extra.read()) == ("limit", None)
    assert lights.frame(bytes(12), wait=True)
    for raw in crowd:
        raw.close()
    eventually(lambda: all(pi.raw().ask(op="status")["ok"] for _ in range(5)))


def test_stalled_and_dead_clients_tear_nothing(pi, lights):
    stalled = [pi.raw() for _ in range(100)]
    for raw in stalled:
        raw.socket.sendall(b'{"op":"frame","bytes":262143}\n' + b"\xff" * 200000)
    dying = pi.raw()
    dying.socket.sendall(b'{"op":"frame","bytes":12}\n\xff\xff\xff')
    dying.close()
    assert lights.frame([(1, 1, 1)] * 4, wait=True)
    assert pi.frames(4, 3) == [[BLACK] * 4, [(1, 1, 1)] * 4]


def test_a_client_that_never_reads_is_cut_off_and_told_why(pi, lights):
    deaf = pi.raw()
    with pytest.raises(BrokenPipeError):
        deaf.socket.sendall(b'{"op":"status"}\n' * 200_000)
    assert lights.status()["strips"]
    lines = []
    with contextlib.suppress(ConnectionResetError):
        lines.extend(deaf.file)
    assert json.loads(lines[-1])["error"] == "limit"
    assert sum(map(len, lines)) < 1.5 * 1024 * 1024


def test_the_line_and_layer_limits(pi, lights):
    raw = pi.raw()
    replies = [raw.ask(op="frame", pixels=[], layer=str(n), wait=True) for n in range(65)]
    assert [reply.get("error") for reply in replies] == [None] * 64 + ["limit"]
    raw.socket.sendall(b"x" * 70000)
    assert raw.read()["error"] == "limit"


def test_a_stale_socket_is_replaced_and_anything_else_left_alone(pi):
    pi.start(CONFIG)
    pi.stop(signal.SIGKILL)
    lights = pi.start()
    done = pi.run("run", config=strip(device="/dev/spidev1.0"))
    assert (done.returncode, "already running" in done.stderr) == (69, True)
    assert lights.status()["strips"]
    (pi.dir / "notes").write_text("mine")
    assert "not a socket" in pi.run("run", "--socket", pi.dir / "notes").stderr
    assert ((pi.dir / "notes").read_text(), pi.transfers("spidev1.0")) == ("mine", [])
    assert pi.socket.stat().st_mode & 0o777 == 0o660


def test_a_hundred_floods_at_once_are_each_read_to_the_end(pi):
    pi.start(strip(chip="apa102", pixels=3000))
    frame = b'{"op": "frame", "bytes": 9000}\n' + bytes(9000)

    def flood(raw):
        raw.socket.settimeout(60)
        raw.socket.sendall(150 * frame)
        return raw.ask(op="set", on=True)

    with ThreadPoolExecutor(100) as pool:
        assert list(pool.map(flood, [pi.raw() for _ in range(100)])) == [{"ok": True}] * 100
