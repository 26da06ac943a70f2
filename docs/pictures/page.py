"""Makes page.png: the page of `lightd demo`, on a desktop and on a phone."""

import base64
import io
import re
import shutil
import subprocess
import sys
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--disable-lcd-text",
]
DESKTOP, PHONE = {"width": 1180, "height": 780}, {"width": 390, "height": 780}
FRAMES = """<body style="margin: 0; padding: 24px; display: flex; gap: 24px; background: #2b2b36">
<img src="{}" style="border: 2px solid #4a4a58; border-radius: 16px">
<img src="{}" style="border: 2px solid #4a4a58; border-radius: 32px">"""


def shoot(browser, url, viewport, scheme, *taps):
    page = browser.new_page(viewport=viewport, color_scheme=scheme)
    page.goto(url)
    for name in taps:
        page.get_by_role("button", name=name, exact=True).click()
    page.evaluate("scrollTo(0, 0)")
    page.mouse.move(0, 0)
    page.wait_for_timeout(2500)  # for the fades to end, and the frame rate to be counted
    return "data:image/png;base64," + base64.b64encode(page.screenshot()).decode()


command = [sys.executable, "-m", "lightd", "demo", "--seconds", "120"]
with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as demo, sync_playwright() as it:
    try:
        url = re.search(r"http://\S+", demo.stdout.readline() + demo.stdout.readline())[0]
        browser = it.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
        shots = (
            shoot(browser, url, DESKTOP, "dark", "Effects of panel", "gradient", "Sunset"),
            shoot(browser, url, PHONE, "light", "Color of shelf"),
        )
        sheet = browser.new_page(viewport={"width": 1650, "height": 832})
        sheet.set_content(FRAMES.format(*shots))
        picture = Image.open(io.BytesIO(sheet.screenshot()))
    finally:
        demo.terminate()
# A dithered palette looks nearly the same, at half the size.
rgb = picture.convert("RGB")
rgb.quantize(palette=rgb.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=8)).save(
    Path(__file__).with_suffix(".png"), optimize=True
)
