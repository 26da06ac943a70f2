"""WLED's clients know segments and effects by number, so each name keeps its number for good.

The number of one that is gone goes to no other: an automation would move to the wrong light.
"""

from collections.abc import Collection, Mapping
from typing import Any

from lightd.lights.change import NO_EFFECT
from lightd.ops.hub import Hub

# Release 0.2.0 numbered its effects in this order.
_FIRST_EFFECTS = "aurora breathe candle chase fire rainbow sunrise twinkle"


def recall(hub: Hub, key: str) -> Any:
    """What was kept under this key, also before a restart. It may be any JSON value, or None."""
    memory = hub.memory.get("wled")
    return memory.get(key) if isinstance(memory, dict) else None


def keep(hub: Hub, key: str, value: object) -> None:
    if value != recall(hub, key):
        memory = hub.memory.get("wled")
        hub.memory["wled"] = (memory if isinstance(memory, dict) else {}) | {key: value}
        hub.scene.announce()


def segment_ids(hub: Hub, names: Collection[str]) -> dict[str, int]:
    return _number(hub, "segments", names, [], hub.scene.renamed)


def effect_ids(hub: Hub) -> dict[str, int]:
    names = [NO_EFFECT, *hub.scene.effects.names()]
    return _number(hub, "effects", names, [NO_EFFECT, *_FIRST_EFFECTS.split()], {})


def _number(
    hub: Hub, key: str, names: Collection[str], first: list[str], renamed: Mapping[str, str]
) -> dict[str, int]:
    """In the order of their numbers. A name's number is its place in the list that is kept."""
    kept, present = recall(hub, key), set(names)
    places = [str(name) for name in kept] if isinstance(kept, list) else first
    moves = {old: new for old, new in renamed.items() if old in places and old not in present}
    taken = set(moves.values())  # an earlier holder of such a name gives it up
    places = [moves.get(name, "" if name in taken else name) for name in places]
    known = set(places)
    places += [name for name in names if name not in known]
    keep(hub, key, places)
    return {name: number for number, name in enumerate(places) if name in present}
