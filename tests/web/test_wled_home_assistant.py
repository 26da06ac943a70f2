"""What Home Assistant's WLED integration asks of lightd, through the library that it uses."""

import asyncio
import json
import socket

import pytest
from wled import WLED, WLEDConnectionClosedError

from tests import packets
from tests.support import segment, strip
from tests.web.clients import WebSocket, frame, own_network, running

# By chip: its dies, and its `lc`.
CHIPS = {
    "sk6812-rgbw": (4, 7),
    "sk6812-rgby": (4, 7),
    "ws2805": (5, 7),
    "sk6812-wwa": (3, 6),
    "ws2812b": (3, 5),
    "lc8822-w": (0, 2),
}
COLORS = [
    "warm white",
    "3456K",
    "1500K",
    "9000K",
    "white",
    "red",
    "#ffc896",
    "#000000ff",
    "#102030c0",
]
RED, GREEN, BLUE = (255, 0, 0), (0, 255, 0), (0, 0, 255)
ALL_GREEN = "import numpy as np\ndef draw(t, at, color):\n    return np.tile([0, 1, 0], (6, 1))\n"
PLAIN = strip(chip="ws2812b", order="RGB", pixels=6)


@pytest.fixture(autouse=True)
def network():
    with own_network():
        yield


def use(work):
    async def connected():
        async with WLED("127.0.0.1") as wled:
            return await work(wled, await wled.update())

    return asyncio.run(asyncio.wait_for(connected(), 60))


def restart(site):
    assert site.pi.stop() == 0
    site.start()


def temperature(kelvin, lc):
    """As Home Assistant asks for one."""
    white = (0, 0, 0, 255) if lc & 2 else (255, 255, 255)
    return {"color_primary": white, "cct": int((kelvin - 2000) / 4535 * 255)}


def stored(told):
    """What a scene of Home Assistant's sends back: a temperature by way of kelvin, or a color."""
    lc, color = told.light_capabilities, told.color.primary
    if lc == 6 or (lc & 4 and color == temperature(2000, lc)["color_primary"]):
        look = temperature(int(told.cct / 255 * 4535 + 2000), lc)
    else:
        look = {"color_primary": color}
    return look | {"on": True, "effect": told.effect_id}


@pytest.mark.parametrize("chip", CHIPS)
def test_temperatures_and_stored_colors_give_the_same_light_after_a_restart(chip):
    dies, lc = CHIPS[chip]
    keys = {"white_point": "2700K"} if chip == "sk6812-rgbw" else {}
    scenes = []

    def wire():
        site.lights.set(on=True, wait=True)
        return site.pi.frames(4, dies, last=1)

    async def store(wled, device):
        assert device.state.segments[0].light_capabilities == lc
        for kelvin in (2200, 2700, 4000, 6500):
            site.lights.fill(f"{kelvin}K")
            expected = wire()
            site.lights.fill("blue")
            await wled.segment(0, **temperature(kelvin, lc))
            assert wire() == expected, kelvin
        for color in COLORS:
            site.lights.fill(color)
            expected, told = wire(), (await wled.update()).state.segments[0]
            scenes.append((color, expected, stored(told)))
            scenes.append((color, expected, {"color_primary": told.color.primary, "cct": told.cct}))

    async def restore(wled, _):
        for color, expected, scene in scenes:
            site.lights.fill("blue")
            await wled.segment(0, **scene)
            assert wire() == expected, (color, scene)

    with running(strip(chip=chip, **keys), port=80, wled=True) as site:
        use(store)
        restart(site)
        use(restore)


def test_a_scene_brings_back_all_of_an_effect_from_its_name_and_first_color():
    async def work(wled, _):
        for name, settings in (
            ("candle", {"speed": 0.3}),
            ("stripes", {"colors": ["red", "2700K", "blue", "lime", "black"], "size": 2}),
        ):
            site.lights.effect(name, **settings)
            before = site.lights.status()["lights"]["desk"]
            scene = stored((await wled.update()).state.segments[0])
            site.lights.fill("blue")
            await wled.segment(0, **scene)
            assert site.lights.status()["lights"]["desk"] == before

    with running(PLAIN, port=80, wled=True) as site:
        use(work)


def test_a_scene_may_restore_a_strip_after_its_segment():
    with running(PLAIN + segment("door", 0, 2), port=80, wled=True) as site:
        # Sent at once down one connection, so that a busy machine cannot part them.
        with WebSocket(80, "/ws") as app:
            entries = [{"id": 1, "col": [BLUE]}, {"id": 0, "col": [RED]}]
            scene = [{"seg": [it | {"on": True, "bri": 255, "fx": 0}]} for it in entries]
            app.socket.sendall(b"".join(frame(json.dumps(it).encode()) for it in scene))
            site.pi.shows([BLUE] * 2 + [RED] * 4)
        site.fetch("/json/state", {"seg": [{"id": 0, "col": [GREEN]}]})
        site.pi.shows([GREEN] * 6)


def test_ids_outlast_additions_removals_renames_and_a_restart():
    def reload(*segments):
        site.config = PLAIN + "".join(segment(*it) for it in segments) + site.web
        site.pi.reload(site.config)

    async def ids(_, device):
        effects = {it.name: id for id, it in device.effects.items()}
        return {it.name: id for id, it in device.state.segments.items()}, effects

    async def add_an_effect(wled, device):
        await wled.connect()
        (site.pi.dir / "effects").mkdir()
        for name in ("aaa", "bbb"):
            (site.pi.dir / f"effects/{name}.py").write_text(ALL_GREEN)
        site.lights.reload()
        with pytest.raises(WLEDConnectionClosedError):  # only then does it ask for the list
            await wled.listen(lambda _: None)
        await wled.update()
        await wled.segment(0, effect="Bbb")
        site.pi.shows([GREEN] * 6)

    with running(PLAIN + segment("a", 0, 1) + segment("b", 1, 2), port=80, wled=True) as site:
        segments, effects = use(ids)
        assert segments == {"desk": 0, "a": 1, "b": 2}
        released = "Solid Aurora Breathe Candle Chase Fire Rainbow Sunrise Twinkle"
        assert [effects[name] for name in released.split()] == list(range(9))
        use(add_an_effect)
        (site.pi.dir / "effects/aaa.py").unlink()
        reload(("new", 3, 3), ("b", 1, 2))
        reload(("new", 3, 3), ("door", 1, 2))
        restart(site)
        assert use(ids) == ({"desk": 0, "door": 2, "new": 3}, effects | {"Bbb": len(effects) + 1})
        use(lambda wled, _: wled.segment(0, color_primary=RED, effect=0))
        use(lambda wled, _: wled.segment(2, color_primary=BLUE))
        site.pi.shows([RED, BLUE, BLUE, RED, RED, RED])


def test_a_panel_is_announced_and_streamed_to_row_by_row():
    async def size(_, device):
        return device.info.leds.matrix.width, device.info.leds.matrix.height

    config = PLAIN + segment("panel", 0, 6, width=3, serpentine=True)
    with running(config, port=80, wled=True) as site, socket.socket(type=socket.SOCK_DGRAM) as udp:
        assert use(size) == (3, 2)
        site.lights.set(on=False)
        udp.sendto(
            packets.ddp(bytes(it for n in range(6) for it in (n, 0, 0))), ("127.0.0.1", 4048)
        )
        site.pi.shows([(n, 0, 0) for n in (0, 1, 2, 5, 4, 3)])
        udp.sendto(bytes([4, 255, 0, 3, 9, 0, 0]), ("127.0.0.1", 21324))
        site.pi.shows([(n, 0, 0) for n in (0, 1, 2, 5, 4, 9)])


def test_a_write_to_many_segments_costs_in_proportion():
    def cost_s(count):
        half = count // 2  # a bus's buffer does not hold 500 pixels
        config = strip(chip="ws2812b", order="RGB", pixels=half)
        config += strip("shelf", chip="ws2812b", pixels=half, device="/dev/spidev1.0")
        for name in ("desk", "shelf"):
            config += "".join(segment(f"{name}{n}", n, 1, name) for n in range(half))
        with running(config, port=80, wled=True) as site:
            site.lights.fill("red")
            state, costs = site.fetch("/json/state").json, []
            for color in (BLUE, GREEN, BLUE):
                for entry in state["seg"][2::2]:
                    entry["col"] = [color]
                keys = ("id", "stop", "on", "col", "fx", "sx")
                body = {"seg": [{key: it[key] for key in keys} for it in state["seg"]]}
                before = site.pi.cpu_s()
                assert site.fetch("/json/state", json.dumps(body, separators=",:")).status == 200
                costs.append(site.pi.cpu_s() - before)
            site.pi.shows([BLUE, RED] * (half // 2))
            return min(costs)

    assert cost_s(500) < 10 * cost_s(100)  # by the square, it would be 25 times
