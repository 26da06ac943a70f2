"""The real page in Chromium, worked by touch as a person would."""

import contextlib
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.web.clients import CHROMIUM_FLAGS

PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}
DESKTOP = {"viewport": {"width": 1280, "height": 800}}
SPEEDS = [0, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.75, 1, 1.5, 2, 3, 4, 5, 8, 10, 20, 50, 100]
THUMB_PX = 26

expect.set_options(timeout=15_000)


@contextlib.contextmanager
def chromium():
    """Only one may be open at a time, and asyncio cannot be run in this thread meanwhile."""
    program = shutil.which("chromium") or pytest.skip("needs the program chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=CHROMIUM_FLAGS)


@contextlib.contextmanager
def visit(browser, url, device=PHONE):
    """No script may fail, and nothing may be asked of another address."""
    faults = []
    with browser.new_context(reduced_motion="reduce", **device) as context:
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error))
        page.on("dialog", lambda dialog: faults.append(dialog))
        page.on("request", lambda it: it.url.startswith(url) or faults.append(it.url))
        page.goto(url)
        yield page
    assert faults == []


def button(place, name):
    return place.get_by_role("button", name=name, exact=True)


def slider(place, name):
    return place.get_by_role("slider", name=name, exact=True)


class PageDriver:
    """Each action returns once the daemon has carried it out, and the page shows the result."""

    def __init__(self, page):
        self.page = page

    def switch(self, name, on):
        """A switch can only be flipped, so one that is already right is left alone."""
        if self.reads_on(name) != on:
            self.tap(self.card(name).get_by_role("switch"))

    def all(self, on):
        self.tap(button(self.page, "All on" if on else "All off"))

    def brightness(self, name, level):
        self.slide(slider(self.card(name), "brightness"), round(100 * level))

    def color(self, name, rgb):
        field = self.opened(name, "Color").get_by_label("Any color")
        # The system's own dialog cannot be reached from here. This is what it does to the field.
        field.evaluate(
            "(it, color) => { it.value = color; it.dispatchEvent(new Event('input')) }",
            "#" + bytes(rgb).hex(),
        )
        self.settle()

    def effect(self, name, effect):
        self.tap(button(self.opened(name, "Effects"), "solid" if effect == "none" else effect))

    def speed(self, name, speed):
        self.slide(slider(self.opened(name, "Effects"), "speed"), SPEEDS.index(speed))

    def preset(self, name):
        self.tap(button(self.page, name))

    def reads_on(self, name):
        """After a change from elsewhere, the page takes a moment to follow."""
        self.settle()
        return self.card(name).get_by_role("switch").is_checked()

    def card(self, name):
        return self.page.get_by_role("region", name=name, exact=True)

    def opened(self, name, tab):
        """The panel of that light, at "Color" or "Effects"."""
        opener = button(self.card(name), f"{tab} of {name}")
        if opener.get_attribute("aria-expanded") == "false":
            self.tap(opener)
        return self.card(name).get_by_role("tabpanel", name=tab)

    def tap(self, control, **options):
        control.tap(**options)
        self.settle()

    def slide(self, control, value):
        """A tap on the slider, where that value lies."""
        low, high = (float(control.get_attribute(end)) for end in ("min", "max"))
        rail = control.locator("..")
        length = rail.bounding_box()["width"] - THUMB_PX
        self.tap(
            rail, position={"x": THUMB_PX / 2 + length * (value - low) / (high - low), "y": 22}
        )

    def settle(self):
        expect(self.page.locator("body")).to_have_attribute("data-link", "live")
        expect(self.page.locator("body")).not_to_have_attribute("data-sending", "")
