"""A stack holds the layers, fades and dimmers of one strip, and knows when its picture changes."""

import math
from collections import Counter
from collections.abc import Callable, Collection

import numpy as np

from lightd.arrays import Indices, Mask
from lightd.color.converter import Converter
from lightd.color.pixels import Linear
from lightd.config.models import StripConfig
from lightd.layout import Part, span_of
from lightd.protocol import DEFAULT_LAYER
from lightd.scene.compose import Claim, Composition, Level, Piece, Sheet, simplest
from lightd.scene.fades import Band, Dimmer, Fade, Frozen, Period
from lightd.scene.layer import Layer, serials
from lightd.scene.replies import ALL_PIXELS, Ledger, Receipt, Run, Waiters


class Stack:
    name: str
    config: StripConfig
    converter: Converter

    def __init__(self, on_change: Callable[[], None]) -> None:
        self.parts: dict[Dimmer, Part] = {}  # of every target that lies on it
        self.sheets: dict[Layer, Sheet] = {}
        self.names: Counter[str] = Counter()
        self.fades: list[Fade] = []
        self.ramps: set[Period] = set()  # of the dimmers that were fading when last looked at
        self.ledger = Ledger()
        self.changed = True  # since the picture was last taken for the wire
        self.mates: Collection[Stack] = ()  # those that have a part of the same new picture
        self.rejects = 0
        self.last_reject: str | None = None
        self._on_change = on_change
        self._appeared: dict[str, int] = {}
        self._fades_end = math.inf  # when the first of them does
        self._composed: Composition | None = None
        self._dimmers: set[Dimmer] = set()  # those that may not be at full
        self._dims: Level = 1.0  # what the dimmers give
        self._brightness: Level = 1.0  # that, with the undimmed layers
        self._dimmed_until = -math.inf  # those two hold until then

    def configure(
        self, name: str, config: StripConfig, parts: dict[Dimmer, Part], layers: dict[Layer, Part]
    ) -> None:
        converter = Converter(config)
        if self.fades and (self.config.pixels, self.converter.dies) != (
            config.pixels,
            converter.dies,
        ):
            self.fades = []
        self.name, self.config, self.converter, self.parts = name, config, converter, parts
        for layer, part in layers.items():
            self.attach(layer, part)
        self.detach(self.sheets.keys() - layers.keys())
        self._dimmers = set(parts)

    # Layers

    def attach(self, layer: Layer, part: Part) -> None:
        if not (before := self.sheets.get(layer)):
            self.names[layer.name] += 1
        appeared = self._appeared.setdefault(layer.name, next(serials))
        sheet = self.sheets[layer] = Sheet(layer, part, appeared, self.converter)
        if before and before.hidden is not None:
            hidden = before.part.leds[before.hidden]
            sheet.hidden = np.isin(part.leds, hidden, assume_unique=True)
        self.recompose()

    def detach(self, layers: Collection[Layer]) -> None:
        for layer in layers:
            self.end_fades(layer, self.sheets.pop(layer).part.leds)
            self.names[layer.name] -= 1
            if not self.names[layer.name]:
                del self.names[layer.name], self._appeared[layer.name]
            self.ledger.replace(layer, ALL_PIXELS)
        self.recompose()

    def wrote(self, layer: Layer, part: Run, reshaped: bool, receipt: Receipt | None) -> None:
        """A frame. One that is covered stays off the wire, unless its sender waits."""
        composed = self._composed
        if reshaped or not composed or layer not in composed.steady:
            self._composed = composed = None
        shows = not composed or layer in composed.visible
        self.ledger.replace(layer, part, unshown=shows)
        if receipt:
            self.expect(receipt, layer, part)
        elif shows:
            self.touch()

    def expect(self, receipt: Receipt, layer: Layer | None, part: Run = (0, 0)) -> None:
        self.ledger.expect(receipt, layer, part)
        self.changed = True
        self._on_change()  # even if it had changed: this may be the frame that was waited for

    def hides(self, layer: Layer) -> bool:
        """Whether the layer is known to be covered, and to stay so when it is written again."""
        composed = self._composed
        return composed is not None and layer in composed.steady and layer not in composed.visible

    def hide(self, layer: Layer, leds: Mask, wanted: bool) -> None:
        """Keep a layer off these LEDs of the strip, or let it back on them."""
        sheet = self.sheets[layer]
        hidden = np.zeros(sheet.whole.count, np.bool_) if sheet.hidden is None else sheet.hidden
        hidden[leds[sheet.part.leds]] = wanted
        sheet.hidden = hidden if hidden.any() else None
        self.end_fades(layer, np.flatnonzero(leds))

    def band_for(self, name: str, priority: int) -> Band:
        """Where a layer lies, or would if it were made now."""
        return priority, self._appeared.get(name) or 1 << 62

    def dim(self, dimmer: Dimmer) -> None:
        """It has been switched or dimmed."""
        self._dimmers.add(dimmer)
        self._dimmed_until = -math.inf
        self.touch()

    def recompose(self) -> None:
        self._composed = None
        self.touch()

    def touch(self) -> None:
        if not self.changed:
            self.changed = True
            self._on_change()

    # Fades

    def freeze(self, leds: Indices, ceiling: Band, now: float) -> tuple[Frozen, Mask]:
        """What the bands up to `ceiling` show on these LEDs, and where it can be seen."""
        span, size = span_of(leds), self.config.pixels
        near = [it for it in self.sheets.values() if _overlap(it.span, span)]
        claims = [claim for claim in self._claims(near) if claim.band <= ceiling]
        fades = [it for it in self.fades if it.leds[0] < span.stop and it.leds[-1] >= span.start]
        fades = [it for it in fades if it.band <= ceiling and now < it.period.end]
        composed = Composition(size, self.converter, claims, fades)
        self._dimmers = {it for it in self._dimmers if not _is_at_full(it, now)}
        dims = self._product(Dimmer.level, now, composed)
        frozen = composed.freeze(now, dims).part(leds)
        return frozen, (np.broadcast_to(dims, size)[leds] > 0) | (frozen.own_level > 0)

    def rise_over(self, period: Period, leds: Indices) -> Linear:
        """The factor by which the dimmers of these LEDs move over this time."""
        if all(dimmer.settles_at <= period.start for dimmer in self._dimmers):
            return np.ones(len(leds), np.float32)
        first, last = (
            np.broadcast_to(self._product(Dimmer.level, at), self.config.pixels)[leds]
            for at in (period.start, period.end)
        )
        return np.asarray(np.minimum(last / np.maximum(first, 1e-3), 1e3), np.float32)

    def add_fade(self, fade: Fade) -> None:
        """An LED has one fade for each layer, and one for a release, which bounds their memory.

        Those that it replaces are in its frozen picture, so nothing jumps.
        """

        def is_replaced(old: Fade) -> bool:
            if old.layers or fade.layers:
                return not old.layers.isdisjoint(fade.layers)
            return old.band <= fade.band and (old.key == fade.key or old.key != DEFAULT_LAYER)

        if len(fade.leds):
            self._cut_fades(is_replaced, fade.leds)
            self.fades.append(fade)
            self._fades_end = min(self._fades_end, fade.period.end)
            self.recompose()

    def set_fades(self, fades: list[Fade]) -> None:
        self.fades, self._fades_end = fades, -math.inf
        self.recompose()

    def end_fades(self, layer: Layer, leds: Indices) -> None:
        """Those that lead to this layer, on these LEDs."""
        self._cut_fades(lambda fade: layer in fade.layers, leds)
        self.recompose()

    # The picture

    def composition(self, now: float) -> Composition:
        if now >= self._fades_end:
            self.fades = [fade for fade in self.fades if now < fade.period.end]
            self._fades_end = min((fade.period.end for fade in self.fades), default=math.inf)
            self._composed = None
        if not self._composed:
            claims, self._dimmed_until = self._claims(self.sheets.values()), -math.inf
            self._composed = Composition(self.config.pixels, self.converter, claims, self.fades)
        return self._composed

    def composition_of(self, layers: Collection[Layer], fades: list[Fade]) -> Composition:
        """What it would show with no more than these."""
        claims = [Claim(sheet, sheet.band) for it, sheet in self.sheets.items() if it in layers]
        return Composition(self.config.pixels, self.converter, claims, fades)

    def light(self, now: float) -> Linear:
        """What the layers show, before brightness. Not to be changed."""
        composed = self.composition(now)
        asleep = self._asleep(now) if composed.moving or composed.fades else ()
        return composed.light(now, self._dims, asleep)

    def brightness(self, now: float) -> Level:
        if now < self._dimmed_until and self._composed:
            return self._brightness
        composed = self.composition(now)
        self._dimmers = {it for it in self._dimmers if not _is_at_full(it, now)}
        periods = (ramp.period for dimmer in self._dimmers for ramp in dimmer.ramps)
        self.ramps = {period for period in periods if now < period.end}
        self._dims = self._product(Dimmer.level, now, composed)
        self._brightness = composed.with_undimmed(self._dims)
        self._dimmed_until = -math.inf if self.ramps else math.inf
        return self._brightness

    def left(self, now: float) -> Level | None:
        """After `light` and `brightness`: how much fades to or from dark have left, if any."""
        composed = self._composed
        if not (composed and (self.ramps or composed.fades)):
            return None
        dimmed = self._product(Dimmer.left, now, composed)
        left = np.where(np.isnan(composed.own_level), np.float32(dimmed), np.float32(1))
        left = left if composed.left is None else left * composed.left
        return left if ((left > 0) & (left < 1)).any() else None

    def lit(self, now: float) -> Mask:
        """The LEDs that give light once all fades have ended."""
        composed = self.composition_of(self.sheets, [])
        light = composed.unfaded(now, composed.moving)
        return _lit(composed, light, self._product(Dimmer.level, math.inf, composed))

    def lit_now(self, now: float) -> Mask:
        self.brightness(now)
        composed = self.composition(now)
        return _lit(composed, composed.light(now, self._dims, composed.moving), self._dims)

    def next_change(self, now: float) -> float:
        """When the picture, with the brightness that was last asked for, changes by itself."""
        composed, soonest = self._composed or self.composition(now), math.inf
        if composed.fades or self.ramps:
            if any(fade.glides for fade in composed.fades):
                return now
            periods = self.ramps | {fade.period for fade in composed.fades}
            soonest = min(period.next_step(now) for period in periods)
        if composed.moving:
            awake = set(composed.moving) - self._asleep(now)
            soonest = min([soonest, *(piece.layer.source.next_change(now) for piece in awake)])
        return soonest

    def settle(self) -> Waiters:
        """The picture that was last made is on its way. Gives those who wait for it."""
        self.changed, self.mates = False, ()
        return self.ledger.settle(self._composed.visible if self._composed else ())

    def _product(
        self,
        factor: Callable[[Dimmer, float], float],
        now: float,
        composed: Composition | None = None,
    ) -> Level:
        """Of this factor of every dimmer that reaches each LED."""
        size, whole = self.config.pixels, 1.0
        each: Linear | None = None
        pieces = (*composed.pieces, *composed.backdrops) if composed else ()
        passing = [piece for piece in pieces if piece.layer.ignores]
        for dimmer in self._dimmers:
            leds, rest = self.parts[dimmer].leds, dimmer.rest.at(now)
            ignoring = [piece for piece in passing if piece.layer.ignores is dimmer]
            if len(leds) == size and rest == 1 and not ignoring:
                whole *= factor(dimmer, now)
                continue
            each = np.ones(size, np.float32) if each is None else each
            before = each.copy() if ignoring else each
            each[leds] *= factor(dimmer, now)
            if rest < 1:
                each[self._rest_of(dimmer)] *= rest
            for piece in ignoring:
                level = dimmer.brightness.at(now) if factor is Dimmer.level else 1
                each[piece.leds] = before[piece.leds] * level
        return float(whole) if each is None else simplest(each * np.float32(whole))

    def _rest_of(self, dimmer: Dimmer) -> Mask:
        """Its LEDs that lie in none of the lights that it spares."""
        rest = np.zeros(self.config.pixels, np.bool_)
        rest[self.parts[dimmer].leds] = True
        for spared in dimmer.spared:
            if spared in self.parts:
                rest[self.parts[spared].leds] = False
        return rest

    def _asleep(self, now: float) -> set[Piece]:
        """The effects whose LEDs are all switched off."""
        moving, brightness = self.composition(now).moving, self.brightness(now)
        if isinstance(brightness, float):
            return set() if brightness else set(moving)
        return {piece for piece in moving if not brightness[piece.leds].any()}

    def _claims(self, sheets: Collection[Sheet]) -> list[Claim]:
        claims, lowest = [Claim(sheet, sheet.band) for sheet in sheets], dict[str, Band]()
        if backed := [sheet for sheet in sheets if sheet.layer.has_backdrop]:
            for layer, sheet in self.sheets.items():
                lowest[layer.name] = min(sheet.band, lowest.get(layer.name, sheet.band))
        return claims + [Claim(sheet, lowest[sheet.layer.name], backdrop=True) for sheet in backed]

    def _cut_fades(self, chosen: Callable[[Fade], bool], leds: Indices) -> None:
        for at, fade in reversed([it for it in enumerate(self.fades) if chosen(it[1])]):
            if _overlap(span_of(fade.leds), span_of(leds)):
                rest = fade.part(~np.isin(fade.leds, leds, assume_unique=True))
                self.fades[at : at + 1] = [rest] if len(rest.leds) else []


def _is_at_full(dimmer: Dimmer, now: float) -> bool:
    return all(ramp.last == 1 and now >= ramp.period.end for ramp in dimmer.ramps)


def _lit(composed: Composition, light: Linear, dims: Level) -> Mask:
    """An effect counts as light, even between two flashes."""
    lit = np.asarray(light.any(axis=0))
    for piece in composed.moving:
        lit[piece.leds] = True
    return np.asarray(lit & (composed.with_undimmed(dims) > 0))


def _overlap(first: range, second: range) -> bool:
    return first.start < second.stop and second.start < first.stop
