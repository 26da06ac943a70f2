"""Rules for segments and groups: what passes here can be made into an index map."""

from collections.abc import Collection, Iterator

from lightd.config.ledmap import MAX_FRAME_PIXELS
from lightd.config.models import Config, GroupConfig, SegmentConfig, ShapeConfig, wire_order
from lightd.text import quoted

MAX_MAPPED_PIXELS = 1_000_000  # in all groups and maps together: 16 MB of index maps
MATRIX_KEYS = ("corner", "wiring", "serpentine", "tiles")


def shape_conflicts(config: Config, broken: Collection[str]) -> Iterator[str]:
    """A section in `broken` has lost a bad key, so what is left of its shape is not judged."""
    groups = {
        name: group
        for name, group in config.groups.items()
        if all(it in config.strips or it in config.segments for it in group.targets)
    }
    shapes = (*config.segments.values(), *config.groups.values())
    mapped = sum(len(shape.map.entries) for shape in shapes if shape.map)
    mapped += sum(config.chain_pixels(name) for name in groups)
    if mapped > MAX_MAPPED_PIXELS:
        yield (
            f"groups and maps: found {mapped} pixels in all of them together; "
            f"allowed: {MAX_MAPPED_PIXELS}"
        )
        return
    for name, segment in config.segments.items():
        yield from _on_its_strip(f"segments.{name}", segment, config)
        if f"segments.{name}" not in broken:
            yield from _picture(f"segments.{name}", segment, segment.pixels)
    yield from _clashing_orders(config)
    for name, group in groups.items():
        place, pixels = f"groups.{name}", config.chain_pixels(name)
        if pixels > MAX_FRAME_PIXELS:
            yield f"{place}.targets: found {pixels} pixels together; allowed: {MAX_FRAME_PIXELS}"
        elif place not in broken:
            yield from _members(place, group, config)
            yield from _picture(place, group, pixels)


def unmapped_leds(config: Config) -> Iterator[str]:
    """Warnings for maps that leave LEDs out, as a file that was cut short does."""
    shapes: list[tuple[str, ShapeConfig, int]] = [
        *((f"segments.{name}", it, it.pixels) for name, it in config.segments.items()),
        *((f"groups.{name}", it, config.chain_pixels(name)) for name, it in config.groups.items()),
    ]
    for place, shape, pixels in shapes:
        if shape.map and (left_out := set(range(pixels)).difference(shape.map.entries)):
            yield (
                f"{place}.map: {quoted(shape.map.path, 200)} names only {pixels - len(left_out)} "
                f"of its {pixels} LEDs, so the others, such as LED {min(left_out)}, are never "
                "drawn; unless that is meant, give each an entry"
            )


def _on_its_strip(place: str, segment: SegmentConfig, config: Config) -> Iterator[str]:
    if not (strip := config.strips.get(segment.strip)):
        return
    if segment.start + segment.pixels > strip.pixels:
        extent = f"pixels = {segment.pixels}"
        if segment.map and max(segment.map.entries) == segment.pixels - 1:
            entry = segment.map.entries.index(segment.pixels - 1)
            extent += f" (entry {entry} of {segment.map.path} is {segment.pixels - 1})"
        yield (
            f"{place}: found start = {segment.start} and {extent}, which runs off strip "
            f"{quoted(segment.strip)}; allowed: start + pixels at most {strip.pixels}"
        )
    try:
        if segment.order:
            wire_order(segment.order, strip.chip)
    except ValueError as allowed:
        yield f"{place}.order: found {quoted(segment.order)}; allowed: {allowed}"


def _picture(place: str, shape: ShapeConfig, pixels: int) -> Iterator[str]:
    if shape.map:
        yield from _mapped(place, shape, pixels)
    elif not shape.width:
        if shape.tiles != (1, 1):
            yield f"{place}.tiles: found without width; add the width of the whole picture"
    elif pixels % shape.width:
        yield (
            f"{place}.width: found {shape.width}; "
            f"allowed: a width that divides its {pixels} pixels into rows"
        )
    elif shape.width % shape.tiles[0] or pixels // shape.width % shape.tiles[1]:
        yield (
            f"{place}.tiles: found {quoted(shape.tiles)}; allowed: panels across and down that "
            f"divide the picture, which is {shape.width} wide and {pixels // shape.width} high"
        )


def _mapped(place: str, shape: ShapeConfig, pixels: int) -> Iterator[str]:
    assert shape.map
    path, width, entries = shape.map
    for key in MATRIX_KEYS:
        if getattr(shape, key) != ShapeConfig.model_fields[key].default:
            yield f"{place}.{key}: found together with map, which takes its place; keep one"
    if width and shape.width != width:
        yield f"{place}.width: found {shape.width}, but {path} is {width} wide; remove it"
    elif len(entries) % (shape.width or 1):
        yield (
            f"{place}.width: found {shape.width}; "
            f"allowed: a width that divides the {len(entries)} entries of {path} into rows"
        )
    if max(entries) >= pixels:
        index, led = next((index, led) for index, led in enumerate(entries) if led >= pixels)
        yield (
            f"{place}.map: {path}: entry {index} is {quoted(led)}; allowed: 0 to {pixels - 1}, "
            f"counted from the first of its {pixels} pixels, or -1 for a gap"
        )


def _members(place: str, group: GroupConfig, config: Config) -> Iterator[str]:
    owners: dict[str, dict[int, str]] = {}
    for name in dict.fromkeys(group.targets):
        segment = config.segments.get(name)
        if group.map and segment and segment.map:
            yield f"{place}.map: found on top of the map of {quoted(name)}; keep one of the two"
        strip = segment.strip if segment else name
        leds = segment.leds() if segment else range(config.strips[name].pixels)
        taken = owners.setdefault(strip, {})
        if shared := [led for led in leds if led in taken]:
            yield (
                f"{place}.targets: {quoted(taken[shared[0]])} and {quoted(name)} overlap, at pixel "
                f"{shared[0]} of strip {quoted(strip)}; allowed: targets that share no pixel"
            )
        taken.update(dict.fromkeys(leds, name))


def _clashing_orders(config: Config) -> Iterator[str]:
    ordered = [(name, it) for name, it in config.segments.items() if it.order]
    furthest: dict[str, tuple[str, SegmentConfig]] = {}  # on each strip, so far
    for name, segment in sorted(ordered, key=lambda item: item[1].start):
        other_name, other = furthest.setdefault(segment.strip, (name, segment))
        has_dies = len(set(segment.order or "")) > 1
        if has_dies and segment.start < other.stop and segment.order != other.order:
            yield (
                f"segments.{name}.order: found {quoted(segment.order)}; allowed: "
                f"{quoted(other.order)}, as segment {quoted(other_name)} has for the same pixels"
            )
        if segment.stop > other.stop:
            furthest[segment.strip] = name, segment
