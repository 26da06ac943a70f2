#!/usr/bin/env python3
"""A moving rainbow on the first strip: rainbow.py [SECONDS]"""

import sys
import time

import numpy as np

from lightd import Client

end = time.monotonic() + (float(sys.argv[1]) if len(sys.argv) > 1 else 10)

with Client() as lights:
    name, strip = next(iter(lights.status()["strips"].items()))
    phases = np.linspace(0, 1, strip["pixels"])[:, None] + [0, 1 / 3, 2 / 3]
    while (now := time.monotonic()) < end:
        pixels = 0.5 + 0.5 * np.cos(2 * np.pi * (phases - now / 4))
        # The next frame is drawn while this one is on the wire. The layer goes with the script.
        lights.frame(pixels, target=name, layer="rainbow", release_on_close=True, wait="start")
