"""Saved state across a power cut, with a time of day that is wrong at first."""

import asyncio
import time
from types import SimpleNamespace

import pytest

from lightd.daemon import saved
from lightd.lights.settings import configure
from lightd.ops.hub import Hub
from lightd.scene.scene import Scene
from tests.support import config, strip

CUT_AT, HOUR_S = 1.8e9, 3600


@pytest.mark.parametrize(
    ("boot", "at_first", "left_h"),
    [("next", CUT_AT + HOUR_S, 4), ("next", CUT_AT - 600, 4), ("next", 0, 4), ("same", CUT_AT, 6)],
)
def test_a_fade_catches_up_once_the_clock_is_right(tmp_path, monkeypatch, boot, at_first, left_h):
    def set_clock(moment):
        lead_s = moment - time.monotonic()
        monkeypatch.setattr(time, "time", lambda: time.monotonic() + lead_s)

    def start(boot, moment):
        monkeypatch.setattr(saved.formats, "boot_id", lambda: boot)
        set_clock(moment)
        hub, lamp = Hub(Scene(), SimpleNamespace(status=0, picture=0, reload=0)), config(strip())
        state = saved.SavedState(str(tmp_path), hub)
        configure(hub.scene, lamp, state.settings_for(lamp), time.monotonic())
        state.follow_config()
        return hub, state

    async def left_s():
        hub, state = start("same", CUT_AT)
        hub.call({"op": "light", "color": "red"})
        hub.call({"op": "light", "on": False, "fade_s": "6h"})
        state.close()
        hub, state = start(boot, at_first)
        set_clock(CUT_AT + 2 * HOUR_S)
        await asyncio.sleep(0.01)
        state.close()
        return hub.lights.read()["desk"].fade_s

    monkeypatch.setattr(saved, "LOOK_EVERY_S", 0.001)
    assert asyncio.run(left_s()) == pytest.approx(left_h * HOUR_S, abs=60)
