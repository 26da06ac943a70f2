"""A target as one of Home Assistant's MQTT lights, in its JSON schema."""

from typing import Any, TypeGuard

from lightd import effects
from lightd.inputs.mqtt.colors import LEAST_KELVIN, MOST_KELVIN, Gamut
from lightd.inputs.mqtt.topics import Topics
from lightd.parsing.colors import Color
from lightd.scene.looks import Look

NO_EFFECT = "off"  # Home Assistant's word
BLACK = (0, 0, 0)
_MAX_STAND_INS = 64


def gives_light(color: Color | None) -> TypeGuard[Color]:
    return color is not None and (isinstance(color, int) or any(color))


class Light:
    def __init__(self, name: str, gamut: Gamut, topics: Topics, before: "Light | None") -> None:
        """`before` is this light as it was under the last config."""
        self.gamut = gamut
        self.last_color: Color = before.last_color if before else gamut.white  # that gave light
        self.state_topic, self.discovery_topic = topics.state(name), topics.discovery("light", name)
        self.discovery = topics.entity("light", name) | {
            "schema": "json",
            "state_topic": self.state_topic,
            "supported_color_modes": gamut.modes,
            "brightness": True,
            "transition": True,
            "flash": False,
            "effect": True,
            "effect_list": [NO_EFFECT, *effects.NAMES],
        }
        if "color_temp" in gamut.modes:
            kelvin = {"min_kelvin": LEAST_KELVIN, "max_kelvin": MOST_KELVIN}
            self.discovery |= {"color_temp_kelvin": True, **kelvin}
        self._stand_ins: dict[Color, Color] = {}  # a reported color, and the one that it stood for
        self._had_effect: bool = bool(before and before._had_effect)

    def state(self, look: Look) -> dict[str, Any]:
        """Sent back as a command, as a scene does, this gives the same light."""
        state: dict[str, Any] = {
            "state": "ON" if look.lit else "OFF",
            "brightness": max(1, round(255 * look.brightness)),
        }
        color = look.color
        if look.effect:
            color = look.effect.color or effects.default_color(look.effect.name)
        elif gives_light(color):
            self.last_color = color
        elif look.lit and not look.drawn and self.gamut.modes[0].startswith("rgb"):
            color = BLACK  # the light is a segment's or a higher layer's
        else:
            color = None
        self._had_effect |= bool(look.effect)
        if self._had_effect:  # without the key, Home Assistant keeps the last one
            state["effect"] = look.effect and look.effect.name
        return state | self._color_fields(color)

    def meant_by(self, color: Color) -> Color:
        """A color that this light has reported means the very fill that it was reported for."""
        return self._stand_ins.get(color, color)

    def _color_fields(self, color: Color | None) -> dict[str, Any]:
        mode = self.gamut.modes[0]
        if mode == "brightness":
            return {"color_mode": mode}
        if color is None:
            return {}
        reported = self._stand_in_for(color)
        if isinstance(reported, int):
            return {"color_mode": "color_temp", "color_temp": reported}
        return {"color_mode": mode, "color": dict(zip(mode, reported, strict=True))}

    def _stand_in_for(self, color: Color) -> Color:
        reported = self.gamut.nearest(color)
        if isinstance(reported, int) and reported != color:
            # Many colors share a temperature. Nobody sees a few kelvin, and they tell them apart.
            step = 1 if reported < (LEAST_KELVIN + MOST_KELVIN) / 2 else -1
            while self._stand_ins.get(reported, color) != color:
                reported += step
        self._stand_ins.pop(reported, None)
        if reported != color:
            self._stand_ins[reported] = color
            if len(self._stand_ins) > _MAX_STAND_INS:
                del self._stand_ins[next(iter(self._stand_ins))]
        return reported
