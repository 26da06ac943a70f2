"""What runs by itself in a household. Each generator yields the pause before its next act."""

import itertools
import time

from tests.soak.stage import BUTTON_PIN, SENSOR_PIN, TARGETS, soon, unless

GOOD_EFFECT = """
import numpy as np

def draw(t, at, color):
    return (0.6 + 0.4 * np.sin(at.x / {} - t))[:, None] * color
"""
BAD_EFFECTS = (
    "def draw(t, at, color):\n    return 1 / 0\n",
    "def draw(t, at, color):\n    while True:\n        pass\n",
    "import os\ndef draw(t, at, color):\n    os._exit(1)\n",
    "def draw(t, at, color):\n    return at.x[:, None] * color * float('nan')\n",
    "def draw(t, at, color:\n",
)


def schedule_entries(stage, chance):
    """The config of every reload has entries for the coming seconds. One of them must fire."""
    with stage.client() as lights:
        while True:
            fired = stage.pi.log.count(", due ")
            stage.reload()
            soon(lambda fired=fired: stage.pi.log.count(", due ") > fired, "an entry fires")
            assert all(it["next"] for it in lights.status()["schedule"].values())
            yield 10


def button_presses(stage, chance):
    """A press, a double press, a hold, and a loose wire."""
    with stage.client() as lights:

        def presses():
            return lights.status()["buttons"]["wall"]["presses"]

        def has_rested():
            """A daemon that was paused meets the loose wire late, and so ignores the pin longer."""
            return "loose wire" not in "".join(lights.status()["warnings"])

        for closed_s in itertools.cycle(([0.1], [0.06, 0.06], [1.2], [0.1], [0.025] * 14)):
            soon(has_rested, "the button counts again")
            before = presses()
            for seconds in closed_s:
                stage.set_pin(BUTTON_PIN, 0)
                time.sleep(seconds)
                stage.set_pin(BUTTON_PIN, 1)
                time.sleep(min(seconds, 0.06))
            soon(lambda before=before: presses() > before, "a press is counted")
            yield 1.5


def motion(stage, chance):
    with stage.client() as lights:
        for level in itertools.cycle((True, False)):
            stage.set_pin(SENSOR_PIN, int(level))
            soon(
                lambda level=level: lights.status()["sensors"]["stairs"]["motion"] == level,
                "the sensor follows its pin",
            )
            yield chance.choice([0.1, 0.5, 2])


def own_effects(stage, chance):
    """A good one is edited as it runs. A bad one must be set aside, with a warning."""
    with stage.client() as lights:

        def is_set_aside():
            with unless("bad_request"):  # it has been already
                lights.effect("bad", target="porch", layer="bad", priority=255, ttl_s=2)
            return any("bad.py" in it for it in lights.status()["warnings"])

        for number, source in enumerate(itertools.cycle(BAD_EFFECTS), 1):
            stage.write_effect("waves", GOOD_EFFECT.format(number))
            stage.write_effect("bad", source)
            stage.reload()
            lights.light(target=chance.choice(TARGETS), effect="waves", color="teal", fade_s=0.3)
            soon(is_set_aside, "the bad effect is set aside")
            assert "waves" in lights.status()["effects"]
            yield 6


HOUSEHOLD = (schedule_entries, button_presses, motion, own_effects)
