"""A route holds a frame request against its target once, however many frames repeat its header."""

from lightd.color.pixels import Pixels, from_bytes, from_colors, kind_of
from lightd.errors import LightdError
from lightd.ops.fields import Fields, bad_request, layer_options
from lightd.parsing.colors import Color, are_bytes, parse_color
from lightd.protocol import pixel_bytes
from lightd.scene.scene import Scene
from lightd.text import quoted


class Route:
    """Holds for as long as the scene has the same `targets`."""

    def __init__(self, request: Fields, scene: Scene, sender: object) -> None:
        find = scene.find_picture if "shape" in request else scene.find
        self.targets, self.target = scene.targets, find(request.get("target"))
        self.options = layer_options(request, sender)
        self.offset: int = request.get("offset", 0)
        self.wait: bool | str = request.get("wait", False)
        self._format, self._colors = request.get("format", "rgb"), request.get("pixels")
        self._kind = kind_of(self._format, request.get("linear", False))
        widths = {pixel_bytes(self._format, stack.converter.dies) for stack in self.target.stacks}
        self._width = max(widths, default=1)
        self._room = self.target.layout.pixels - self.offset
        if len(widths) > 1:
            raise self._refuse(f'the strips of {self._name} differ in their dies; send "rgb"')
        if "shape" in request:
            self._check_shape(*request["shape"])

    def pixels(self, payload: bytes | None) -> Pixels:
        """Raises LightdError."""
        if (payload is None) == (self._colors is None):
            raise bad_request('a frame needs either "bytes" or "pixels", and not both')
        if payload is None:
            return self._from_colors(self._colors or [])
        count, rest = divmod(len(payload), self._width)
        if rest:
            raise self._refuse(
                f"{len(payload)} bytes are not whole pixels: {self._format} takes {self._width} "
                f"bytes a pixel, {self._width * self.target.layout.pixels} for all of {self._name}"
            )
        if count > self._room:
            raise self._too_long(count)
        return from_bytes(payload, self._width, self._kind)

    @property
    def _name(self) -> str:
        return quoted(self.target.name)

    def _from_colors(self, colors: list[object]) -> Pixels:
        if len(colors) > self._room:
            raise self._too_long(len(colors))
        if self._format in ("rgb16", "rgbc"):
            raise bad_request(
                f'{self._format} is sent as "bytes"; for a list of colors leave "format" out'
            )
        read = self._native if self._format == "native" else _read_color
        return from_colors([read(value) for value in colors], self._kind)

    def _native(self, value: object) -> Color:
        levels = value if isinstance(value, list) else [value] if type(value) is int else None
        color = _read_color(value) if levels is None or not are_bytes(levels) else tuple(levels)
        if isinstance(color, int) or len(color) != self._width:
            raise self._refuse(
                f"a native pixel of this strip is {self._width} levels, one a die; "
                f"found {quoted(value)}"
            )
        return color

    def _check_shape(self, rows: int, columns: int) -> None:
        width, pixels = self.target.layout.width, self.target.layout.pixels
        if width and (columns != width or rows > pixels // width):
            raise self._refuse(
                f"the picture is {quoted(rows)} rows of {quoted(columns)}, but {self._name} is "
                f"{pixels // width} rows of {width}; resize or transpose it"
            )

    def _too_long(self, count: int) -> LightdError:
        return self._refuse(
            f"{count} pixels at offset {self.offset} do not fit {self._name}, which has "
            f'{self.target.layout.pixels}; send fewer, or check "format"'
        )

    def _refuse(self, message: str) -> LightdError:
        """Counted, since a sender that does not wait may never read the reply."""
        for stack in self.target.stacks:
            stack.rejects, stack.last_reject = stack.rejects + 1, message
        return LightdError("bad_frame", message)


def _read_color(value: object) -> Color:
    try:
        return parse_color(value)
    except ValueError as error:
        raise bad_request(str(error)) from None
