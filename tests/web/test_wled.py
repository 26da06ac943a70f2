"""WLED's protocols, on their real ports in a network namespace of their own."""

import asyncio
import contextlib
import os
import re
import socket
import subprocess
from xml.etree import ElementTree

import pytest
from wled import WLED

from tests import packets
from tests.pi import eventually
from tests.support import section, segment, strip
from tests.web.clients import BINARY, PING, PONG, TEXT, WebSocket, own_network, running

CONFIG = (
    strip(pixels=3, order="RGBW", white="none")
    + strip("shelf", chip="sk6812-rgb", pixels=4, order="RGB", device="/dev/spidev1.0")
    + segment("door", 1, 2, strip="shelf")
)
DARK, RED, GREEN, BLUE = (0, 0, 0), (255, 0, 0), (0, 255, 0), (0, 0, 255)
BUS_CONFIG = """<busconfig><listen>unix:path={}</listen><policy context="default">
<allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/></policy></busconfig>"""


@pytest.fixture(scope="module")
def shared():
    with own_network(), running(CONFIG, port=80, wled=True, allow=["127.0.0.1"]) as site:
        yield site


@pytest.fixture
def site(shared):
    write(shared, live=False, lor=0, transition=0)
    shared.reset()
    return shared


def write(site, **request):
    return site.fetch("/json/state", request | {"v": True}).json


def shelf_shows(site, *pixels):
    site.pi.shows(list(pixels), device="spidev1.0")


def send(data, port=21324, source="127.0.0.1"):
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        udp.bind((source, 0))
        udp.sendto(bytes(data), ("127.0.0.1", port))


def is_live(site):
    return site.fetch("/json/info").json["live"]


def levels(site):
    return [
        (it["on"], round(it["brightness"], 2)) for it in site.lights.status()["strips"].values()
    ]


def test_python_wled_reads_drives_and_follows_it(site):
    site.lights.fill("blue")
    site.lights.preset("Abend 🌙", "save")

    async def use():
        async with WLED("127.0.0.1") as wled:
            device = await wled.update()
            spans = [(it.name, it.start, it.stop) for it in device.state.segments.values()]
            assert spans == [("desk", 0, 3), ("shelf", 3, 7), ("door", 4, 6)]
            await wled.segment(2, color_primary=RED)
            shelf_shows(site, BLUE, RED, RED, BLUE)
            await wled.segment(1, effect="Rainbow", speed=200)
            shelf = (await wled.update()).state.segments[1]
            assert (device.effects[shelf.effect_id].name, shelf.speed) == ("Rainbow", 200)
            await wled.preset("Abend 🌙")
            shelf_shows(site, *[BLUE] * 4)
            assert device.presets[device.state.preset_id].name == "Abend 🌙"
            await wled.master(on=False, transition=1)
            shelf_shows(site, *[DARK] * 4)

            await wled.connect()
            pushes = asyncio.Queue()
            listening = asyncio.create_task(wled.listen(pushes.put_nowait))
            site.lights.set(on=True, brightness=0.2)
            site.lights.preset("Later", "save")
            while (device.state.brightness, len(device.presets)) != (51, 2):
                await pushes.get()
            listening.cancel()

    asyncio.run(asyncio.wait_for(use(), 30))


def test_the_documents_that_clients_insist_on(site):
    whole = site.fetch("/json").json
    assert (
        list(whole) == list(site.fetch("/json/").json) == ["state", "info", "effects", "palettes"]
    )
    assert list(site.fetch("/json/si").json) == ["state", "info"]
    assert [site.fetch(f"/json/{it}").json for it in ("cfg", "nodes")] == [{}, {"nodes": []}]
    info, effects = whole["info"], whole["effects"]
    assert (effects[0], len(effects)) == ("Solid", info["fxcount"])
    assert site.fetch("/json/fxdata").json == [""] * len(effects)
    assert re.fullmatch("[0-9a-f]{12}", info["mac"])
    assert (info["brand"], info["udpport"], info["opt"]) == ("WLED", 21324, 8)
    assert (info["ip"], "matrix" in info["leds"]) == ("127.0.0.1", False)
    leds = {"count": 7, "rgbw": True, "lc": 7, "seglc": [7, 5, 5], "maxpwr": 0}
    assert leds.items() <= info["leds"].items()
    site.lights.set(brightness=0.333)
    assert not re.search(rb"null|:-?\d+\.\d", site.fetch("/json").body)  # an app would drop it


def test_brightness_and_power(site):
    site.lights.fill("red")
    steps = [
        ({"bri": 204}, [(True, 0.8), (True, 0.8)]),
        ({"seg": [{}, {"bri": 128}]}, [(True, 0.8), (True, 0.4)]),
        ({"bri": "~-102"}, [(True, 0.4), (True, 0.2)]),
        ({"bri": 0}, [(False, 0.4), (False, 0.2)]),
        ({"bri": 255, "on": False}, [(False, 1), (False, 0.5)]),
        ({"on": "t"}, [(True, 1), (True, 0.5)]),
        ({"seg": {"id": 0, "on": False}}, [(False, 1), (True, 0.5)]),
        ({"on": True, "bri": 102}, [(False, 0.4), (True, 0.2)]),
        ({"bri": 255}, [(False, 1), (True, 0.5)]),
        ({"on": "t"}, [(False, 1), (False, 0.5)]),
        ({"bri": 51, "seg": {"bri": 255}}, [(True, 0.2), (True, 0.2)]),
    ]
    for request, expected in steps:
        write(site, **request)
        assert levels(site) == expected, request


def test_putting_back_what_was_read_changes_nothing_or_restores_it(site):
    site.lights.fill("2700K", target="desk")
    site.lights.fill("red", target="shelf")
    site.lights.set(target="desk", on=False, brightness=0.333)

    def settings():
        return [(it["on"], it["brightness"], it["layers"]) for it in strips()]

    def strips():
        return site.lights.status()["strips"].values()

    before, state = settings(), site.fetch("/json/state").json
    assert site.fetch("/json", state, method="PUT").json == {"success": True}
    assert settings() == before
    write(site, on=True, bri=9, seg=[{"id": 1, "fx": 1}])
    site.fetch("/json/state", state, method="PUT")
    shelf_shows(site, *[RED] * 4)
    assert levels(site) == [(False, 0.33), (True, 1)]


def test_colors_go_to_the_selected_segments(site):
    write(site, seg={"col": ["00FF0000"]})
    shelf_shows(site, *[GREEN] * 4)
    write(site, seg=[{"sel": False}, {"sel": False}, {"sel": True}])
    state = write(site, seg={"col": [{"r": 255, "g": 0, "b": 0}]})
    shelf_shows(site, GREEN, RED, RED, GREEN)
    assert state["seg"][0]["col"][0] == [0, 255, 0, 0]
    write(site, seg=[{"sel": True, "col": [[0, 0, 0, 255]]}, {"sel": True}, {"sel": False}])
    site.pi.shows([(0, 0, 0, 255)] * 3)


def test_an_effect_starts_from_its_own_colors_and_solid_brings_the_color_back(site):
    def fx(name):
        return site.fetch("/json/effects").json.index(name)

    def shelf():
        return site.lights.status()["lights"]["shelf"]

    site.lights.fill("blue")
    write(site, seg={"id": 1, "fx": fx("Fire")})
    assert shelf()["colors"] == site.lights.status()["effect_settings"]["fire"]["colors"]
    write(site, seg={"id": 1, "fx": fx("Stripes"), "col": [RED, GREEN, DARK], "sx": 0, "ix": 1})
    shelf_shows(site, RED, GREEN, RED, GREEN)
    told = write(site, seg={"id": 1, "col": [[], [], BLUE]})["seg"][1]
    assert told["col"] == [list(RED), list(GREEN), list(BLUE)]
    shelf_shows(site, RED, GREEN, BLUE, RED)
    write(site, seg={"id": 1, "fx": fx("Progress"), "col": [RED], "ix": 255})
    shelf_shows(site, *[RED] * 4)
    write(site, seg={"id": 1, "fx": 0})
    shelf_shows(site, *[BLUE] * 4)


def test_a_strip_does_not_take_its_segments_effect_for_its_own(site):
    site.lights.fill("blue")
    site.lights.effect("candle", target="door")
    state = write(site, seg={"id": 1, "sx": 200})
    assert [(it["fx"], it["sx"]) for it in state["seg"][1:]] == [(0, 128), (3, 128)]
    site.lights.fill("red", target="door")
    shelf_shows(site, BLUE, RED, RED, BLUE)
    stored = write(site)
    site.lights.fill("white")
    write(site, **stored)
    shelf_shows(site, BLUE, RED, RED, BLUE)


def test_a_strip_that_is_black_around_its_segment_can_be_written_back_alone(site):
    site.pi.reload(site.config + segment("lamp", 0, 1))
    site.lights.fill("red", target="lamp")
    write(site, seg=write(site)["seg"][:1])
    site.lights.set(on=True, wait=True)
    site.pi.shows([(255, 0, 0, 0), (0, 0, 0, 0), (0, 0, 0, 0)])
    site.pi.reload(site.config)


def test_power_and_brightness_count_after_a_preset_and_presets_step(site):
    for name, color in zip("abc", ("red", "lime", "blue"), strict=True):
        site.lights.fill(color)
        site.lights.preset(name, "save")
    write(site, on=False, ps=1)
    shelf_shows(site, *[DARK] * 4)
    write(site, on=True)
    shelf_shows(site, *[RED] * 4)
    write(site, bri=102, ps=2)
    shelf_shows(site, *[(0, round(255 * 0.4**2.2), 0)] * 4)
    steps = ["~", "~", "~-", "~-", "1~2~", "1~2~", "2~3~-", "7~9~"]
    assert [write(site, ps=step)["ps"] for step in steps] == [3, 1, 3, 2, 1, 2, 3, 3]


def test_the_night_light_fades_out_until_it_is_called_off_or_cut_short(site):
    def red():
        return site.pi.frames(4, 3, "spidev1.0", last=1)[0][0][0]

    site.lights.fill("red")
    state = write(site, nl={"on": True, "dur": 1, "mode": 1, "tbri": 0})
    assert (state["on"], state["nl"]["on"], 0 < state["nl"]["rem"] <= 60) == (True, True, True)
    assert write(site, **state)["nl"]["on"]
    eventually(lambda: 0 < red() < 252)
    assert write(site, nl={"on": False})["nl"]["rem"] == -1
    shelf_shows(site, *[RED] * 4)
    for mode in (0, 1):
        assert write(site, on=True, nl={"on": True, "dur": 60, "mode": mode})["nl"]["on"]
        site.lights.light(on=False)
        shelf_shows(site, *[DARK] * 4)
        assert (write(site)["on"], write(site)["nl"]["on"]) == (False, False)
    write(site, on=True, nl={"on": True})
    site.lights.light(on=True)
    assert not write(site)["nl"]["on"]


def test_the_older_api_serves_buttons_and_no_browser(site):
    def win(query):
        answer = site.fetch(f"/win{query}", headers={})
        root = ElementTree.fromstring(answer.body)
        return root.findtext("ac"), [int(it.text) for it in root.findall("cl")]

    assert win("&R=255&G=0&B=0&A=255") == ("255", [255, 0, 0])
    assert win("&SS=2&R=0&B=255") == ("255", [0, 0, 255])
    shelf_shows(site, RED, BLUE, BLUE, RED)
    assert [
        win(it)[0] for it in ("&T=2", "", "&T=1", "&A=~-55", "&T=x&A=&SS=9&FX=1", "?A=255")
    ] == [*("0", "0", "255", "200", "200", "255")]
    for header in ("User-Agent: Mozilla/5.0", "Sec-Fetch-Site: cross-site", "Accept: image/*"):
        assert site.fetch("/win&T=0", headers=dict([header.split(": ")])).status == 403
    assert write(site)["on"]


def test_transition_lasts_and_tt_is_for_one_request(site):
    write(site, transition=6000, tt=0, seg={"col": [RED]})
    shelf_shows(site, *[RED] * 4)
    write(site, seg={"col": [BLUE]})
    site.lights.set(on=True, wait=True)
    assert site.pi.frames(4, 3, "spidev1.0", last=1)[0][0][0] > 200  # ten minutes have just begun
    write(site, tt=0, seg={"col": [GREEN]})
    shelf_shows(site, *[GREEN] * 4)


def test_single_pixels_stop_the_effect_and_add_up(site):
    site.lights.effect("rainbow")
    write(site, seg={"id": 1, "i": [1, "FF0000"]})
    shelf_shows(site, DARK, RED, DARK, DARK)
    assert write(site, seg={"id": 1, "i": [2, 9, list(BLUE)]})["seg"][1]["fx"] == 0
    shelf_shows(site, DARK, RED, BLUE, BLUE)
    site.lights.fill("white")
    write(site, seg={"id": 1, "i": ["00FF00"]})
    shelf_shows(site, GREEN, DARK, DARK, DARK)


def test_what_is_not_understood_is_ignored_and_firmware_is_refused(site):
    site.lights.fill("red")
    before = write(site)
    for junk in (None, "x", 1.5e300, [[]], [None, {"id": []}], {"id": 99}, {"col": [[]]}):
        entry = dict.fromkeys(("col", "fx", "start", "stop", "n"), junk)
        write(site, seg=[entry], ps=junk, rb=junk, psave=junk, on=junk)
        assert write(site, seg=junk) == before, junk
    assert write(site, seg=[{"fx": 25}]) == before
    for path in ("/update", "/reset", "/edit", "/json/cfg"):
        assert site.fetch(path, {}).status == 403
    assert site.fetch("/json", {"on": False}, {"Origin": "http://site.example"}).status == 403
    assert site.fetch("/json", "{").status == 400
    assert write(site) == before


def test_a_presets_id_outlasts_deletions_and_a_restart(site):
    for name in "abc":
        site.lights.preset(name, "save")
    before = site.fetch("/json/info").json
    site.lights.preset("a", "delete")
    assert site.fetch("/json/info").json["fs"]["pmt"] != before["fs"]["pmt"]
    assert site.pi.stop() == 0
    site.start()
    assert site.fetch("/presets.json").json == {"0": {}, "2": {"n": "b"}, "3": {"n": "c"}}
    assert site.fetch("/json/info").json["mac"] == before["mac"]


def test_the_websocket(site):
    with WebSocket(80, "/ws") as app:
        assert app.until(bool)["info"]["ws"] == 1
        app.send(b"not json")
        app.send({"seg": {"col": [list(RED)]}, "transition": 3, "tt": 0})
        assert app.until(bool)["state"]["transition"] == 3
        app.send(b"p")
        while app.read(TEXT) != b"pong":
            pass
        app.send(b"there?", PING)
        assert app.read(PONG) == b"there?"
        app.send({"v": True})
        assert list(app.until(bool)) == ["state", "info"]
        app.send({"lv": True})
        eventually(lambda: app.read(BINARY) == b"L\x01" + bytes(RED * 7))


def test_udp_realtime_spans_the_strips_without_gamma_and_even_when_off(site):
    site.lights.set(on=False)
    send([2, 255, *range(1, 31)])
    site.pi.shows([(1, 2, 3, 0), (4, 5, 6, 0), (7, 8, 9, 0)])
    shelf_shows(site, (10, 11, 12), (13, 14, 15), (16, 17, 18), (19, 20, 21))
    send([4, 255, 0, 5, *RED, *GREEN, *BLUE, 1])
    send([1, 255, 3, *BLUE, 200, *RED])
    shelf_shows(site, BLUE, (13, 14, 15), RED, GREEN)
    send([3, 255, 9, 8, 7, 6])
    send([5, 255, 0, 2, 1, 1, 1, 99])
    site.pi.shows([(9, 8, 7, 6), (4, 5, 6, 0), (1, 1, 1, 99)])
    for other in (b"", b"\x02", b"\x04\xff\x00", b"\0" * 40, b'{"on":true}', b"T=1"):
        send(other)
    assert is_live(site)
    send([2, 0])
    shelf_shows(site, *[DARK] * 4)
    assert (is_live(site), levels(site)) == (False, [(False, 1)] * 2)


@pytest.mark.parametrize("on", [True, False])
def test_a_stream_obeys_the_brightness(site, on):
    site.lights.set(on=on, brightness=0.5)
    send([2, 255, *[200, 0, 0] * 7])
    shelf_shows(site, *[(round(200 * 0.5**2.2), 0, 0)] * 4)


def test_off_darkens_a_stream_until_the_next_on_or_stream_and_its_sender_is_named(site):
    def stream(color):
        send([2, 255, *color * 7])
        eventually(lambda: is_live(site))

    site.lights.fill("blue")
    site.lights.light(target="door", on=False)
    stream(RED)
    shelf_shows(site, RED, DARK, DARK, RED)
    assert "127.0.0.1" in site.lights.status()["lights"]["shelf"]["cover"]["sender"]
    write(site, on=False)
    stream(GREEN)
    site.lights.set(brightness=1, wait=True)
    shelf_shows(site, *[DARK] * 4)
    write(site, on=True)
    shelf_shows(site, GREEN, DARK, DARK, GREEN)
    write(site, on=False, live=False)
    stream(RED)
    shelf_shows(site, RED, DARK, DARK, RED)


def test_a_stream_times_out_and_the_next_starts_on_black(site):
    site.lights.fill("blue")
    send([2, 255, *RED * 7])
    send([2, 1, *GREEN * 4])
    shelf_shows(site, GREEN, RED, RED, RED)
    shelf_shows(site, *[BLUE] * 4)
    send([4, 255, 0, 4, *GREEN])
    shelf_shows(site, DARK, GREEN, DARK, DARK)


def test_ddp_is_held_hidden_and_ended(site):
    def stream(color):
        send(packets.ddp(bytes(color * 7)), 4048)

    site.lights.fill("blue")
    write(site, live=True)
    shelf_shows(site, *[DARK] * 4)
    stream((9, 8, 7))
    shelf_shows(site, *[(9, 8, 7)] * 4)
    for override, afterwards in ((1, 0), (2, 2)):
        write(site, lor=override)
        stream(RED)
        eventually(lambda: is_live(site))
        shelf_shows(site, *[BLUE] * 4)
        assert write(site, live=False)["lor"] == afterwards
    write(site, lor=0)
    stream(GREEN)
    shelf_shows(site, *[GREEN] * 4)
    write(site, live=False)
    assert [it["name"] for it in site.lights.status()["strips"]["shelf"]["layers"]] == ["default"]


def test_allow_covers_both_udp_ports(site):
    def last_rejects():
        web = site.lights.status()["inputs"]["web"]
        return {web["last_reject"], web["wled"]["ddp"]["last_reject"]}

    send([2, 255, *RED * 7], source="127.0.0.2")
    send(packets.ddp(bytes(RED * 7)), 4048, source="127.0.0.2")
    eventually(lambda: last_rejects() == {"127.0.0.2: not in `allow`"})
    assert not is_live(site)


def test_the_ddp_port_goes_to_a_table_that_wants_it_and_comes_back(site):
    site.pi.reload(site.config + section("inputs.ddp", bind="127.0.0.1", targets=["door"]))
    assert site.lights.status()["inputs"]["ddp"]["error"] is None
    write(site, live=True)
    send(packets.ddp(bytes(RED * 2)), 4048)
    shelf_shows(site, DARK, RED, RED, DARK)
    write(site, live=False)
    assert site.lights.status()["strips"]["shelf"]["layers"] == []
    site.pi.reload(site.config)
    send(packets.ddp(bytes(GREEN * 7)), 4048)
    shelf_shows(site, *[GREEN] * 4)


@contextlib.contextmanager
def started(*command, **options):
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, **options) as process:
        try:
            yield
        finally:
            process.terminate()


def test_a_real_avahi_publishes_the_record_whenever_it_runs(site, need, tmp_path):
    def warning():
        return "".join(site.lights.status()["warnings"])

    def browse():
        words = ["timeout", "5", need("avahi-browse"), "-rpt", "_wled._tcp"]
        return subprocess.run(words, env=site.pi.env, capture_output=True, text=True).stdout

    assert "no system bus" in warning()
    (tmp_path / "bus.conf").write_text(BUS_CONFIG.format(site.bus))
    (tmp_path / "avahi.conf").write_text("[server]\nuse-ipv6=no\n")
    avahi = (
        f"{need('avahi-daemon')} --no-drop-root --no-chroot --no-rlimits -f {tmp_path}/avahi.conf"
    )
    with started(need("dbus-daemon"), f"--config-file={tmp_path}/bus.conf"):
        eventually(lambda: os.path.exists(site.bus))
        site.pi.reload(CONFIG)
        site.pi.reload(site.config)
        eventually(lambda: "avahi is missing" in warning())
        record = f';127.0.0.1;80;"mac={site.fetch("/json/info").json["mac"]}"'
        own_run = f"mount -t tmpfs none /run && exec {avahi}"  # for its pid file and socket
        with started("unshare", "-m", "sh", "-c", own_run, env=site.pi.env):
            eventually(lambda: record in browse(), 30)
            assert warning() == ""
        eventually(lambda: "avahi is missing" in warning())
