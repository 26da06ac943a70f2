"""Those who set the lights. Each generator yields the pause before its next act."""

import contextlib
import http.client
import itertools
import json
import shutil

from playwright.sync_api import sync_playwright

from lightd import Client
from lightd.effects import Registry
from tests.web.clients import CHROMIUM_FLAGS, JSON

TARGETS = ("desk", "wall", "door", "panel", "both")  # and not `plain`


def effects_and_presets(stage, chance):
    with Client(stage.pi.socket, timeout=30) as lights:
        for number in itertools.count():
            speed, fade_s = chance.choice([0.01, 1, 1, 5, 100]), chance.choice([0, 0.3, 2])
            color = chance.choice([None, "1800K", "#00f", "#ff000080"])
            name, target = chance.choice(Registry().names()), chance.choice(TARGETS)
            lights.effect(name, color=color, speed=speed, target=target, fade_s=fade_s)
            if number % 5 == 0:
                lights.effect("breathe", target="plain", fade_s=fade_s)
                lights.preset(f"mood {number}", "save")
                lights.preset(chance.choice(presets := lights.status()["presets"]), fade_s=fade_s)
                if len(presets) > 5:
                    lights.preset(chance.choice(presets), "delete")
                lights.set(on=True)
                lights.set(target="plain", brightness=1)  # WLED's `bri` scales it down and down
            yield 0.4


def home_assistant(stage, chance):
    home, _ = stage.broker.join()
    while True:
        command = chance.choice(
            [
                {"state": "ON", "brightness": chance.randint(180, 255), "transition": 0.5},
                {"state": "ON", "color_temp": chance.randint(2000, 6500)},
                {"state": "ON", "effect": chance.choice(Registry().names())},
                {"state": chance.choice(["OFF", "maybe"])},
            ]
        )
        home.publish(f"pi/{chance.choice(TARGETS)}/set", json.dumps(command))
        yield 0.3


def http_requests(stage, chance):
    while True:
        path, body = chance.choice(
            [
                ("/api", {"op": "fill", "target": "both", "color": "teal", "ttl_s": 0.3}),
                ("/api", {"op": "status"}),
                ("/json/state", {"on": True, "bri": chance.randint(180, 255), "v": True}),
                (
                    "/json/state",
                    {"seg": [{"fx": chance.randrange(len(Registry().names()))}], "tt": 3},
                ),
            ]
        )
        with contextlib.closing(http.client.HTTPConnection(*stage.addresses["web"], 30)) as site:
            site.request("POST", path, json.dumps(body), JSON)
            assert (reply := site.getresponse()).status == 200, reply.read()
        yield 0.3


def browser_visits(stage, chance):
    """One page stays open throughout. Another is opened, used and closed."""
    url, faults = "http://{}:{}/".format(*stage.addresses["web"]), []
    with sync_playwright() as playwright:
        program = shutil.which("chromium")
        browser = playwright.chromium.launch(executable_path=program, args=CHROMIUM_FLAGS)

        def visit():
            page = browser.new_page(viewport={"width": 390, "height": 600}, reduced_motion="reduce")
            page.set_default_timeout(60_000)
            page.on("pageerror", lambda error: faults.append(error))
            page.goto(url)
            desk = page.get_by_role("region", name="desk", exact=True)
            slider = desk.get_by_role("slider", name="brightness", exact=True)
            slider.fill(str(chance.randint(70, 100)))
            assert faults == []
            return page

        visit()
        while True:
            yield 5
            visit().close()


PEOPLE = (effects_and_presets, home_assistant, http_requests, browser_visits)
