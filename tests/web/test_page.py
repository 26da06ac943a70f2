"""The page in a real Chromium, from a tap to the decoded wire."""

import contextlib
import json
import re
import shutil
import signal
import subprocess

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.pi import LIGHTD, eventually
from tests.support import section, segment, strip
from tests.web.clients import CHROMIUM_FLAGS, Site, running

DESK = strip(chip="sk6812-rgb", pixels=4, order="RGB", gamma=1, max_ma=100)
CONFIG = (
    DESK
    + strip("ceiling", chip="sk6812-wwa", device="/dev/spidev1.0")
    + segment("panel", 0, 4, width=2, serpentine=True)
)
MARKUP = "<img src=x onerror=alert(1)> “Küche” & __proto__"
PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}
DESKTOP = {"viewport": {"width": 1280, "height": 800}}
LED_COLORS = """canvas => [[1, 1], [3, 1], [1, 3], [3, 3]].map(([x, y]) => [...canvas
    .getContext("2d").getImageData(x * canvas.width / 4, y * canvas.height / 4, 1, 1).data])"""

expect.set_options(timeout=15_000)


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or pytest.skip("needs the program chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=CHROMIUM_FLAGS)


@pytest.fixture(scope="module")
def shared():
    with running(CONFIG) as site:
        yield site


@pytest.fixture
def site(shared):
    shared.reset()
    return shared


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


@pytest.fixture(scope="module")
def phone(browser, shared):
    with visit(browser, shared.url) as page:
        yield page


def card(page, name):
    return page.get_by_role("region", name=name, exact=True)


def button(place, name):
    return place.get_by_role("button", name=name, exact=True)


def slider(place, name):
    return place.get_by_role("slider", name=name, exact=True)


def opened(page, name):
    opener = button(card(page, name), f"Color and effects of {name}")
    if opener.get_attribute("aria-expanded") == "false":
        opener.click()
    return card(page, name)


def top_layer(site, name="desk"):
    return (site.lights.status()["strips"][name]["layers"] or [{}])[0]


def fits(page):
    return page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]


def test_taps_reach_the_wire(site, phone):
    desk = opened(phone, "desk")
    button(desk, "Blue").tap()
    site.pi.shows([(0, 0, 255)] * 4)
    slider(desk, "brightness").fill("40")
    site.pi.shows([(0, 0, 102)] * 4)
    desk.get_by_role("switch", name="power").tap()
    site.pi.shows([(0, 0, 0)] * 4)
    desk.locator(".wheel").tap(position={"x": 82, "y": 3})  # red is at the top
    site.pi.shows([(102, 0, 0)] * 4)
    button(phone, "All off").tap()
    site.pi.shows([(0, 0, 0)] * 4)
    expect(card(phone, "ceiling").get_by_role("switch")).not_to_be_checked()


def test_effects_and_their_speed(site, phone):
    desk = opened(phone, "desk")
    button(desk, "rainbow").tap()
    eventually(lambda: len(set(site.pi.frames(4, channels=3, last=1)[0])) == 4)
    slider(desk, "speed").fill("1")
    eventually(lambda: top_layer(site).get("speed") == 2)
    assert top_layer(site)["effect"] == "rainbow"
    button(desk, "solid").tap()
    eventually(lambda: top_layer(site)["effect"] is None)


def test_a_speed_set_before_the_daemon_answers_is_that_of_the_tapped_effect(site, phone):
    desk = opened(phone, "desk")
    button(desk, "rainbow").tap()
    eventually(lambda: top_layer(site).get("effect") == "rainbow")
    site.pi.process.send_signal(signal.SIGSTOP)
    try:
        button(desk, "fire").tap()
        slider(desk, "speed").fill("1")
    finally:
        site.pi.process.send_signal(signal.SIGCONT)
    eventually(lambda: top_layer(site).get("speed") == 2)
    assert top_layer(site)["effect"] == "fire"


def test_white_dies_get_their_own_range_and_no_wheel(site, phone):
    ceiling = opened(phone, "ceiling")
    temperature = slider(ceiling, "temperature")
    assert [temperature.get_attribute(end) for end in ("min", "max")] == ["1800", "6500"]
    expect(slider(ceiling, "hue")).to_have_count(0)
    temperature.fill("3200")
    eventually(lambda: top_layer(site, "ceiling").get("color") == "3200K")


def test_it_follows_other_sources_and_draws_a_matrix_as_it_is_seen(site, phone):
    panel = card(phone, "panel")
    panel.scroll_into_view_if_needed()
    colors = [[255, 0, 0], [0, 255, 0], [0, 0, 255], [200, 100, 0]]
    site.lights.frame(colors, target="panel")
    leds = panel.locator(".leds")
    eventually(lambda: leds.evaluate(LED_COLORS) == [[*color, 255] for color in colors])
    site.lights.set(target="panel", on=False, brightness=0.25)
    expect(slider(panel, "brightness")).to_have_value("25")
    expect(panel.get_by_role("switch", name="power")).not_to_be_checked()


def test_layers_are_listed_top_first_and_released(site, phone):
    site.lights.fill("red", target="desk")
    site.lights.fill("white", target="desk", layer=MARKUP)
    desk = card(phone, "desk")
    expect(desk.get_by_role("listitem")).to_contain_text([MARKUP, "covered"])
    expect(desk).to_contain_text(re.compile(r"\d+ fps\s+\d+ mA of 100 mA\s+max_ma dims it"))
    assert fits(phone)
    button(desk, f"Release {MARKUP} on desk").tap()
    site.pi.shows([(255, 0, 0)] * 4)


def test_presets_are_saved_applied_and_deleted(site, phone):
    site.lights.fill("red", target="desk")
    phone.get_by_label("Preset name").fill(MARKUP)
    button(phone, "Save preset").tap()
    expect(button(phone, MARKUP)).to_be_visible()
    assert fits(phone)
    site.lights.fill("blue", target="desk")
    button(phone, MARKUP).tap()
    site.pi.shows([(255, 0, 0)] * 4)
    button(phone, f"Delete {MARKUP}").tap()
    assert site.lights.status()["presets"] == [MARKUP]
    phone.get_by_text("Delete?").tap()
    expect(button(phone, MARKUP)).to_have_count(0)
    assert site.lights.status()["presets"] == []


def test_the_keyboard_reaches_everything_and_a_drag_builds_no_queue(browser, site):
    with visit(browser, site.url, DESKTOP) as page:
        sent = []
        page.on("websocket", lambda it: it.on("framesent", lambda text: sent.append(text)))
        page.reload()
        desk = opened(page, "desk")
        desk.get_by_role("switch", name="power").focus()
        for key in ("Tab", "Home", "PageUp", "PageUp", "Tab", "Tab", "End"):  # brightness, hue
            page.keyboard.press(key)
        site.pi.shows([(51, 0, 0)] * 4)
        slider(desk, "brightness").evaluate(
            """slider => { for (let value = 100; value >= 60; value--) {
                slider.value = value; slider.dispatchEvent(new Event("input")) } }"""
        )
        site.pi.shows([(153, 0, 0)] * 4)
        expect(slider(desk, "brightness")).to_have_attribute("aria-valuetext", "60%")

        def dragged():
            page.title()  # Playwright hands over its events only within a call
            levels = [json.loads(it)["brightness"] for it in sent if "brightness" in it]
            return [it for it in levels if it > 0.2] if 0.6 in levels else None

        assert eventually(dragged) in ([1, 0.6], [0.6])  # the last key may still await its answer
        unnamed = r"(?m)- (button|slider|switch|textbox|img|region)(:| \[|$)"
        assert not re.search(unnamed, page.locator("main").aria_snapshot())


def test_a_hidden_page_costs_nothing_and_a_silent_daemon_is_noticed(site, phone):
    def set_hidden(hidden):
        phone.evaluate(
            """hidden => {
                Object.defineProperty(document, "hidden", { value: hidden, configurable: true });
                document.dispatchEvent(new Event("visibilitychange")) }""",
            hidden,
        )

    def connections():
        return site.lights.status()["inputs"]["web"]["connections"]

    before, brightness = connections(), slider(card(phone, "desk"), "brightness")
    set_hidden(True)
    eventually(lambda: connections() < before)
    site.lights.set(brightness=0.3)
    set_hidden(False)
    expect(brightness).to_have_value("30")
    site.pi.process.send_signal(signal.SIGSTOP)  # as when the Pi is unplugged: nothing is closed
    try:
        expect(phone.get_by_text("lightd is not answering")).to_be_visible()
    finally:
        site.pi.process.send_signal(signal.SIGCONT)
    expect(phone.get_by_text("lightd is not answering")).to_have_count(0)


def test_the_password_is_asked_once_and_the_page_outlasts_the_daemon(browser, pi):
    site = Site(pi, DESK, password=MARKUP)
    with visit(browser, site.url) as page:
        for password, outcome in (("guess", "The password is wrong."), (MARKUP, "4 pixels")):
            page.get_by_label("Password").fill(password)
            page.keyboard.press("Enter")
            expect(page.get_by_text(outcome)).to_be_visible()
        pi.stop()
        expect(page.get_by_text("lightd is not answering")).to_be_visible()
        site.config += section("inputs.opc", bind="127.0.0.1", port=site.port)  # which is taken
        site.start()
        expect(page.get_by_text("lightd is not answering")).to_have_count(0)
        expect(page.get_by_role("list", name="Problems")).to_contain_text("Error in opc: cannot")
        page.reload()
        button(page, "Green").tap()
        pi.shows([(0, 255, 0)] * 4)
        pi.config.write_text(site.config + "\n")
        expect(page.get_by_text("run lightd reload")).to_be_visible()


def test_two_hundred_segments_come_and_go_with_a_reload(browser, pi):
    long = strip(chip="sk6812-rgb", pixels=200, order="RGB")
    site = Site(pi, long)
    with visit(browser, site.url) as page:
        expect(page.get_by_role("switch")).to_have_count(1)
        pi.reload(long + "".join(segment(f"step{n}", n, 1) for n in range(200)) + site.web)
        expect(page.get_by_role("switch")).to_have_count(201)
        assert fits(page)
        page.get_by_label("Find a light").fill("STEP137")
        expect(page.get_by_role("switch")).to_have_count(1)
        button(opened(page, "step137"), "Red").tap()
        pi.shows([(255 * (n == 137), 0, 0) for n in range(200)])
        pi.reload(site.config)
        expect(page.get_by_role("heading", name="desk")).to_be_visible()


def test_the_demo_prints_the_address_of_its_page(browser):
    command = [LIGHTD, "demo", "--seconds", "60"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as demo:
        try:
            lines = demo.stdout.readline() + demo.stdout.readline()
            with visit(browser, re.search(r"http://127\.0\.0\.1:\d+/", lines)[0]) as page:
                button(page, "Party").tap()
                expect(card(page, "shelf")).to_contain_text("chase")
        finally:
            demo.terminate()
