"""What goes wrong meanwhile. Each generator yields the pause before its next act."""

import errno
import itertools
import time

from lightd import LightdError
from tests.pi import Raw
from tests.soak.stage import DEVICES


def client_churn(stage, chance):
    """Clients that use new names, and leave politely, unanswered or in the middle of a frame."""
    for number in itertools.count():
        raw, target = Raw(stage.pi.socket), chance.choice(["desk", "wall", "door"])
        layer = {"target": target, "layer": f"guest{number}", "priority": chance.randrange(256)}
        match chance.randrange(6):
            case 0:
                raw.ask(op="fill", color="white", fade_s=0.1, ttl_s=0.15, **layer)
            case 1:
                raw.send(b"\xff" * 90, op="frame", wait=True, release_on_close=True, **layer)
            case 2:
                raw.socket.sendall(b'{"op": "frame", "bytes": 9000}\nhalf')
            case 3:
                raw.ask(op="watch", target=target)
                raw.read()
            case 4:
                raw.ask(op="set", target=target, brightness=chance.uniform(0.7, 1), fade_s=0.2)
            case 5:
                raw.socket.sendall(chance.randbytes(200) + b'\n{"op": "status"}\n')
        raw.close()
        yield 0.03


def reloads(stage, chance):
    for variant in itertools.count(1):
        try:
            stage.pi.reload(stage.config(variant) + ("oops" if variant % 5 == 0 else ""))
        except LightdError as error:  # a bad file, or a bus that is unplugged
            assert error.code == ("config" if variant % 5 == 0 else "device"), error
        yield 2


def device_faults(stage, chance):
    pi, devices = stage.pi, list(DEVICES.values())
    for code in itertools.cycle((errno.EIO, None, errno.ETIMEDOUT)):
        switch = pi.dir / "fail" if code else pi.root / "dev" / chance.choice(devices)
        switch.write_text(str(code)) if code else switch.unlink()
        time.sleep(0.2)
        switch.unlink() if code else switch.touch()
        yield 3


TROUBLES = (client_churn, reloads, device_faults)
