"""An action of the config becomes a request here, and goes to the hub as anyone else's would."""

import logging
from collections.abc import Callable, Iterator

from lightd.config.models import ActionConfig, Config, LookConfig
from lightd.config.triggers import looks_of
from lightd.errors import LightdError
from lightd.ops.fields import Fields
from lightd.ops.hub import Hub
from lightd.text import fold, quoted, suggestion

log = logging.getLogger(__name__)

_STEPS = ("next", "previous")
_LOOK_KEYS = tuple(LookConfig.model_fields)


def look_fields(look: LookConfig, keys: tuple[str, ...] = _LOOK_KEYS) -> Fields:
    given = {key: value for key in keys if (value := getattr(look, key)) not in (None, ())}
    return {key: list(value) if isinstance(value, tuple) else value for key, value in given.items()}


def request_for(action: ActionConfig) -> Fields:
    if not action.preset:
        return {"op": "light", **look_fields(action, ("on", "brightness_by", *_LOOK_KEYS))}
    request = {"op": "preset", **look_fields(action, ("every_s", "fade_s"))}
    if len(action.preset) > 1:
        return request | {"action": "cycle", "names": list(action.preset)}
    if (word := fold(action.preset[0])) in _STEPS:
        return request | {"action": word}
    return request | {"name": action.preset[0]}


def unknown_presets(config: Config, saved: list[str]) -> Iterator[tuple[str, str]]:
    """Each place that names one, with the warning. It is no error, since it may be saved later."""
    known = {fold(name) for name in (*saved, *_STEPS)}
    for place, look in looks_of(config).items():
        for name in look.preset if isinstance(look, ActionConfig) else ():
            if fold(name) not in known:
                cause = f"no preset is named {quoted(name)}{suggestion(name, saved)}"
                fix = f"set the lights, and run `lightd preset save {quoted(name)}`"
                yield place, f"{place}.preset: {cause}; {fix}"


def unknown_effects(config: Config, find: Callable[[str], str]) -> Iterator[tuple[str, str]]:
    """As with presets: an effect of the user's own may come later, or be broken for now."""
    for place, look in looks_of(config).items():
        try:
            if look.effect and not (isinstance(look, ActionConfig) and fold(look.effect) == "none"):
                find(look.effect)
        except LightdError as error:
            yield place, f"{place}.effect: {error}"


class Messenger:
    """Hands requests to the hub. A refusal is a warning until that trigger next succeeds."""

    def __init__(self, hub: Hub) -> None:
        self.hub = hub
        self.refusals: dict[str, str] = {}  # by the trigger's place in the config

    def send(self, place: str, request: Fields, ago_s: float = 0) -> None:
        try:
            self.hub.call(request, ago_s=ago_s)
        except LightdError as error:
            warning = f"{place} was not carried out: {error}"
            if self.refusals.get(place) != warning:
                log.warning("%s", warning)
            self.refusals[place] = warning
        else:
            self.refusals.pop(place, None)
