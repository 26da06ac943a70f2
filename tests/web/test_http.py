"""`POST /api` and the guards of the web port, on the real daemon."""

import contextlib
import json
import socket
import subprocess
import sys
import time

import pytest

from lightd import LightdError
from tests.pi import eventually, free_port
from tests.support import section, segment, strip
from tests.web.clients import BINARY, CLOSE, JSON, PING, Site, WebSocket, frame, running

CONFIG = strip(chip="sk6812-rgb", pixels=2, order="RGB", gamma=1) + segment("door", 1, 1)
RED = {"op": "fill", "color": "red"}
SECRET = "grüne Wiese 7"


@pytest.fixture(scope="module")
def shared():
    with running(CONFIG, allow=["127.0.0.1"]) as site:
        yield site


@pytest.fixture
def site(shared):
    shared.reset()
    return shared


def layers(site):
    return site.lights.status()["strips"]["desk"]["layers"]


def test_curl_drives_the_strip(site, need):
    body = '{"op": "fill", "color": "#102030", "id": 7}'
    words = ["--noproxy", "*", "-sH", "Content-Type: application/json", "-d", body]
    reply = subprocess.check_output([need("curl"), *words, f"{site.url}api"])
    assert json.loads(reply) == {"ok": True, "id": 7}
    site.pi.shows([(16, 32, 48)] * 2)


def test_a_frame_can_be_waited_for(site):
    request = {"op": "frame", "pixels": ["red", [1, 2, 3]], "wait": True}
    assert site.fetch("/api", request).json == {"ok": True, "shown": True}
    assert site.pi.frames(2, channels=3, last=1) == [[(255, 0, 0), (1, 2, 3)]]
    assert site.fetch("/api", {"op": "status"}).json["inputs"]["web"]["port"] == site.port


@pytest.mark.parametrize(
    ("status", "fields"),
    [
        (400, {"op": "fil"}),
        (400, {"op": "fill", "color": "rde", "id": "x"}),
        (400, {"op": "set", "brightness": float("nan")}),
        (400, {"op": "status", "id": float("inf")}),
        (400, {"op": "frame", "pixels": ["red"] * 3}),
        (404, {"op": "fill", "color": "red", "target": "\ud800<b>"}),
    ],
)
def test_a_refusal_is_the_sockets(site, status, fields):
    answer = site.fetch("/api", fields)
    assert (answer.status, answer.json) == (status, site.pi.raw().ask(**fields))


@pytest.mark.parametrize(
    ("status", "words", "body", "headers"),
    [
        (400, "JSON object", "", JSON),
        (400, "JSON object", '{"op": fill}', JSON),
        (400, "JSON object", "[" * 60_000, JSON),
        (400, "JSON object", b"\xff\xfe\xfd", JSON),
        (400, "use the socket", {"op": "watch"}, JSON),
        (400, "pixels", {"op": "frame", "bytes": 6}, JSON),
        (400, "ttl_s", RED | {"release_on_close": True}, JSON),
        (415, "Content-Type", RED, {}),
        (415, "Content-Type", RED, {"Content-Type": "text/plain; application/json"}),
        (403, "site.example", RED, JSON | {"Origin": "http://site.example"}),
        (403, "IP address", RED, JSON | {"Host": "site.example"}),
        (413, "64 KiB", None, JSON | {"Content-Length": str(10**12)}),
        (413, "64 KiB", RED | {"id": "x" * 65536}, JSON),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_is_refused_changes_nothing(site, status, words, body, headers):
    answer = site.fetch("/api", body, headers, "POST")
    assert (answer.status, answer.json["ok"], layers(site)) == (status, False, [])
    assert words in answer.json["message"]


def test_only_the_pages_own_files_are_served(site):
    page = site.fetch("/")
    assert "default-src 'self'" in page.headers["Content-Security-Policy"]
    assert site.fetch("/", headers={"If-None-Match": page.headers["Etag"]}).status == 304
    for path in ("/../server.py", "/%2e%2e/server.py", "//etc/passwd", "/json", "/ws"):
        assert site.fetch(path).status == 404
    assert site.fetch("/api").status == 405


def test_allow_covers_every_route(site):
    for path in ("/", "/main.js", "/live", "/session", "/api", "/none"):
        answer = site.fetch(path, source="127.0.0.2")
        assert (answer.status, "`allow`" in answer.json["message"]) == (403, True)
    assert site.lights.status()["inputs"]["web"]["last_reject"] == "127.0.0.2: not in `allow`"


@pytest.mark.parametrize("header", [{"Origin": "http://127.0.0.1:1"}, {"Host": "site.example"}])
def test_another_site_gets_no_websocket(site, header):
    with WebSocket(site.port, "/live", **header) as live:
        assert live.status == 403


def test_a_message_over_the_limit_is_refused_at_its_header(site):
    with WebSocket(site.port, "/live") as live:
        live.socket.sendall(frame(bytes(65537))[:14])
        assert live.read(CLOSE)[:2] == (1009).to_bytes(2)


def test_idle_connections_lock_nobody_out(site):
    with contextlib.ExitStack() as opened:
        pages = [opened.enter_context(WebSocket(site.port, "/live")) for _ in range(33)]
        assert [page.status for page in pages[-2:]] == [101, 503]
        idle = [opened.enter_context(site.connect()) for _ in range(100)]
        assert idle[0].recv(1) == b""
        assert site.fetch("/api", RED).json["ok"]
        assert site.lights.status()["inputs"]["web"]["connections"] <= 96
        pages[0].send(RED)
        assert pages[0].until(lambda it: "ok" in it) == {"ok": True}
    eventually(lambda: site.lights.status()["inputs"]["web"]["connections"] == 0)


def test_a_client_may_hang_up_without_waiting_for_the_answer(site):
    body = json.dumps(RED)
    head = f"Host: localhost\r\nContent-Type: application/json\r\nContent-Length: {len(body)}"
    with site.connect() as peer:
        peer.sendall(f"POST /api HTTP/1.1\r\n{head}\r\n\r\n{body}".encode())
    site.pi.shows([(255, 0, 0)] * 2)


def test_the_backlog_of_a_client_that_has_gone_is_dropped(site):
    def rejects():
        web = site.lights.status()["inputs"]["web"]
        return None if web["connections"] else [web["rejects"]]

    with site.connect() as peer:
        peer.sendall(b"GET / HTTP/1.1\r\nHost: site.example\r\n\r\n" * 2000)
        peer.recv(1)
    (before,) = eventually(rejects)
    for _ in range(20):  # a backlog would get a turn for each of these
        assert site.fetch("/session").status == 200
    assert eventually(rejects)[0] - before < 10


def test_broken_clients_upset_nothing(site):
    post = b"POST /api HTTP/1.1\r\nHost: localhost\r\n"
    for data in (
        bytes(range(256)) * 4 + b"\r\n\r\n",
        post + b"X: " + b"x" * 20_000,
        post + b"Content-Length: 50\r\n\r\n{",
        post + b"Content-Length: \xb2\r\n\r\n{}",
        post + b"Transfer-Encoding: chunked\r\n\r\nfffff\r\n",
        post + b"Content-Type: multipart/form-data\r\nContent-Length: 1\r\n\r\nx",
        b"GET /\xff?%zz=%ff HTTP/1.1\r\nHost: [\r\n\r\n",
        b"GET / HTTP/1.1\r\nHost: localhost\r\n\r\n" * 50,
    ):
        with site.connect() as peer:
            peer.sendall(data)
    for data in (
        frame(b"\xff"),
        frame(b"\x03\xe8\xff", CLOSE),
        frame(b"x", 5),
        frame(b"", PING) * 100,
        frame(b"[]", BINARY) * 100,
        frame(b'{"watch": [[], 1, "", "none", "desk"]}'),
    ):
        with WebSocket(site.port, "/live") as live:
            live.read()
            live.socket.sendall(data)
    eventually(lambda: site.lights.status()["inputs"]["web"]["connections"] == 0)
    assert site.fetch("/api", RED).json["ok"]
    assert "Traceback" not in site.pi.log


def test_a_page_that_stops_reading_is_sent_the_newest_picture_and_no_backlog(pi):
    site = Site(pi, strip(chip="apa102", pixels=8000, gamma=1, clock_hz=16_000_000))
    with WebSocket(site.port, "/live") as stalled, WebSocket(site.port, "/live") as eager:
        stalled.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 32768)
        for page in (stalled, eager):
            page.read()
            page.send({"watch": ["desk"]})
        for level in range(1, 31):
            site.lights.frame(bytes([level]) * 24_000)
            while eager.read(BINARY)[-1] != level:
                pass
        seen = [stalled.read(BINARY)[-1]]
        while seen[-1] != 30:
            seen.append(stalled.read(BINARY)[-1])
    assert len(seen) < 20


def test_the_password(pi):
    (file := pi.dir / "password").write_text(f"{SECRET}\r\n")
    site = Site(pi, CONFIG, password_file=str(file))

    def ask(password, **keys):
        return site.fetch("/api", RED, JSON | {"Authorization": b"Bearer " + password}, **keys)

    with WebSocket(site.port, "/live") as live:
        assert (live.status, site.fetch("/api", RED).status, layers(site)) == (401, 401, [])
    assert ask(SECRET.encode()).status == ask(SECRET.encode("latin-1")).status == 200

    began = time.monotonic()
    guesses = (b"x", SECRET[:-1].encode(), SECRET.encode() * 2, b"\xff")
    assert [ask(guess, source="127.0.0.3").status for guess in guesses] == [401] * 4
    assert time.monotonic() - began >= 1

    cookie = site.fetch("/session", {"password": SECRET}).headers["Set-Cookie"].partition(";")[0]
    with site.connect() as peer:
        peer.sendall(f"GET / HTTP/1.1\r\nAuthorization: Bearer {SECRET}\0\r\n\r\n".encode())
        assert peer.recv(100).startswith(b"HTTP/1.1")  # 400 since tornado 6.5, which would log it
    assert "Wiese" not in pi.log + json.dumps(site.lights.status()) + cookie

    with WebSocket(site.port, "/live", Cookie=cookie) as live:
        assert live.status == 101
        file.write_text("another")
        site.lights.reload()
        live.file.read()  # until the daemon closes it
    assert site.fetch("/session", headers={"Cookie": cookie}).json == {"unlocked": False}
    assert ask(b"another").status == 200

    file.write_text("\n")
    with pytest.raises(LightdError, match=r"web\.password_file: .* is empty"):
        site.lights.reload()
    assert (ask(b"another").status, ask(b"").status) == (200, 401)
    assert "is empty" in pi.run("check").stderr

    pi.stop()
    site.start()  # the lights run, and the page stays closed
    assert "is empty" in site.lights.status()["inputs"]["web"]["error"]
    with pytest.raises(ConnectionRefusedError):
        site.connect()


def test_a_taken_port_is_reported_and_tried_again_and_a_reload_moves_it(pi):
    with socket.create_server(("127.0.0.1", 0)) as squatter:
        site = Site(pi, CONFIG, port=squatter.getsockname()[1])
        assert "stop the program that has" in site.lights.status()["inputs"]["web"]["error"]
        site.lights.fill("red")
        pi.shows([(255, 0, 0)] * 2)
    eventually(lambda: not site.lights.status()["inputs"]["web"]["error"])
    pi.config.write_text(CONFIG + section("web", bind="127.0.0.1", port=(port := free_port())))
    assert site.fetch("/api", {"op": "reload"}).json == {"ok": True}
    site.port = port
    assert site.fetch("/").status == 200
    pi.reload(CONFIG)
    assert site.lights.status()["inputs"] == {}
    with pytest.raises(ConnectionRefusedError):
        site.connect()


def test_tornado_is_needed_only_with_the_table(pi):
    without = "import sys; sys.modules['tornado'] = None; import lightd.__main__"
    lights = pi.start(CONFIG, program=(sys.executable, "-c", without))
    pi.reload(CONFIG + section("web", bind="127.0.0.1", port=free_port()))
    assert "pip install '.[web]'" in lights.status()["inputs"]["web"]["error"]
    lights.fill("red")
    pi.shows([(255, 0, 0)] * 2)


def test_a_listed_name_is_let_in_and_a_person_is_told_how_to_list_another(pi):
    site = Site(pi, CONFIG, hosts=["lights.example.org"])
    proxied = JSON | {"Host": "lights.example.org", "Origin": "https://lights.example.org"}
    assert site.fetch("/api", RED, proxied).json == {"ok": True}
    with WebSocket(site.port, "/live", Origin="https://lights.example.org") as live:
        assert live.status == 101
    assert site.fetch("/session?origin=https://site.example").status == 403
    answer = site.fetch("/", headers={"Host": "site.example", "Accept": "text/html"})
    assert (answer.status, answer.headers.get_content_type()) == (403, "text/plain")
    assert b"add it to `hosts` in [web]" in answer.body


def test_a_bug_fails_only_the_request_that_ran_into_it(pi):
    bug = "import lightd.ops.changes as it; it.CHANGES['release'] = None; import lightd.__main__"
    site = Site(pi, CONFIG)
    pi.stop()
    lights = pi.start(site.config, program=(sys.executable, "-c", bug))
    answer = site.fetch("/api", {"op": "release"})
    assert (answer.status, answer.json["error"]) == (500, "internal")
    with WebSocket(site.port, "/live") as live:
        for request, is_done in (({"op": "release"}, False), (RED, True)):
            live.send(request)
            assert live.until(lambda it: "ok" in it)["ok"] == is_done
    pi.shows([(255, 0, 0)] * 2)
    assert "a bug in web" in "".join(lights.status()["warnings"])
