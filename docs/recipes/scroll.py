#!/usr/bin/env python3
"""Scroll a text across the matrix "panel", with Pillow: scroll.py TEXT"""

import sys
import time

from PIL import Image, ImageDraw

from lightd import Client

text = " ".join(sys.argv[1:]) or "Hello"

with Client() as lights:
    panel = lights.status()["segments"]["panel"]
    width, height = panel["width"], panel["height"]
    banner = Image.new("RGB", (2 * width + 12 * len(text), height))
    pen = ImageDraw.Draw(banner)
    _, top, length, bottom = pen.textbbox((0, 0), text)
    pen.text((width, (height - top - bottom) // 2), text, fill="orange")
    for left in range(width + int(length) + 1):
        picture = banner.crop((left, 0, left + width, height))
        lights.frame(picture, target="panel", layer="text", release_on_close=True, wait="start")
        time.sleep(0.03)
