"""One table of what people do, through every front end, to the decoded wire."""

import contextlib
import shutil

import pytest

from tests.end_to_end.test_home_assistant import Mosquitto
from tests.lights.front_ends import CommandLine, Mqtt, Socket, Wled
from tests.pi import eventually
from tests.support import section, segment, strip
from tests.web.clients import own_network, running
from tests.web.page_driver import PageDriver, chromium, visit

KEYS = {"chip": "sk6812-rgb", "order": "RGB", "gamma": 1}
HOUSE = (
    strip(pixels=3, **KEYS)
    + segment("left", 0, 1)
    + segment("right", 1, 1)
    + section("groups.ends", targets=["left", "right"])
)
NAMES = ("desk", "left", "right", "ends")
R, G, B, W, _ = (200, 0, 0), (0, 200, 0), (0, 0, 200), (255, 255, 255), (0, 0, 0)
DIM_R = (40, 0, 0)


def on(name):
    return "switch", name, True


def off(name):
    return "switch", name, False


def color(name, rgb):
    return "color", name, rgb


def raw(op, **fields):
    """What a program does meanwhile."""
    return {"op": op, **fields}


RED, SAVE_AS_RED = color("desk", R), raw("preset", action="save", name="red")
# The last pixel is in no segment. A light must read as on just when one of its pixels is lit.
SCENARIOS = {
    "on for a fresh strip is white": ([on("desk")], [W, W, W]),
    "on for a fresh segment": ([on("left")], [W, _, _]),
    "on after black is the last color": ([RED, raw("fill", color="black"), on("desk")], [R, R, R]),
    "on lifts a brightness of 0": ([RED, raw("set", brightness=0), on("left")], [R, _, _]),
    "off forgets nothing": (
        [RED, color("left", B), off("right"), off("desk"), on("desk")],
        [B, _, R],
    ),
    "on with every segment off": (
        [color("left", R), color("right", B), off("left"), off("right"), on("desk")],
        [R, B, _],
    ),
    "all on after one by one": ([RED, off("left"), off("right"), ("all", True)], [R, R, R]),
    "all off": ([RED, ("all", False)], [_, _, _]),
    "a segment after all off": ([RED, ("all", False), on("right")], [_, R, _]),
    "a group that is off": ([RED, raw("set", target="ends", on=False)], [_, _, R]),
    "a member of a group that is off": (
        [RED, raw("set", target="ends", on=False), on("left")],
        [R, _, R],
    ),
    "a color means on": ([RED, off("desk"), color("right", G)], [_, G, _]),
    "a brightness means on": ([RED, off("desk"), ("brightness", "left", 0.2)], [DIM_R, _, _]),
    "a color ends an effect": ([("effect", "desk", "chase"), color("desk", B)], [B, B, B]),
    "ending an effect brings back the color": (
        [color("desk", B), ("effect", "desk", "chase"), ("effect", "desk", "none")],
        [B, B, B],
    ),
    "off is dark under a stream": (
        [raw("frame", pixels=[list(G)] * 3, layer="tv"), off("desk")],
        [_, _, _],
    ),
    "a segment's priority holds": (
        [raw("fill", target="left", color=list(B), priority=10), RED],
        [B, R, R],
    ),
    "a preset from dark": (
        [RED, SAVE_AS_RED, color("desk", B), off("desk"), ("preset", "red")],
        [R, R, R],
    ),
}
PIXELS = {"desk": [0, 1, 2], "left": [0], "right": [1], "ends": [0, 1]}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    program = shutil.which("mosquitto") or shutil.which("/usr/sbin/mosquitto")
    program = program or pytest.skip("needs the program mosquitto")
    with own_network(), contextlib.ExitStack() as stack:  # since WLED's ports are fixed
        broker = Mosquitto(program, tmp_path_factory.mktemp("mqtt"))
        stack.callback(broker.stop)
        broker.start()
        made = stack.enter_context(running(HOUSE + broker.section(), wled=True))
        made.broker = broker
        made.lights.preset("fresh", "save")
        yield made


@pytest.fixture(scope="module", params=["socket", "command line", "mqtt", "wled", "page"])
def front_end(request, site):
    if request.param == "page":
        with chromium() as browser, visit(browser, site.url) as page:
            yield PageDriver(page)
    elif request.param == "mqtt":
        yield Mqtt(site, site.broker)
    else:
        yield {"socket": Socket, "command line": CommandLine, "wled": Wled}[request.param](site)


def start_afresh(site):
    """With white as the last color, which is what a fresh strip has."""
    site.lights.release("tv")
    site.lights.fill("white")
    site.lights.preset("fresh")


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_a_scenario(site, front_end, scenario):
    steps, picture = SCENARIOS[scenario]
    start_afresh(site)

    def agrees(name):
        return front_end.reads_on(name) == site.lights.status()["lights"][name]["on"]

    names = NAMES[:-1] if isinstance(front_end, Wled) else NAMES
    for step in steps:
        eventually(lambda: all(map(agrees, names)))
        if isinstance(step, dict):
            assert site.pi.raw().ask(**step, wait=True)["ok"]
        else:
            getattr(front_end, step[0])(*step[1:])
    site.pi.shows(picture)
    wanted = {name: any(picture[at] != _ for at in PIXELS[name]) for name in names}
    eventually(lambda: {name: front_end.reads_on(name) for name in names} == wanted)
