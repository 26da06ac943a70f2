"""The hub is what every input talks to. It carries out ops, and tells of changes."""

import asyncio
import time
from collections.abc import Callable
from typing import Any, Protocol

from lightd import bugs
from lightd.color.pixels import Pixels
from lightd.errors import LightdError
from lightd.lights.lights import Lights
from lightd.lights.presets import Presets
from lightd.lights.settings import Downtime
from lightd.ops.changes import CHANGES, Call
from lightd.ops.fields import Fields, bad_request, check_request
from lightd.ops.frames import Route
from lightd.scene.fades import Period
from lightd.scene.layer import LayerOptions
from lightd.scene.replies import Outcome, Receipt
from lightd.scene.scene import Scene

Answer = Callable[[Fields | LightdError], None]


class Backend(Protocol):
    def status(self) -> Fields: ...

    def reload(self) -> None: ...

    def picture(self, name: str) -> bytes: ...


class Hub:
    def __init__(self, scene: Scene, backend: Backend) -> None:
        self.scene, self.lights, self.presets = scene, Lights(scene), Presets(scene)
        self.lights.observe_off(self.presets.note_off)
        self.downtime = Downtime(scene)
        # What other parts keep with the saved state, as JSON. They replace a value, and announce.
        self.memory: dict[str, Any] = {}
        self.status, self.picture, self._reload = backend.status, backend.picture, backend.reload

    def call(
        self, fields: Fields, sender: object = None, payload: bytes | None = None, ago_s: float = 0
    ) -> Fields:
        """Check and carry out any op but `watch`, without waiting. Raises LightdError.

        With `ago_s`, its fade and its effect are as far along as if it had come that long ago.
        """
        return self.perform(check_request(fields), sender, payload, ago_s=ago_s)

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
        self,
        request: Fields,
        sender: object,
        payload: bytes | None,
        answer: Answer | None = None,
        ago_s: float = 0,
    ) -> Fields:
        """A checked request. `answer` gets the reply once the change has reached the wire."""
        op, reply, now = request["op"], Fields(), time.monotonic() - ago_s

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
            call = Call(self.scene, self.lights, self.presets, request, sender, period)
            changed, reply = CHANGES[op](call)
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

    def disconnect(self, sender: object) -> None:
        self.scene.disconnect(sender)

    def observe(self, observer: Callable[[], None]) -> Callable[[], None]:
        """It is called in the middle of a change, so it only notes that. Gives what ends this."""
        self.scene.observers.append(guarded := bugs.guarded(observer))
        return lambda: self.scene.observers.remove(guarded)
