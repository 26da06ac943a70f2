"""A button turns what a finger does into a press, a double press or a hold, and each into a change.

A press is known when the button comes up, since until then it may become a hold.
"""

import asyncio
import enum
import math
from collections import deque

from lightd.alarm import Alarm
from lightd.config.models import ButtonConfig
from lightd.ops.fields import Fields
from lightd.triggers.actions import Messenger, request_for
from lightd.triggers.contact import Contact

HOLD_S = 0.5
DOUBLE_S = 0.35  # from the first press's end to the second's start
DIM_STEP, DIM_STEP_S = 0.03, 0.1  # from full to the dimmest in about three seconds
DIMMEST = 0.05
# A contact that closes more often than a finger can is loose, and is ignored until it rests.
CHATTER_PRESSES, CHATTER_S, REST_S = 12, 1.5, 1.0


class Stage(enum.Enum):
    UP = enum.auto()
    DOWN = enum.auto()  # a press or a hold; time will tell
    BETWEEN = enum.auto()  # up again, and a second press may follow
    DIMMING = enum.auto()
    SPENT = enum.auto()  # still down, with nothing left to do
    CHATTERING = enum.auto()


class Button:
    def __init__(self, name: str, config: ButtonConfig, messenger: Messenger) -> None:
        self.config, self._place, self._messenger = config, f"buttons.{name}", messenger
        self._contact = Contact(self._place, self._change)
        self._stage, self._alarm = Stage.UP, Alarm(self._time_out)
        self._presses = 0
        self._closed_at = deque([-math.inf], maxlen=CHATTER_PRESSES)
        self._dims_up = True  # at the last hold

    def open(self) -> None:
        self._contact.open(self.config.pin, self.config.active_low)

    def status(self) -> Fields:
        contact = self._contact
        counts = {"pressed": contact.active, "presses": self._presses}
        return {"pin": self.config.pin, **counts, "error": contact.error}

    def warning(self) -> str | None:
        if self._stage is Stage.CHATTERING:
            return (
                f"{self._place}: GPIO{self.config.pin} changes faster than a finger could press, "
                "and is ignored until it rests; look for a loose wire"
            )
        return self._contact.error

    def close(self) -> None:
        self._alarm.cancel()
        self._contact.close()

    def _enter(self, stage: Stage, for_s: float = math.inf) -> None:
        self._stage = stage
        self._alarm.cancel()
        self._alarm.within(for_s)

    def _change(self, down: bool) -> None:
        if self._stage is Stage.CHATTERING or (down and self._count_press()):
            self._enter(Stage.CHATTERING, REST_S)
        elif down and self._stage is Stage.BETWEEN:
            self._enter(Stage.SPENT)
            self._act("double")
        elif down:
            self._enter(Stage.DOWN, HOLD_S)
        elif self._stage is Stage.DOWN and self.config.double:
            self._enter(Stage.BETWEEN, DOUBLE_S)
        elif self._stage is Stage.DOWN:
            self._enter(Stage.UP)
            self._act("press")
        else:
            self._enter(Stage.UP)

    def _time_out(self) -> None:
        if self._stage is Stage.BETWEEN:
            self._enter(Stage.UP)
            self._act("press")
        elif self._stage is Stage.DOWN and self.config.hold:
            self._enter(Stage.SPENT)
            self._act("hold")
        elif self._stage is Stage.DOWN:
            self._begin_dimming()
        elif self._stage is Stage.DIMMING:
            self._dim()
        else:
            self._enter(Stage.UP)

    def _count_press(self) -> bool:
        """True if there have been too many."""
        now = asyncio.get_running_loop().time()
        self._presses += 1
        self._closed_at.append(now)
        return now - self._closed_at[0] < CHATTER_S

    def _act(self, gesture: str) -> None:
        action = self.config.actions.get(gesture)
        request: Fields = request_for(action) if action else {"op": "light", "on": "toggle"}
        if request["op"] == "light" and self.config.target:
            request.setdefault("target", list(self.config.target))
        self._messenger.send(f"{self._place}.{gesture}", request)

    def _begin_dimming(self) -> None:
        """The other way than last time, unless there is no room. From off, it rises from low."""
        if not self._levels():
            self._set(list(self.config.target) or None, DIMMEST)
        brightest = max(self._levels().values(), default=0)
        self._dims_up = brightest <= 2 * DIMMEST or (brightest < 1 and not self._dims_up)
        self._dim()

    def _dim(self) -> None:
        """One step. At the end of the range it stops, so a stuck button costs nothing."""
        self._enter(Stage.SPENT)
        for name, level in self._levels().items():
            if self._dims_up and level < 1:
                self._set(name, min(level + DIM_STEP, 1))
            elif not self._dims_up and level > DIMMEST:
                self._set(name, max(level - DIM_STEP, DIMMEST))
            else:
                continue
            self._enter(Stage.DIMMING, DIM_STEP_S)

    def _levels(self) -> dict[str, float]:
        """The brightness of those of its lights that are on."""
        hub = self._messenger.hub
        lights = hub.lights.read(self.config.target or hub.scene.stacks)
        return {name: light.step_from for name, light in lights.items() if light.on}

    def _set(self, target: str | list[str] | None, level: float) -> None:
        request = {"op": "light", "target": target, "brightness": round(level, 6)}
        self._messenger.send(f"{self._place}.hold", request | {"fade_s": DIM_STEP_S})
