"""Each way in, worked as its own users do. All have the same few methods."""

import contextlib
import io
import json

from lightd.cli.main import main
from lightd.parsing.colors import format_color
from tests.end_to_end.test_home_assistant import lights_in
from tests.pi import eventually


class Socket:
    def __init__(self, site):
        self.site = site

    def change(self, name, **fields):
        self.site.lights.light(target=name, **fields)

    def switch(self, name, on):
        self.change(name, on=on)

    def all(self, on):
        self.change("*", on=on)

    def brightness(self, name, level):
        self.change(name, brightness=level)

    def color(self, name, rgb):
        self.change(name, color=format_color(rgb))

    def effect(self, name, effect):
        self.change(name, effect=effect)

    def preset(self, name):
        self.site.lights.preset(name)

    def reads_on(self, name):
        return self.site.lights.status()["lights"][name]["on"]


class CommandLine(Socket):
    def run(self, *words):
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            assert main(["--socket", str(self.site.pi.socket), *map(str, words)]) == 0
        return printed.getvalue()

    def change(self, name, on=True, **fields):
        options = [word for key, value in fields.items() for word in (f"--{key}", value)]
        self.run("on" if on else "off", "--target", name, *options)

    def preset(self, name):
        self.run("preset", "apply", name)

    def reads_on(self, name):
        return json.loads(self.run("status", "--json"))["lights"][name]["on"]


class Mqtt:
    def __init__(self, site, broker):
        self.site = site
        self.client, self.seen = broker.join()

    def send(self, topic, payload):
        """Commands that come close together are one batch, so this waits for the answer."""
        state = topic.removesuffix("set") + "state"
        eventually(lambda: self.seen.get(state))
        del self.seen[state]
        self.client.publish(topic, json.dumps(payload))
        eventually(lambda: self.seen.get(state))

    def change(self, name, **fields):
        self.send(f"pi/{name}/set", {"state": "ON"} | fields)

    def switch(self, name, on):
        self.change(name, state="ON" if on else "OFF")

    def all(self, on):
        for name in lights_in(self.seen):
            self.switch(name, on)

    def brightness(self, name, level):
        self.change(name, brightness=round(255 * level))

    def color(self, name, rgb):
        self.change(name, color=dict(zip("rgb", rgb, strict=True)))

    def effect(self, name, effect):
        self.change(name, effect="off" if effect == "none" else effect)

    def preset(self, name):
        scene = eventually(lambda: lights_in(self.seen, "scene").get(name))
        self.client.publish(scene["command_topic"], scene["payload_on"])

    def reads_on(self, name):
        return json.loads(eventually(lambda: self.seen.get(f"pi/{name}/state")))["state"] == "ON"


class Wled:
    """It has no groups."""

    def __init__(self, site):
        self.site = site

    def segments(self):
        return {it["n"]: it for it in self.site.fetch("/json/state").json["seg"]}

    def change(self, name, **fields):
        self.site.fetch("/json/state", {"seg": [{"id": self.segments()[name]["id"], **fields}]})

    def switch(self, name, on):
        self.change(name, on=on)

    def all(self, on):
        entries = [{"id": it["id"], "on": on} for it in self.segments().values()]
        self.site.fetch("/json/state", {"on": on, "seg": entries})

    def brightness(self, name, level):
        self.change(name, bri=round(255 * level))

    def color(self, name, rgb):
        self.change(name, fx=0, col=[list(rgb)])  # alone, `col` is the colors of an effect

    def effect(self, name, effect):
        names = [it.lower() for it in self.site.fetch("/json/effects").json]
        self.change(name, fx=names.index("solid" if effect == "none" else effect))

    def preset(self, name):
        presets = self.site.fetch("/presets.json").json
        (number,) = (int(key) for key, it in presets.items() if it.get("n") == name)
        self.site.fetch("/json/state", {"ps": number})

    def reads_on(self, name):
        return self.segments()[name]["on"]
