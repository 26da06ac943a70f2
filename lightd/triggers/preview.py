"""This module puts triggers into words, for `lightd check`, the status and the log."""

import os
import time
from collections.abc import Iterator
from datetime import datetime

from lightd.client import Client
from lightd.config.models import ActionConfig, Config, LookConfig
from lightd.effects import Registry
from lightd.effects.registry import effect_files
from lightd.errors import LightdError
from lightd.ops.fields import Fields
from lightd.parsing.times import DAY_S, duration_text
from lightd.text import fold
from lightd.triggers.actions import look_fields, unknown_effects, unknown_presets
from lightd.triggers.timetable import Occurrence, Timetable

_POWER_WORDS: dict[object, str] = {True: "on", False: "off", "toggle": "toggle"}


def describe(look: LookConfig) -> str:
    """Such as "desk: on, brightness 40%, fade 10m"."""
    words = []
    if isinstance(look, ActionConfig):
        if look.preset:
            words.append(f"preset {', '.join(look.preset)}")
        if look.every_s:
            words.append(f"every {duration_text(look.every_s)}")
        if look.on is not None:
            words.append(_POWER_WORDS[look.on])
        if look.brightness_by is not None:
            words.append(f"brightness {100 * look.brightness_by:+g}%")
    for key, value in look_fields(look, ("color", "effect", "colors")).items():
        words.append(f"{key} {' '.join(map(str, value)) if key == 'colors' else value}")
    words += [f"{key} {it:g}" for key, it in look_fields(look, ("speed", "size", "value")).items()]
    if look.brightness is not None:
        words.append(f"brightness {100 * look.brightness:g}%")
    if look.fade_s:
        words.append(f"fade {duration_text(look.fade_s)}")
    return (f"{', '.join(look.target)}: " if look.target else "") + ", ".join(words)


def time_text(timetable: Timetable, occurrence: Occurrence | None) -> str | None:
    return timetable.local(occurrence.moment).isoformat(timespec="seconds") if occurrence else None


def report(config: Config) -> Fields:
    """What `lightd check --json` says of the triggers."""
    timetable, now, schedule = Timetable(config.location), time.time(), {}
    coming_day = timetable.occurrences(config.schedule, now, now + DAY_S)
    for name in dict.fromkeys([*(it.name for it in coming_day), *config.schedule]):
        entry = config.schedule[name]
        first = next(timetable.of_entry(name, entry, now), None)
        schedule[name] = {
            "next": time_text(timetable, first),
            "at": str(entry.at),
            "does": describe(entry),
            "within_a_day": first in coming_day,
        }
    buttons = {
        name: {"pin": it.pin, "target": list(it.target), "press": "toggle", "hold": "dim"}
        | {gesture: describe(action) for gesture, action in it.actions.items()}
        for name, it in config.buttons.items()
    }
    sensors = {
        name: {
            "pin": it.pin,
            "shows": describe(it),
            "hold_s": it.hold_s,
            "between": it.between and [str(time) for time in it.between],
        }
        for name, it in config.sensors.items()
    }
    return {"schedule": schedule, "buttons": buttons, "sensors": sensors}


def warnings(config: Config) -> list[str]:
    """Of effects and presets that are not there. Only the daemon knows which presets are saved."""
    effects, own = Registry(), _own_effects(config)
    unknown = unknown_effects(
        config, lambda name: name if fold(name) in own else effects.find(name)
    )
    found = [warning for _, warning in unknown]
    if not any(unknown_presets(config, saved=[])):
        return found
    configured = config.socket.path if config.socket else None
    try:
        with Client(os.environ.get("LIGHTD_SOCKET") or configured) as daemon:
            saved, doubt = daemon.status()["presets"], ""
    except LightdError:
        saved, doubt = [], " (unless it is saved already: lightd did not answer)"
    return found + [warning + doubt for _, warning in unknown_presets(config, saved)]


def lines(report: Fields) -> Iterator[str]:
    if report["schedule"]:
        yield f"\nschedule, from now: {Timetable(None).local(time.time()):%a %Y-%m-%d %H:%M %Z}"
    for name, it in report["schedule"].items():
        if it["within_a_day"]:
            when = f"{datetime.fromisoformat(it['next']):%a %H:%M:%S}"
            yield f"  {when}  {name} ({it['at']}): {it['does']}"
        else:
            later = it["next"] and f"next on {datetime.fromisoformat(it['next']):%a %Y-%m-%d}"
            yield f"  {'later':<12}  {name} ({it['at']}): {later or 'not within a year'}"
    for name, it in report["buttons"].items():
        yield f"\nbutton {name} on GPIO{it['pin']}, for {', '.join(it['target']) or 'every strip'}"
        yield from (f"  {key:<9} {it[key]}" for key in ("press", "double", "hold") if key in it)
    for name, it in report["sensors"].items():
        hours = ", from {} to {}".format(*it["between"]) if it["between"] else ""
        yield f"\nsensor {name} on GPIO{it['pin']}{hours}"
        yield f"  shows     {it['shows']}"
        yield f"  holds     {duration_text(it['hold_s'])}"


def _own_effects(config: Config) -> set[str]:
    """Their files are listed and not run, since this may be root."""
    try:
        paths = effect_files(os.path.join(os.path.dirname(config.path), "effects"))
    except OSError:
        return set()
    return {fold(os.path.basename(path).removesuffix(".py")) for path in paths}
