"""The commands that are one request each."""

import sys
from argparse import Namespace

from lightd.client import Client
from lightd.text import fold


def fill(arguments: Namespace) -> None:
    with Client(arguments.socket) as lights:
        lights.fill(
            arguments.color,
            target=arguments.target,
            fade_s=arguments.fade,
            layer=arguments.layer,
            priority=arguments.priority,
            ttl_s=arguments.ttl,
        )
        if sys.stderr.isatty():
            _say_if_off(lights, arguments.target)


def switch(arguments: Namespace) -> None:
    with Client(arguments.socket) as lights:
        lights.set(target=arguments.target, on=arguments.command == "on", fade_s=arguments.fade)


def brightness(arguments: Namespace) -> None:
    with Client(arguments.socket) as lights:
        lights.set(target=arguments.target, brightness=arguments.level, fade_s=arguments.fade)


def release(arguments: Namespace) -> None:
    with Client(arguments.socket) as lights:
        lights.release(arguments.layer, target=arguments.target, fade_s=arguments.fade)


def reload(arguments: Namespace) -> None:
    with Client(arguments.socket) as lights:
        lights.reload()


def _say_if_off(lights: Client, target: str | None) -> None:
    status = lights.status()
    for name, part in (status["strips"] | (status["segments"] if target else {})).items():
        if not part["on"] and (target is None or fold(target) == fold(name)):
            print(f"lightd: {name} is off; `lightd on` will show the color", file=sys.stderr)
