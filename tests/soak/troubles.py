"""What goes wrong meanwhile. Each generator yields the pause before its next act."""

import errno
import itertools
import signal
import time

from lightd import LightdError
from tests.soak.stage import BUSES, soon


def client_churn(stage, chance):
    """Clients that use new names, and leave politely, unanswered or in the middle of a frame."""
    for number in itertools.count():
        raw, target = stage.raw(), chance.choice(["desk", "wall", "door", "porch"])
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
    for number in itertools.count(1):
        refusal = None
        try:
            stage.reload("" if number % 5 else "oops")
        except LightdError as error:
            refusal = error
        assert (refusal and refusal.code) == (None if number % 5 else "config"), refusal
        yield 2


def device_faults(stage, chance):
    pi, nodes = stage.pi, [*BUSES.values(), "leds0"]
    for code in itertools.cycle((errno.EIO, None, errno.ETIMEDOUT)):
        switch = pi.dir / "fail" if code else pi.root / "dev" / chance.choice(nodes)
        switch.write_text(str(code)) if code else switch.unlink()
        time.sleep(0.2)
        switch.unlink() if code else switch.touch()
        yield 3


def hung_buses(stage, chance):
    """Status must say so, and another strip must go on meanwhile."""
    with stage.client() as lights:

        def after_a_change(name):
            color = [chance.randrange(256) for _ in "rgb"]
            layer = {"layer": "hang", "priority": 255, "ttl_s": 0.5, "undimmed": True}
            lights.fill(color, target=name, **layer)
            return lights.status()["strips"][name]

        for name in itertools.cycle(BUSES):
            (switch := stage.pi.dir / f"hang-{BUSES[name]}").touch()
            try:
                soon(lambda it=name: "hangs" in str(after_a_change(it)["error"]), f"{name} hangs")
                before = after_a_change("porch")["frames"]
                soon(lambda it=before: after_a_change("porch")["frames"] != it, "porch goes on")
            finally:
                switch.unlink()
            soon(lambda it=name: not after_a_change(it)["error"], f"{name} comes back")
            yield 20


def pauses(stage, chance):
    """Of the whole process, as when a Pi swaps."""
    while True:
        stage.pi.process.send_signal(signal.SIGSTOP)
        time.sleep(chance.choice([0.3, 2]))
        stage.pi.process.send_signal(signal.SIGCONT)
        yield 25


TROUBLES = (client_churn, reloads, device_faults, hung_buses, pauses)
