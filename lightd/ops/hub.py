"""What every input talks to: it carries out ops, and tells of changes."""

import asyncio
import contextlib
import time
from collections.abc import Callable, Iterable, Iterator
from typing import Protocol

from lightd.color.pixels import Pixels
from lightd.errors import LightdError
from lightd.ops.changes import CHANGES, Call
from lightd.ops.fields import Fields, bad_request, check_request
from lightd.ops.frames import Route
from lightd.ops.presets import Presets
from lightd.parsing.colors import Color
from lightd.scene.fades import Period
from lightd.scene.layers import LayerOptions
from lightd.scene.looks import Look, looks_of
from lightd.scene.receipts import Outcome, Receipt
from lightd.scene.scene import Scene

Answer = Callable[[Fields | LightdError], None]


class Backend(Protocol):
    def status(self) -> Fields: ...

    def reload(self) -> None: ...

    def picture(self, name: str) -> bytes: ...


class Hub:
    def __init__(self, scene: Scene, backend: Backend) -> None:
        self.scene, self.presets = scene, Presets(scene)
        self.status, self.picture, self._reload = backend.status, backend.picture, backend.reload

    def call(self, fields: Fields, sender: object = None, payload: bytes | None = None) -> Fields:
        """Check and carry out any op but `watch`, without waiting. Raises LightdError."""
        return self.perform(check_request(fields), sender, payload)

    async def ask(
        self, fields: Fields, sender: object = None, payload: bytes | None = None
    ) -> Fields:
        """As `call`, but honors `wait`."""
        request = check_request(fields)
        if not request.get("wait"):
            return self.perform(request, sender, payload)
        answers = asyncio.Queue[Fields | LightdError]()
        self.perform(request, sender, payload, answers.put_nowait)
        if isinstance(reply := await answers.get(), LightdError):
            raise reply
        return reply

    def perform(
        self, request: Fields, sender: object, payload: bytes | None, answer: Answer | None = None
    ) -> Fields:
        """A checked request. `answer` gets the reply once the change has reached the wire."""
        op, reply, now = request["op"], Fields(), time.monotonic()

        def report(outcome: Outcome) -> None:
            assert answer
            answer(outcome if isinstance(outcome, LightdError) else reply | {"shown": outcome})

        receipt = Receipt(report, request.get("wait") == "start") if answer else None
        if op == "frame":
            route = Route(request, self.scene, sender)
            pixels = route.pixels(payload)
            self.scene.write(route.target, pixels, route.offset, route.options, now, receipt)
        elif op in CHANGES:
            period = Period(now, request.get("fade_s", 0))
            changed, reply = CHANGES[op](Call(self.scene, self.presets, request, sender, period))
            for target, layer in changed.items():
                for stack in target.stacks:
                    if receipt:
                        stack.expect(receipt, layer)
        elif op == "status":
            return self.status()
        elif op == "reload":
            self._reload()
        else:
            raise bad_request(f"{op} needs a connection that stays open; use the socket")
        return reply

    def stream(
        self, name: str, pixels: Pixels, options: LayerOptions, glide_s: float = 0, offset: int = 0
    ) -> None:
        """A frame that is known to fit. Raises LightdError."""
        target, now = self.scene.find(name), time.monotonic()
        if glide_s:
            self.scene.glide(target, pixels, offset, options, Period(now, glide_s))
        else:
            self.scene.write(target, pixels, offset, options, now)

    def fill_beneath(self, name: str, color: Color, fade_s: float = 0) -> None:
        """A lasting fill that leaves the colors of the targets within this one on top."""
        period = Period(time.monotonic(), fade_s)
        self.scene.paint(self.scene.find(name), color, LayerOptions(), period, beneath=True)

    @contextlib.contextmanager
    def fading(self, names: Iterable[str], fade_s: float) -> Iterator[None]:
        """Around lasting fills or effects of many targets, made at once: one fade for them all."""
        targets = [self.scene.find(name) for name in names]
        with self.scene.fading(targets, Period(time.monotonic(), fade_s)):
            yield

    def disconnect(self, sender: object) -> None:
        self.scene.disconnect(sender)

    def observe(self, observer: Callable[[], None]) -> Callable[[], None]:
        """It is called in the middle of a change, so it only notes that. Gives what ends this."""
        self.scene.observers.append(observer)
        return lambda: self.scene.observers.remove(observer)

    def looks(self) -> dict[str, Look]:
        return looks_of(self.scene.targets.values(), time.monotonic())

    def look(self, name: str | None) -> Look:
        target = self.scene.find(name)
        return looks_of([target], time.monotonic())[target.name]
