import os
import re
import signal
import socket
import subprocess
import sys
import threading

import numpy as np
import pytest
from PIL import Image

from lightd import Client, LightdError
from tests.support import ROOT, segment, strip

CONFIG = strip(order="RGBW", gamma=1, white="none")


def test_importing_it_or_a_command_loads_nothing_heavy():
    code = "import sys, lightd.cli.main, lightd.cli.control, lightd.cli.identify"
    code += "; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numpy", "pydantic", "asyncio", "PIL", "webcolors"} & set(loaded)


def test_every_kind_of_pixels(pi):
    lights, rgb = pi.start(CONFIG), np.arange(12, dtype=np.uint8).reshape(4, 3)
    expected = [(*pixel, 0) for pixel in rgb.tolist()]
    for pixels in (
        rgb,
        rgb.tobytes(),
        rgb.reshape(2, 2, 3),
        np.asfortranarray(rgb),
        rgb.tolist(),
        list(rgb.astype(int)),
        np.array(expected, np.uint8),
        expected,
        [f"#{bytes(pixel).hex()}" for pixel in rgb],
        (int.from_bytes(pixel) for pixel in rgb),
        Image.fromarray(rgb.reshape(1, 4, 3)),
    ):
        lights.fill("white")
        assert lights.frame(pixels, wait=True) is True
        assert pi.frames(4)[-1] == expected
    for pixels in (rgb / 2, rgb.T.copy().reshape(6, 2), "red", [(0, 0, 300)], (1, 2, 3)):
        with pytest.raises(LightdError):
            lights.frame(pixels, wait=True)


def test_a_refused_frame_is_raised_by_the_next_call_or_on_close(pi):
    lights = pi.start(CONFIG)
    for following in (lights.status, lights.close):
        with pytest.raises(LightdError) as refusal:
            lights.frame(bytes(300))
            following()
        assert refusal.value.code == "bad_frame"
        assert lights.status()["protocol"] == 1


def test_it_times_out_says_when_the_daemon_is_gone_and_reconnects(pi):
    lights = pi.start(CONFIG)
    pi.process.send_signal(signal.SIGSTOP)
    with pytest.raises(LightdError, match="did not answer"):
        Client(pi.socket, timeout=0.2).status()
    pi.stop(signal.SIGKILL)
    pi.start()
    assert lights.frame(["red"], wait=True)
    pi.stop()
    with pytest.raises(LightdError, match="not running") as failure:
        lights.fill("red")
    assert failure.value.code == "unavailable"


def test_a_user_who_cannot_write_to_run_gets_a_private_socket(pi, monkeypatch):
    from lightd import protocol
    from lightd.inputs.local.listener import open_listener

    monkeypatch.setattr(protocol, "DEFAULT_SOCKET", str(pi.dir / "absent/lightd.sock"))
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(pi.dir))
    monkeypatch.delenv("LIGHTD_SOCKET", raising=False)
    listener = open_listener(None, None)
    assert listener.path == str(pi.dir / "lightd/lightd.sock")
    assert os.stat(pi.dir / "lightd").st_mode & 0o777 == 0o700
    with pytest.raises(LightdError, match="did not answer"):
        Client(timeout=0.1).status()
    listener.close()


def test_the_reply_to_an_interrupted_call_is_not_taken_for_the_next(pi, monkeypatch):
    lights = pi.start(strip())

    def ctrl_c():
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(lights._connection, "_receive", ctrl_c)
        lights.fill("red")
    assert lights.status()["strips"]["desk"]["layers"][0]["color"] == "#ff0000"


def test_it_waits_for_room_in_a_full_queue_of_connections(pi):
    with socket.create_server(str(pi.socket), family=socket.AF_UNIX, backlog=0) as server:
        pi.raw()
        making_room = threading.Timer(0.2, lambda: server.accept()[0].close())
        making_room.start()
        client = Client(pi.socket)
        making_room.join()
        server.accept()[0].close()
    with pytest.raises(LightdError, match="not running"):
        client.status()


def test_a_picture_of_the_wrong_shape_is_refused_at_once_and_after_a_reload(pi):
    twelve = strip(pixels=12, order="RGBW", gamma=1, white="none")
    lights = pi.start(twelve + segment("panel", 0, 12, width=4))
    wide, tall = np.ones((3, 4, 3)), np.zeros((4, 3, 3), np.uint8)
    lights.frame(wide, target="panel")
    for picture in (tall, Image.new("RGB", (3, 4))):
        with pytest.raises(LightdError, match=r"4 rows of 3.*3 rows of 4"):
            lights.frame(picture, target="panel")
    pi.shows([(255, 255, 255, 0)] * 12)
    pi.reload(twelve + segment("panel", 0, 12, width=3))
    with pytest.raises(LightdError, match=r"3 rows of 4.*4 rows of 3"):
        lights.frame(wide, target="panel", wait=True)
    assert lights.frame(tall, target="panel", wait="start") is True
    pi.shows([(0, 0, 0, 0)] * 12)


def test_the_examples_in_the_manual_run(pi, monkeypatch):
    pi.start(strip(pixels=256) + segment("panel", 0, 256, width=16))
    monkeypatch.setenv("LIGHTD_SOCKET", str(pi.socket))
    examples = re.findall("(?s)```python\n(.*?)```", (ROOT / "docs/python.md").read_text())
    exec("\n".join(examples).replace("range(300)", "range(3)"), names := {})
    assert names["lights"].status()["presets"] == ["evening"]
    names["lights"].close()


def test_with_no_target_a_picture_gets_the_panel_and_a_flat_frame_the_wire(pi):
    lights = pi.start(strip(pixels=6) + segment("panel", 0, 6, width=3, serpentine=True))
    levels = np.arange(1, 7, dtype=np.uint8)
    flat = np.column_stack([levels, 0 * levels, 0 * levels])
    for picture in (Image.fromarray(flat.reshape(2, 3, 3)), flat.reshape(2, 3, 3)):
        lights.frame(picture, linear=True)
        pi.shows([(0, red, 0, 0) for red in (1, 2, 3, 6, 5, 4)])
        lights.frame(flat, linear=True)
        pi.shows([(0, red, 0, 0) for red in range(1, 7)])
    with pytest.raises(LightdError, match=r'3 rows of 2, but "panel" is 2 rows of 3'):
        lights.frame(flat.reshape(3, 2, 3))


@pytest.mark.parametrize("keys", [{"chip": "apa102"}, {"chip": "sk9822"}])
def test_a_frame_with_currents_reaches_a_clocked_strip_as_the_same_light(pi, keys):
    lights = pi.start(strip(pixels=320, **keys))
    sent = np.random.default_rng(0).integers(0, 256, (320, 4), np.uint8)
    sent[:, 3] = np.arange(320) % 32
    lights.frame(sent, format="rgbc", linear=True, wait=True)
    words = np.frombuffer(pi.transfers()[-1].data[4 : 4 + 4 * 320], np.uint8).reshape(-1, 4)
    on_the_wire = words[:, :0:-1].astype(int) * (words[:, :1] & 31)
    assert (on_the_wire == sent[:, :3].astype(int) * sent[:, 3:]).all()
