"""What changes the lights: requests, MQTT and WLED, against a real hub."""

import asyncio
import json
from xml.etree import ElementTree

from lightd.errors import LightdError
from lightd.inputs.local.framing import Refusal, RequestReader
from lightd.inputs.mqtt.entity import parse_command
from lightd.inputs.web.api import carry_out, read_object
from lightd.inputs.web.guard import check_site
from lightd.inputs.wled import realtime, win
from lightd.ops.fields import reply_fields
from tests.fuzz import samples
from tests.fuzz.hubs import assert_sound, in_a_loop, make_hub, mirror_of, refusing, wled_of
from tests.fuzz.target import Target, assert_worded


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


@in_a_loop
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


@in_a_loop
def mqtt(data):
    hub = make_hub()
    (mirror := mirror_of(hub)).update()
    changes = [refusing(parse_command, it).checked(hub.scene.effects) for it in data.split(b"\n")]
    for order in (mirror.lights, reversed(mirror.lights)):
        pairs = zip(order, changes, strict=False)
        hub.lights.change({name: mirror.lights[name].meaning(it) for name, it in pairs})
        mirror.update()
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
                assert asking.result().get("error") != "internal", asking.result()
                json.dumps(asking.result(), allow_nan=False)
        assert_sound(hub)

    asyncio.run(run())


def _wled():
    hub = make_hub()
    hub.call({"op": "preset", "action": "save", "name": "first"})
    return hub, wled_of(hub)


@in_a_loop
def wled_json(data):
    hub, wled = _wled()
    for line in data.split(b"\n"):
        wled.write(read_object(line))
        json.dumps(wled.read(), allow_nan=False)
    assert_sound(hub)


@in_a_loop
def wled_win(data):
    hub, wled = _wled()
    for line in data.decode("latin-1").split("\n"):
        wled.write(request := win.read_request(line))
        ElementTree.fromstring(win.write_answer(wled.read(), "<pi>", request))
    assert_sound(hub)


def wled_udp(data):
    packet = realtime.parse(data)
    for first, pixels in packet.runs if packet else ():
        assert first >= 0 and 0 < pixels.values.size < len(data)


def http_headers(data):
    host, _, origin = data.decode("latin-1").partition("\n")
    check_site(host, origin or None, ("lamp.example.org", "lamp.example.org:8443"))


TARGETS = {
    "framing": Target(framing, samples.REQUESTS),
    "requests": Target(requests, samples.REQUESTS, LightdError),
    "mqtt": Target(mqtt, samples.MQTT, LightdError),
    "web-messages": Target(web_messages, samples.WEB_MESSAGES, LightdError),
    "wled-json": Target(wled_json, samples.WLED_JSON, LightdError),
    "wled-win": Target(wled_win, samples.WLED_WIN, LightdError),
    "wled-udp": Target(wled_udp, samples.WLED_UDP),
    "http-headers": Target(http_headers, samples.HOST_AND_ORIGIN, LightdError),
}
