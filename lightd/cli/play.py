"""`lightd play` shows a picture file on a panel. The daemon only ever gets frames."""

import itertools
from argparse import Namespace

from lightd.cli.stream import send_frames
from lightd.cli.targets import Shape, Targets
from lightd.client import Client
from lightd.errors import LightdError
from lightd.text import some_choices


def play(arguments: Namespace) -> None:
    from lightd.cli.pictures import fitted_frames, open_picture

    with open_picture(arguments.file) as picture, Client(arguments.socket) as lights:
        panel = find_panel(Targets(lights.status()), arguments.target)
        frames = fitted_frames(picture, arguments.file, *size_of(panel))
        if arguments.fps:
            frames = [(frame, 1 / arguments.fps) for frame, _ in frames]
        shown = itertools.cycle(frames) if arguments.loop else frames
        send_frames(lights, shown, arguments, target=panel.name)


def find_panel(targets: Targets, wanted: str | None) -> Shape:
    """The named target, or the only matrix that is not part of a larger one, or the only strip."""
    panels = {name: target for name, target in targets.all.items() if target.get("width")}
    if wanted is not None or not panels:
        return targets.shape(wanted)
    tiles = {targets.name(tile) for panel in panels.values() for tile in panel.get("targets", ())}
    name, *others = (name for name in panels if name not in tiles)
    if others:
        names = some_choices(panels)
        raise LightdError("usage", f"there are several panels, so name one with --target: {names}")
    return targets.shape(name)


def size_of(shape: Shape) -> tuple[int, int]:
    """Its width and height. A strip is one row."""
    width = shape.width or shape.pixels
    return width, shape.pixels // width
