"""Those who set the lights. Each generator yields the pause before its next act."""

import contextlib
import http.client
import itertools
import json
import shutil
import time

from playwright.sync_api import Error, sync_playwright

from lightd.effects import Registry
from lightd.inputs.web.connections import SILENCE_S
from tests.soak.stage import PATIENCE_S, TARGETS, soon, unless
from tests.web.clients import CHROMIUM_FLAGS, JSON

WEB_TRIES = 10
EFFECTS = Registry().names()
COLORS = ("1800K", "6500K", "#00f", "#ff000080", "white", "black")


def effects_and_presets(stage, chance):
    with stage.client() as lights:
        for number in itertools.count():
            speed, fade_s = chance.choice([0.01, 1, 1, 5, 100]), chance.choice([0, 0.3, 2])
            color = chance.choice([None, *COLORS])
            name, target = chance.choice(EFFECTS), chance.choice(TARGETS)
            lights.effect(name, color=color, speed=speed, target=target, fade_s=fade_s)
            if number % 5 == 0:
                lights.effect("breathe", target="plain", fade_s=fade_s)
                lights.preset(f"mood {number}", "save")
                lights.preset(chance.choice(presets := lights.status()["presets"]), fade_s=fade_s)
                for extra in chance.sample(presets, max(0, len(presets) - 5)):
                    lights.preset(extra, "delete")
                lights.set(on=True)
                lights.set(target="plain", brightness=1)  # WLED's `bri` scales it down and down
            yield 0.4


def lamp_changes(stage, chance):
    with stage.client() as lights:
        while True:
            colors = [chance.choice(COLORS) for _ in range(chance.randint(1, 16))]
            change = chance.choice(
                [
                    {"on": chance.choice([True, False, "toggle"])},
                    {"brightness": chance.random()},
                    {"brightness_by": chance.uniform(-0.2, 0.6)},
                    {"color": chance.choice([colors[0], list(chance.randbytes(3))])},
                    {"effect": chance.choice(EFFECTS), "colors": colors, "size": len(colors)},
                    {"effect": "progress", "value": chance.random()},
                    {"effect": "none", "brightness": 1},
                    {"take_over": chance.random() < 0.3},
                ]
            )
            targets = chance.sample(TARGETS, chance.randint(1, 2))
            lights.light(target=targets, fade_s=chance.choice([0, 0.3, 5, 600]), **change)
            yield 0.2


def preset_cycles(stage, chance):
    with stage.client() as lights:
        for number in itertools.count():
            lights.preset(f"turn {number % 3}", "save")
            with unless("bad_request"):  # another has just deleted one
                names = lights.status()["presets"][:4]
                lights.preset(action="cycle", names=names * 2, every_s=1, fade_s=0.3)
            yield 3
            with unless("bad_request"):
                lights.preset(action=chance.choice(["next", "previous", "undo", "stop"]))
            yield 1


def home_assistant(stage, chance):
    home, _ = stage.broker.join()

    def is_obeyed():
        home.publish("pi/desk/set", '{"state": "ON"}')
        return lights.status()["inputs"]["mqtt"]["commands"]

    with stage.client() as lights:
        soon(is_obeyed, "a command comes through the broker")
    while True:
        command = chance.choice(
            [
                {"state": "ON", "brightness": chance.randint(180, 255), "transition": 0.5},
                {"state": "ON", "color_temp": chance.randint(2000, 6500)},
                {"state": "ON", "effect": chance.choice(EFFECTS)},
                {"state": chance.choice(["OFF", "maybe"])},
            ]
        )
        home.publish(f"pi/{chance.choice(TARGETS)}/set", json.dumps(command))
        yield 0.3


def _patiently(stage, given_up, attempt, *arguments):
    """lightd drops a connection that has waited too long for its turn. A person tries again."""
    for _ in range(WEB_TRIES - 1):
        began = time.monotonic()
        try:
            return attempt(*arguments)
        except given_up:
            if time.monotonic() < began + SILENCE_S - 1:
                raise
            stage.crowded_out += 1
    return attempt(*arguments)


def http_requests(stage, chance):
    def ask(path, body):
        site = http.client.HTTPConnection(*stage.addresses["web"], PATIENCE_S)
        with contextlib.closing(site):
            site.request(*(("POST", path, json.dumps(body), JSON) if body else ("GET", path)))
            assert (reply := site.getresponse()).status == 200, reply.read()

    while True:
        path, body = chance.choice(
            [
                ("/api", {"op": "fill", "target": "both", "color": "teal", "ttl_s": 0.3}),
                ("/api", {"op": "status"}),
                ("/json/state", {"nl": {"on": chance.random() < 0.5, "dur": 1, "tbri": 200}}),
                (f"/win&T=1&SS=0&R={chance.randrange(256)}&A=240", None),
                ("/json/state", {"on": True, "bri": chance.randint(180, 255), "v": True}),
                ("/json/state", {"seg": [{"fx": chance.randrange(len(EFFECTS))}], "tt": 3}),
            ]
        )
        _patiently(stage, ConnectionError, ask, path, body)
        yield 0.3


def browser_visits(stage, chance):
    """One page stays open throughout. Another is opened, used and closed."""
    url, faults = "http://{}:{}/".format(*stage.addresses["web"]), []
    with sync_playwright() as playwright:
        program = shutil.which("chromium")
        browser = playwright.chromium.launch(executable_path=program, args=CHROMIUM_FLAGS)

        def visit(kept):
            for earlier in browser.contexts[kept:]:
                earlier.close()
            page = browser.new_page(viewport={"width": 390, "height": 600}, reduced_motion="reduce")
            page.set_default_timeout(90_000)
            page.on("pageerror", lambda error: faults.append(error))
            page.goto(url)
            desk = page.get_by_role("region", name="desk", exact=True)
            slider = desk.get_by_role("slider", name="brightness", exact=True)
            slider.fill(str(chance.randint(70, 100)))
            assert faults == []
            return page

        _patiently(stage, Error, visit, 0)
        while True:
            yield 5
            _patiently(stage, Error, visit, 1).close()


PEOPLE = (
    effects_and_presets,
    lamp_changes,
    preset_cycles,
    home_assistant,
    http_requests,
    browser_visits,
)
