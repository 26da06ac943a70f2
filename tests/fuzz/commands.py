"""What changes the lights: requests, saved files, MQTT and WLED, against a real hub.

A parser may let through a value that fails only later. So after each input the strips are painted,
and the state is saved and read back.
"""

import asyncio
import json
import time
from types import SimpleNamespace

from lightd.daemon.painter import Painter
from lightd.daemon.report import target_status
from lightd.inputs.mqtt.batch import obey
from lightd.inputs.mqtt.commands import parse_command
from lightd.inputs.mqtt.lights import Light

from lightd.color.gamut import Gamut
from lightd.daemon import formats
from lightd.errors import LightdError
from lightd.inputs.local.framing import Refusal, RequestReader
from lightd.inputs.mqtt.topics import Topics
from lightd.inputs.web.api import carry_out, read_object
from lightd.inputs.web.guard import check_site
from lightd.inputs.wled import realtime
from lightd.inputs.wled.state import State
from lightd.inputs.wled.streams import Streams
from lightd.lights.settings import configure, settings_of
from lightd.ops.fields import reply_fields
from lightd.ops.hub import Hub
from lightd.scene.fades import Period
from lightd.scene.scene import Scene
from tests.fuzz import samples
from tests.fuzz.target import Target, assert_worded
from tests.support import plan, section, segment, strip

PLAN = plan(
    strip(pixels=12, max_ma=100)
    + strip("wall", chip="lc8822", pixels=4, device="/dev/spidev1.0")
    + segment("door", 0, 4)
    + segment("panel", 2, 8, width=4, serpentine=True)
    + section("groups.both", targets=["door", "wall"])
    + section("mqtt", host="broker.invalid", topic="pi")
)


def make_hub(saved=()):
    configure(scene := Scene(), PLAN.config, dict(saved), time.monotonic())
    return Hub(scene, SimpleNamespace(status=dict, picture=None, reload=lambda: None))


def assert_sound(hub):
    scene = hub.scene
    saved = formats.State(list(settings_of(scene).items()), {})
    assert len(formats.parse_state(formats.dump_state(saved)).targets) == len(scene.targets)
    presets = list(hub.presets.all.values())
    assert len(formats.parse_presets(formats.dump_presets(presets))) == len(presets)
    painters = [Painter(PLAN.strips[name], stack) for name, stack in scene.stacks.items()]
    for now in (time.monotonic(), time.monotonic() + 1e6):
        scene.expire(now)
        desk, _ = (painter.paint(now).levels for painter in painters)
        assert 12 + 12 * desk.dies.sum() / 255 <= 100 + 1e-6  # mA, by the datasheet
        json.dumps([target_status(it, now) for it in scene.targets.values()], allow_nan=False)


def events_of(pieces):
    reader = RequestReader()
    for piece in (*pieces, b""):
        if event := reader.feed(piece):
            yield event
            yield from iter(reader.next, None)


def framing(data):
    whole = events_of([data])
    cut = events_of(data[at : at + 7] for at in range(0, len(data), 7))
    assert repr(list(whole)) == repr(list(cut))


def requests(data):
    hub, refusal = make_hub(), None
    for event in events_of([data]):
        try:
            if isinstance(event, Refusal):
                raise event.error
            reply = hub.call(event.fields, "sender", event.payload)
            json.dumps(reply_fields(reply, event.fields.get("id")), allow_nan=False)
        except LightdError as error:
            assert_worded(str(refusal := error))
    hub.disconnect("sender")
    assert_sound(hub)
    if refusal:
        raise refusal


def read_file(parse, data):
    """Only the parser may refuse: a ValueError from what follows is a failure."""
    try:
        return parse(data)
    except ValueError as error:
        raise LightdError("refused", str(error)) from None


def state(data):
    assert_sound(make_hub(read_file(formats.parse_state, data).targets))


def presets(data):
    hub = make_hub()
    hub.presets.load(read_file(formats.parse_presets, data))
    for name in hub.presets.names():
        assert_worded(name)
        hub.presets.apply(name, Period(time.monotonic(), 1))
    hub.presets.save("one more")
    assert_sound(hub)


def mqtt(data):
    hub, topics = make_hub(), Topics(PLAN.config.mqtt)
    lights = {name: Light(name, Gamut(it.strips), topics, None) for name, it in hub.looks().items()}
    commands = [read_file(parse_command, line) for line in data.split(b"\n")]
    for order in (lights, reversed(lights)):
        obey(hub, lights, dict(zip(order, commands, strict=False)))
    assert_sound(hub)


def web_messages(data):
    """The bodies of /api, which the page's WebSocket takes as well."""

    async def run():
        hub = make_hub()
        for line in data.split(b"\n"):
            # One that waits is never answered, since there is no wire.
            asking = asyncio.create_task(carry_out(hub, read_object(line)))
            await asyncio.sleep(0)
            if asking.done():
                json.dumps(asking.result(), allow_nan=False)
        assert_sound(hub)

    asyncio.run(run())


def wled_json(data):
    async def run():
        hub = make_hub()
        hub.presets.save("first")
        wled = State(hub, Streams(PLAN, hub, on_change=lambda: None))
        for line in data.split(b"\n"):
            wled.write(read_object(line))
            json.dumps(wled.read(), allow_nan=False)
        assert_sound(hub)

    asyncio.run(run())


def wled_udp(data):
    packet = realtime.parse(data)
    for first, pixels in packet.runs if packet else ():
        assert first >= 0 and 0 < pixels.values.size < len(data)


def http_headers(data):
    host, _, origin = data.decode("latin-1").partition("\n")
    check_site(host, origin or None)


TARGETS = {
    "framing": Target(framing, samples.REQUESTS),
    "requests": Target(requests, samples.REQUESTS, LightdError),
    "state": Target(state, samples.STATES, LightdError),
    "presets": Target(presets, samples.PRESETS, LightdError),
    "mqtt": Target(mqtt, samples.MQTT, LightdError),
    "web-messages": Target(web_messages, samples.WEB_MESSAGES, LightdError),
    "wled-json": Target(wled_json, samples.WLED_JSON, LightdError),
    "wled-udp": Target(wled_udp, samples.WLED_UDP),
    "http-headers": Target(http_headers, samples.HOST_AND_ORIGIN, LightdError),
}
