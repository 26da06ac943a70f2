"""`lightd identify`: finds a strip's chip, order and length, and a panel's layout, by asking."""

import sys
from argparse import Namespace

from lightd.cli.borrow import borrow
from lightd.cli.identify import sections
from lightd.cli.identify.panel import find_panel
from lightd.cli.identify.questions import yes
from lightd.cli.identify.strip import Probe, find_strip
from lightd.cli.targets import Targets
from lightd.client import Client

_LAYER = "lightd-identify"


def identify(arguments: Namespace) -> None:
    texts = []
    with Client(arguments.socket) as lights:
        targets = Targets(lights.status())
        shape = targets.shape(arguments.target)
        for name in shape.strips:
            probe = start_probe(lights, targets, name)
            found = find_strip(probe)
            texts.append(sections.strip(targets, name, found))
            if arguments.panel or (sys.stdin.isatty() and yes("Do the LEDs form a matrix?")):
                place = sections.panel_place(targets, shape.name, name, found.pixels)
                texts.append(sections.panel(targets, place, find_panel(probe, found, place)))
            lights.release(_LAYER)
    print(
        "\nPut this in the config, over any section of the same name, then run `lightd reload`:\n"
    )
    print("\n\n".join(texts))


def start_probe(lights: Client, targets: Targets, name: str) -> Probe:
    print(f"Look at {name}. Where LEDs light in groups of 3 or 6, count a group as one.")
    return Probe(targets, name, borrow(lights, targets.shape(name), _LAYER))
