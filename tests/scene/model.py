"""What the scene should show, LED by LED, written from docs/layers.md. It has no fades."""

import itertools
import math
from dataclasses import dataclass, field

BLACK = (0, 0, 0)


@dataclass
class Layer:
    name: str
    priority: int
    opaque: bool
    ttl_s: float = math.inf
    expires: float = math.inf
    fade_s: float = 0  # that it came with
    owner: object = None
    fill: tuple | None = None  # while it holds nothing else
    cells: dict = field(default_factory=dict)  # by pixel: turn and color


@dataclass
class Target:
    places: list  # for each pixel: bus and LED
    on: bool = True
    brightness: float = 1.0
    fill: tuple | None = None  # turn and color of the last lasting one
    layers: dict = field(default_factory=dict)


class Model:
    def __init__(self, places):
        self.targets, self.now, self.turns = {}, 0.0, itertools.count(1)
        self.fades_end = 0  # of the layers that have lapsed
        self.appeared = {}  # by bus and name
        self.reload(places)

    def reload(self, places):
        self.targets = {name: self.targets.get(name) or Target([]) for name in places}
        for name, target in self.targets.items():
            target.places, size = places[name], len(places[name])
            for layer in target.layers.values():
                if layer.fill:
                    layer.cells = dict.fromkeys(range(size), layer.fill)
                layer.cells = {pixel: it for pixel, it in layer.cells.items() if pixel < size}
        self.tidy()

    def restart(self):
        self.appeared = {}
        for target in self.targets.values():
            target.layers = {key: it for key, it in target.layers.items() if key == "default"}
        lasting = [(it, layer) for it in self.targets.values() for layer in it.layers.values()]
        top = {}
        for target, layer in lasting:
            for pixel, (turn, _) in layer.cells.items():
                place = target.places[pixel]
                top[place] = max(top.get(place, ()), (layer.priority, turn))
        for target, layer in lasting:  # of a picture, only what showed is kept
            cells = {} if layer.fill else layer.cells
            shown = {n: it for n, it in cells.items() if top[target.places[n]][1] == it[0]}
            fill = dict.fromkeys(range(len(target.places)), target.fill) if target.fill else {}
            layer.cells, layer.opaque = fill | shown, False
            layer.fill = None if shown else target.fill
            if not layer.cells:
                del target.layers["default"]
        self.tidy()

    def frame(self, name, colors, offset, fields):
        layer, turn = self.layer(name, fields, is_frame=True), next(self.turns)
        layer.fill = None
        layer.cells |= {offset + n: (turn, color) for n, color in enumerate(colors)}

    def fill(self, name, color, pixels, fields, fade_s=0):
        target, layer = self.targets[name], self.layer(name, fields, is_frame=False)
        cell, whole = (next(self.turns), color), range(len(target.places))
        layer.cells, layer.fade_s = layer.cells | dict.fromkeys(pixels or whole, cell), fade_s
        layer.fill = cell if pixels in (None, whole) else None
        if layer.fill and layer is target.layers.get("default"):
            target.fill = cell
            target.layers.pop("passing", None)

    def release(self, names, layer):
        for target in (self.targets[name] for name in names):
            target.layers = {key: it for key, it in target.layers.items() if it.name != layer}
            target.fill = None if layer == "default" else target.fill
        self.tidy()

    def layer(self, name, fields, is_frame):
        layers, key = self.targets[name].layers, fields.get("layer", "default")
        layer_name, priority = key, 0 if key == "default" else 50
        passing = "ttl_s" in fields or fields.get("release_on_close")
        if key == "default" and (passing or (is_frame and "passing" in layers)):
            key, priority = "passing", layers["default"].priority if "default" in layers else 0
        layer = layers.setdefault(key, Layer(layer_name, priority, opaque=is_frame))
        layer.priority = fields.get("priority", layer.priority)
        layer.ttl_s = fields.get("ttl_s", layer.ttl_s)
        layer.expires = self.now + layer.ttl_s
        layer.owner = fields.get("release_on_close", layer.owner)
        self.tidy()
        return layer

    def tidy(self, disconnect=False):
        present = []
        for target in self.targets.values():
            for key, layer in list(target.layers.items()):
                if layer.expires <= self.now or (disconnect and layer.owner):
                    del target.layers[key]
                    if layer.expires <= self.now:
                        end = layer.expires + min(layer.fade_s, layer.ttl_s)
                        self.fades_end = max(self.fades_end, end)
                else:
                    present += [(bus, layer.name) for bus, _ in target.places]
        self.appeared = {key: self.appeared.get(key) or next(self.turns) for key in present}

    def light(self, bus, led):
        here = [it for it in self.targets.values() if any(on == bus for on, _ in it.places)]
        lowest, offers, level = {}, [((), BLACK)], 1
        for layer in (layer for target in here for layer in target.layers.values()):
            lowest[layer.name] = min(layer.priority, lowest.get(layer.name, 255))
        for target in (it for it in here if (bus, led) in it.places):
            pixel, level = target.places.index((bus, led)), level * target.on * target.brightness
            for layer in target.layers.values():
                appeared = self.appeared[bus, layer.name]
                if pixel in layer.cells:
                    turn, color = layer.cells[pixel]
                    offers.append(((layer.priority, appeared, turn), color))
                elif layer.opaque:
                    offers.append(((lowest[layer.name], appeared, 0), BLACK))
        return [level * value for value in max(offers)[1]]
