"""A stand-in Pi that runs scripts through `lightd exec`."""

import re
import subprocess
import sys
from pathlib import Path

from tests.pi import LIGHTD, Pi, eventually
from tests.rig import wirecheck
from tests.support import strip

SAMPLES = Path(__file__).with_name("samples")
STRIPS = {  # name: chip, pixels, bus, bytes a pixel (0 for clocked)
    "rgb": ("ws2812b", 8, 0, 3),
    "rgbw": ("sk6812-rgbw", 8, 3, 4),
    "clocked": ("apa102", 8, 4, 0),
    "matrix": ("ws2812b", 64, 5, 3),
}


def still_strip(name, chip, pixels, bus, **keys):
    """One that sends a frame only when it is given one."""
    return strip(name, chip=chip, pixels=pixels, device=f"/dev/spidev{bus}.0", refresh_s=0, **keys)


CONFIG = "".join(still_strip(name, *row[:3]) for name, row in STRIPS.items())


def decode(transfers, pixels, channels):
    """Frames of three or four levels in wire order. Real libraries' timing is not judged."""
    if channels:
        return [wirecheck.decode_one_wire(it, pixels, channels).pixels for it in transfers]
    # Libraries split a clocked frame anywhere, so read the bytes as a chip does.
    stream = b"".join(transfer.data for transfer in transfers)
    frames = re.findall(rb"\0{4}((?:[\xe0-\xff]...){%d})" % pixels, stream, re.DOTALL)
    return [[_light(*frame[at : at + 4]) for at in range(0, len(frame), 4)] for frame in frames]


def _light(first, *levels):
    """In levels at full current, and not rounded."""
    return tuple(level * (first & 31) / 31 for level in levels)


class Stage(Pi):
    def command(self, *words, target=None, python=sys.executable):
        options = ["--target", target] if target else []
        return self.wrap(LIGHTD, "exec", *options, python, *words)

    def play(self, *words, **options):
        """Run a script to its end, which must be a clean one."""
        self.mark()
        command = self.command(*words, **options)
        done = subprocess.run(command, env=self.env, capture_output=True, text=True, timeout=60)
        assert done.returncode == 0 and "Traceback" not in done.stderr, done.stderr
        return done

    def begin(self, code, **options):
        """Start a script, with pipes to talk to it."""
        self.mark()
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        command = self.command("-u", "-c", code, **options)
        return subprocess.Popen(command, env=self.env, text=True, **pipes)

    def mark(self):
        """Forget the frames so far."""
        (self.dir / "wire.log").write_text("")

    def sent(self, name, count=1):
        """A strip's frames, once there are so many: a script may end as its last one begins."""
        _, pixels, bus, channels = STRIPS[name]
        eventually(lambda: len(self.transfers(f"spidev{bus}.0")) >= count)
        return decode(self.transfers(f"spidev{bus}.0"), pixels, channels)

    def ends_with(self, name, frame):
        return eventually(lambda: self.sent(name)[-1] == frame)
