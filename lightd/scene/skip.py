"""Fades and effects can skip ahead, when it turns out that more time has passed than was known.

Those that outlast a power cut go on by the time of day. A Pi has that wrong until it has reached a
time server.
"""

from lightd.scene.fades import Period, Ramp
from lightd.scene.scene import Scene
from lightd.scene.sources import Animation


def skip_ahead(scene: Scene, seconds: float, began_before: float) -> None:
    """Only what began before that moment moves, since all since was timed by the steady clock."""

    def earlier(moment: float) -> float:
        return moment - seconds if moment < began_before else moment

    def moved(period: Period) -> Period:
        return period._replace(start=earlier(period.start))

    for target in scene.targets.values():
        dimmer, source = target.dimmer, target.lasting and target.lasting.source
        ramps = (Ramp(first, last, moved(period)) for first, last, period in dimmer.ramps)
        dimmer.power, dimmer.brightness, dimmer.rest = ramps
        if isinstance(source, Animation):
            source.phase = source.phase._replace(at=earlier(source.phase.at))
        target.touch()
    for stack in scene.stacks.values():
        fades, stack.fades = stack.fades, []
        for fade in fades:
            stack.add_fade(fade._replace(period=moved(fade.period)))
        stack.recompose()
