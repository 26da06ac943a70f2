"""Sends frames by multicast with sync, through the `sacn` package: UNIVERSES FRAMES FPS

Every channel of frame n holds n % 250 + 1. Run it only inside a private network.
"""

import sys
import time

import sacn

universes, frames, fps = map(int, sys.argv[1:])
sender = sacn.sACNsender(bind_port=5569, universeDiscovery=False)
sender.manual_flush = True
for universe in range(1, universes + 1):
    sender.activate_output(universe)
    sender[universe].multicast = True
for frame in range(frames):
    for universe in range(1, universes + 1):
        sender[universe].dmx_data = (frame % 250 + 1,) * 510
    sender.flush()
    time.sleep(1 / fps)
