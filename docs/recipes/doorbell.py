#!/usr/bin/env python3
"""Light the segment "door" for three seconds. What was there comes back by itself."""

import time

from lightd import Client

with Client() as lights:
    # The ttl clears the layer even if this script dies half way.
    lights.fill("orange", target="door", layer="doorbell", fade_s=0.2, ttl_s=5)
    time.sleep(2.5)
    lights.release("doorbell", target="door", fade_s=0.5)
