"""A change is what someone asks of one light, in whatever words they asked it."""

from typing import NamedTuple

from lightd.effects import Effect, Registry
from lightd.errors import LightdError
from lightd.parsing.colors import Color
from lightd.text import fold

NO_EFFECT = "none"


class Change(NamedTuple):
    """None leaves a thing as it is."""

    on: bool | None = None
    brightness: float | None = None
    brightness_by: float | None = None
    color: Color | None = None  # with an effect, the one color of that
    effect: str | None = None
    colors: tuple[Color, ...] | None = None
    speed: float | None = None
    size: int | None = None
    value: float | None = None
    fade_s: float | None = None  # in place of its batch's

    @property
    def adjusts(self) -> bool:
        """Whether it gives any setting of an effect."""
        return any(it is not None for it in (self.colors, self.speed, self.size, self.value))

    @property
    def paints(self) -> bool:
        return self.color is not None or self.effect is not None or self.adjusts

    @property
    def only_switches(self) -> bool:
        return not self.paints and self.brightness is None and self.brightness_by is None

    def checked(self, effects: Registry) -> "Change":
        """With the effect by its proper name. Raises LightdError."""
        if self.brightness is not None and self.brightness_by is not None:
            raise LightdError("bad_request", 'give "brightness" or "brightness_by", and not both')
        if self.effect is None:
            return self
        ends = fold(self.effect) == NO_EFFECT
        return self._replace(effect=NO_EFFECT if ends else effects.find(self.effect))

    def level_after(self, level: float) -> float | None:
        """The brightness that it gives a light which stands at `level`, if it gives one."""
        if self.brightness_by:
            return min(1.0, max(0.0, round(level + self.brightness_by, 9)))
        return self.brightness

    def applied_to(self, effect: Effect) -> Effect:
        """The effect, with the settings that this gives."""
        colors = self.colors or (None if self.color is None else (self.color,))
        return Effect(
            effect.name,
            colors or effect.colors,
            effect.speed if self.speed is None else self.speed,
            effect.size if self.size is None else self.size,
            effect.value if self.value is None else self.value,
        )

    def then(self, later: "Change") -> "Change":
        """One change that does what these two would, one after the other."""
        chooses = later.color is not None or later.effect is not None
        earlier = Change(self.on, self.brightness) if chooses else self._replace(fade_s=None)
        given = {key: it for key, it in later._asdict().items() if it is not None}
        return earlier._replace(**given)
