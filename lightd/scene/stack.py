"""The layers and fades that lie on one strip, and when their picture changes."""

import math
from collections import Counter
from collections.abc import Callable, Collection

import numpy as np
from numpy.typing import NDArray

from lightd.arrays import Indices
from lightd.color.converter import Converter
from lightd.color.pixels import Linear
from lightd.config.models import StripConfig
from lightd.layout import Part
from lightd.protocol import MAX_LAYERS
from lightd.scene.arrangement import Arrangement, Claim
from lightd.scene.layers import Layer, turns
from lightd.scene.receipts import Ledger, Receipt, Waiters
from lightd.scene.sheets import Band, Fade, Piece, Sheet, span_of
from lightd.scene.targets import Target

FADE_STEP_S = 0.01  # smooth to the eye, and easy on a Pi Zero


class Stack:
    config: StripConfig
    converter: Converter
    strip: Target

    def __init__(self, on_change: Callable[[], None]) -> None:
        self.parts: dict[Target, Part] = {}  # of every target that lies on it
        self.sheets: dict[Layer, Sheet] = {}
        self.names: Counter[str] = Counter()
        self.ledger = Ledger()
        self.changed = True  # since the picture was last taken for the wire
        self.mates: Collection[Stack] = ()  # those that have a part of the same new picture
        self.rejects = 0
        self.last_reject: str | None = None
        self._on_change = on_change
        self._appeared: dict[str, int] = {}
        self._fades: list[Fade] = []
        self._fades_end = math.inf  # when the first of them does
        self._arranged: Arrangement | None = None
        self._brightness: float | Linear | None = None  # kept while no ramp moves
        self._dimmers: set[Target] = set()  # those that may not be at full
        self._ramps_end = 0.0

    def configure(self, config: StripConfig, parts: dict[Target, Part]) -> None:
        """The strip's own target comes first. Layers go with their targets."""
        converter, before = Converter(config), self.parts.get(strip := next(iter(parts)))
        if before is None or (len(before.leds), self.converter.dies) != (
            config.pixels,
            converter.dies,
        ):
            self._fades = []
        self.config, self.converter, self.strip, self.parts = config, converter, strip, parts
        wanted = {layer: part for it, part in parts.items() for layer in it.layers.values()}
        for layer, part in wanted.items():
            self.attach(layer, part)
        self.detach(self.sheets.keys() - wanted.keys())
        self._dimmers = set(parts)

    def attach(self, layer: Layer, part: Part) -> None:
        if layer not in self.sheets:
            self.names[layer.name] += 1
        appeared = self._appeared.setdefault(layer.name, next(turns))
        self.sheets[layer] = Sheet(layer, part, appeared, self.converter)
        self.rearrange()

    def detach(self, layers: Collection[Layer]) -> None:
        for layer in layers:
            del self.sheets[layer]
            self.names[layer.name] -= 1
            if not self.names[layer.name]:
                del self.names[layer.name], self._appeared[layer.name]
            self.ledger.replace(layer, range(1 << 31))
        self.end_fades(layers)

    def wrote(self, layer: Layer, part: range, reshaped: bool, receipt: Receipt | None) -> None:
        """A frame. One that is covered stays off the wire, unless its sender waits."""
        arranged = self._arranged
        if reshaped or not arranged or layer not in arranged.steady:
            self._arranged = arranged = None
        shows = not arranged or layer in arranged.visible
        self.ledger.replace(layer, part, unshown=shows)
        if receipt:
            self.expect(receipt, layer, part)
        elif shows:
            self.touch()

    def expect(self, receipt: Receipt, layer: Layer | None, part: range = range(0)) -> None:
        self.ledger.expect(receipt, layer, part)
        self.changed = True
        self._on_change()  # even if it had changed: this may be the frame that was waited for

    def hides(self, layer: Layer) -> bool:
        """Whether the layer is known to be covered, and to stay so when it is written again."""
        arranged = self._arranged
        return arranged is not None and layer in arranged.steady and layer not in arranged.visible

    def freeze(self, leds: Indices, ceiling: Band, now: float) -> Linear:
        """What the bands up to `ceiling` show on these LEDs."""
        span = span_of(leds)
        near = [it for it in self.sheets.values() if _overlap(it.span, span)]
        claims = [claim for claim in self._claims(near) if claim.band <= ceiling]
        fades = [
            it for it in self._fades if it.band <= ceiling and _overlap(span_of(it.leds), span)
        ]
        return Arrangement(self.config.pixels, self.converter, claims, fades).light(now)[:, leds]

    def band_for(self, name: str, priority: int) -> Band:
        """Where a layer lies, or would if it were made now."""
        return priority, self._appeared.get(name) or next(turns)

    def add_fade(self, fade: Fade) -> None:
        self._fades.append(fade)
        del self._fades[: -MAX_LAYERS - len(self.parts)]  # past that, the oldest jumps to its end
        self._fades_end = min(self._fades_end, fade.period.end)
        self.rearrange()

    def end_fades(self, layers: Collection[Layer]) -> None:
        self._fades = [fade for fade in self._fades if fade.layer not in layers]
        self.rearrange()

    def dim(self, target: Target) -> None:
        """Its power or brightness has changed."""
        self._dimmers.add(target)
        self._brightness = None
        self.touch()

    def rearrange(self) -> None:
        self._arranged = None
        self.touch()

    def touch(self) -> None:
        if not self.changed:
            self.changed = True
            self._on_change()

    def arrangement(self, now: float) -> Arrangement:
        if now >= self._fades_end:
            self._fades = [fade for fade in self._fades if now < fade.period.end]
            self._fades_end = min((fade.period.end for fade in self._fades), default=math.inf)
            self._arranged = None
        if not self._arranged:
            size, self._brightness = self.config.pixels, None
            self._arranged = Arrangement(
                size, self.converter, self._claims(self.sheets.values()), self._fades
            )
        return self._arranged

    def light(self, now: float) -> Linear:
        """What the layers show, before brightness. Not to be changed."""
        arranged = self.arrangement(now)
        return arranged.light(now, self._asleep(now) if arranged.moving else ())

    def brightness(self, now: float) -> float | Linear:
        """For the whole strip, or for each LED where they differ."""
        if self._brightness is not None and self._arranged:
            return self._brightness
        undimmed = self.arrangement(now).undimmed
        levels = {target: target.level(now) for target in self._dimmers}
        self._dimmers = {it for it, level in levels.items() if level != 1 or now < it.settles_at}
        self._ramps_end = max((target.settles_at for target in levels), default=0)
        brightness: float | Linear = float(levels.get(self.strip, 1))
        if undimmed.any() or self._dimmers - {self.strip}:
            each = np.ones(self.config.pixels, np.float32)
            for target, level in levels.items():
                each[self.parts[target].leds] *= level
            each[undimmed] = 1
            brightness = float(each[0]) if (each == each[0]).all() else each
        self._brightness = brightness if now >= self._ramps_end else None
        return brightness

    def lit(self, now: float) -> NDArray[np.bool_]:
        """The LEDs that give light once all fades have ended."""
        arranged = self.arrangement(now)
        lit: NDArray[np.bool_] = np.asarray(arranged.unfaded(now, arranged.moving).any(axis=0))
        for piece in arranged.moving:
            lit[piece.leds] = True
        for target in self._dimmers:
            if not target.level(math.inf):
                lit[self.parts[target].leds] &= arranged.undimmed[self.parts[target].leds]
        return lit

    def next_change(self, now: float) -> float:
        """When the picture, with the brightness that was last asked for, changes by itself."""
        arranged, soonest = self._arranged or self.arrangement(now), math.inf
        if arranged.fades or now < self._ramps_end:
            soonest = now + FADE_STEP_S * (not any(fade.glides for fade, _, _ in arranged.fades))
        if arranged.moving:
            awake = set(arranged.moving) - self._asleep(now)
            soonest = min([soonest, *(piece.layer.next_change(now) for piece in awake)])
        return soonest

    def settle(self) -> Waiters:
        """The picture that was last made is on its way. Gives those who wait for it."""
        self.changed, self.mates = False, ()
        return self.ledger.settle(self._arranged.visible if self._arranged else ())

    def _asleep(self, now: float) -> set[Piece]:
        """The effects whose LEDs are all switched off."""
        moving, brightness = self.arrangement(now).moving, self.brightness(now)
        if isinstance(brightness, float):
            return set() if brightness else set(moving)
        return {piece for piece in moving if not brightness[piece.leds].any()}

    def _claims(self, sheets: Collection[Sheet]) -> list[Claim]:
        claims, lowest = [Claim(sheet, sheet.band) for sheet in sheets], dict[str, Band]()
        if backed := [sheet for sheet in sheets if sheet.layer.has_backdrop]:
            for layer, sheet in self.sheets.items():
                lowest[layer.name] = min(sheet.band, lowest.get(layer.name, sheet.band))
        return claims + [Claim(sheet, lowest[sheet.layer.name], backdrop=True) for sheet in backed]


def _overlap(first: range, second: range) -> bool:
    return first.start < second.stop and second.start < first.stop
