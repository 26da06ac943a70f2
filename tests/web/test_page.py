"""The page in a real Chromium, from a touch to the decoded wire."""

import contextlib
import json
import re
import signal
import socket
import subprocess
import time

import pytest
from playwright.sync_api import expect

from tests import packets
from tests.pi import LIGHTD, eventually, free_port
from tests.support import section, segment, strip
from tests.web.clients import Site, WebSocket, running
from tests.web.page_driver import DESKTOP, PageDriver, button, chromium, slider, visit

DDP_PORT = free_port()
DESK = strip(chip="sk6812-rgb", pixels=4, order="RGB", gamma=1, max_ma=100)
CONFIG = (
    DESK
    + strip("ceiling", chip="sk6812-wwa", device="/dev/spidev1.0")
    + strip("wall", chip="sk6812-rgb", gamma=1, device="/dev/spidev3.0")
    + segment("panel", 0, 4, "wall", width=2, serpentine=True)
    + section("groups.room", targets=["desk"])
    + section("inputs.ddp", bind="127.0.0.1", port=DDP_PORT, targets=["room"], timeout_s=600)
)
MARKUP = "<img src=x onerror=alert(1)> “Küche” & __proto__"
DARK, RED, GREEN, BLUE = (0, 0, 0), (255, 0, 0), (0, 255, 0), (0, 0, 255)
LED_COLORS = """canvas => [[1, 1], [3, 1], [1, 3], [3, 3]].map(([x, y]) => [...canvas
    .getContext("2d").getImageData(x * canvas.width / 4, y * canvas.height / 4, 1, 1).data])"""
TOO_SMALL = """() => [...document.querySelectorAll("button, select, input")]
    .map((it) => it.closest("label") ?? it).filter((it) => it.offsetWidth && !it.closest(".wheel"))
    .filter((it) => Math.min(it.offsetWidth, it.offsetHeight) < 44).map((it) => it.outerHTML)"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def shared():
    with running(CONFIG) as site:
        yield site


@pytest.fixture
def site(shared):
    shared.lights.light(target="*", on=True)
    shared.reset()
    return shared


@pytest.fixture(scope="module")
def shared_page(browser, shared):
    with visit(browser, shared.url) as page:
        yield page


@pytest.fixture
def phone(site, shared_page):
    shared_page.reload()
    driver = PageDriver(shared_page)
    driver.settle()
    return driver


@contextlib.contextmanager
def paused(site):
    """As when the Pi is unplugged: nothing is closed."""
    site.pi.process.send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        site.pi.process.send_signal(signal.SIGCONT)


def light(site, name="desk"):
    return site.lights.status()["lights"][name]


def layer_names(site):
    return [it["name"] for it in site.lights.status()["strips"]["desk"]["layers"]]


def fits(page):
    return page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]


def place_in(control, across=0.5, down=0.5):
    control.scroll_into_view_if_needed()
    box = control.bounding_box()
    return box["x"] + across * box["width"], box["y"] + down * box["height"]


def swipe(page, start, right, down):
    """One finger, through Chromium's own recognition of scrolls."""
    screen, (x, y) = page.context.new_cdp_session(page), start
    for step in range(13):
        point = {"x": x + right * min(step, 10) / 10, "y": y + down * min(step, 10) / 10}
        kind = "touchMove" if step else "touchStart"
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
    screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    screen.detach()


def double_tap(phone, control):
    """The second tap comes once the first has had its effect, and the page's clock stands."""
    place, page = place_in(control), phone.page
    page.evaluate("() => { window.later = setTimeout; window.setTimeout = () => 0 }")
    for _ in range(2):
        page.touchscreen.tap(*place)
        phone.settle()
    page.evaluate("window.setTimeout = later; document.getElementById('shield').hidden = true")


def set_hidden(page, hidden):
    page.evaluate(
        """hidden => {
            Object.defineProperty(document, "hidden", { value: hidden, configurable: true });
            document.dispatchEvent(new Event("visibilitychange")) }""",
        hidden,
    )


def why(phone, name):
    return phone.card(name).get_by_role("status")


def test_taps_reach_the_wire(site, phone):
    colors = phone.opened("desk", "Color")
    phone.tap(button(colors, "Blue"))
    site.pi.shows([BLUE] * 4)
    phone.brightness("desk", 0.4)
    site.pi.shows([(0, 0, 102)] * 4)
    phone.switch("desk", False)
    site.pi.shows([DARK] * 4)
    phone.tap(colors.locator(".wheel"), position={"x": 88, "y": 4})  # red is at the top
    site.pi.shows([(102, 0, 0)] * 4)
    phone.all(False)
    site.pi.shows([DARK] * 4)
    assert not any(phone.reads_on(name) for name in ("desk", "ceiling", "panel", "room"))
    phone.all(True)
    site.pi.shows([(102, 0, 0)] * 4)
    phone.color("desk", (0, 100, 0))
    site.pi.shows([(0, 40, 0)] * 4)


def test_a_scroll_changes_nothing_wherever_it_starts_and_a_drag_does(site, phone):
    site.lights.light(target="desk", color="blue", brightness=0.2)
    page, brightness = phone.page, slider(phone.card("desk"), "brightness")
    expect(brightness).to_have_value("20")
    for across in (0.95, 0.2):  # on the rail, and on the thumb
        start, before = place_in(brightness, across), page.evaluate("scrollY")
        swipe(page, start, 12, -60)
        eventually(lambda before=before: page.evaluate("scrollY") > before)
    colors = phone.opened("desk", "Color")
    for control in (colors.locator(".wheel"), slider(colors, "temperature")):
        swipe(page, place_in(control, 0.7), -8, -80)
    phone.settle()
    assert (light(site)["color"], light(site)["brightness"]) == ("#0000ff", 0.2)
    swipe(page, place_in(brightness, 0.5), 190, 15)
    site.pi.shows([BLUE] * 4)
    swipe(page, place_in(colors.locator(".wheel"), 0.35, 0.04), 0.15 * 176, 0)
    site.pi.shows([RED] * 4)


def test_an_effect_keeps_its_settings_and_solid_brings_the_color_back(site, phone):
    site.lights.light(target="desk", color="blue")
    phone.effect("desk", "rainbow")
    eventually(lambda: len(set(site.pi.frames(4, channels=3, last=1)[0])) == 4)
    phone.speed("desk", 2)
    assert (light(site)["effect"], light(site)["speed"]) == ("rainbow", 2)
    site.lights.light(target="desk", effect="chase", colors=["lime"], speed=23)
    expect(slider(phone.page, "speed")).to_have_attribute(
        "aria-valuetext", "23\N{MULTIPLICATION SIGN}"
    )
    phone.effect("desk", "chase")
    assert (light(site)["colors"], light(site)["speed"]) == (["#00ff00"], 23)
    phone.effect("desk", "none")
    site.pi.shows([BLUE] * 4)


def test_a_speed_set_before_the_daemon_answers_is_that_of_the_tapped_effect(site, phone):
    phone.effect("desk", "rainbow")
    with paused(site):
        button(phone.page, "fire").dispatch_event("click")
        slider(phone.page, "speed").fill("10")
    eventually(lambda: light(site)["speed"] == 2)
    assert light(site)["effect"] == "fire"


def test_a_list_of_colors_is_edited_by_touch(site, phone):
    site.lights.light(target="desk", effect="stripes", colors=["red"], speed=0, size=2)
    effects = phone.opened("desk", "Effects")
    for name in ("Add a color", "Blue"):
        phone.tap(button(effects, name))
    site.pi.shows([RED, RED, BLUE, BLUE])
    phone.slide(slider(effects, "size"), 0)
    for name in ("Add a color", "Green", "Move earlier"):
        phone.tap(button(effects, name))
    site.pi.shows([RED, GREEN, BLUE, RED])
    for name in ("Color 1: #ff0000", "Remove"):
        phone.tap(button(effects, name))
    site.pi.shows([GREEN, BLUE, GREEN, BLUE])
    phone.tap(button(effects, "Candy"))
    assert light(site)["colors"] == ["#ff0000", "#ffffff"]
    phone.tap(button(phone.page, "Undo"))
    site.pi.shows([GREEN, BLUE, GREEN, BLUE])
    site.lights.light(target="desk", colors=["2700K"] * 15)
    expect(button(effects, "Color 15: 2700K")).to_be_visible()
    phone.tap(button(effects, "Add a color"))
    assert light(site)["colors"] == ["2700K"] * 15 + ["#ff0000"]
    expect(button(effects, "Add a color")).to_have_count(0)
    assert fits(phone.page)


def test_only_the_settings_that_an_effect_uses_are_offered(site, phone):
    site.lights.light(target="desk", effect="progress", colors=["red"], value=0)
    effects = phone.opened("desk", "Effects")
    phone.slide(slider(effects, "value"), 50)
    site.pi.shows([RED, RED, DARK, DARK])
    phone.effect("desk", "rainbow")
    expect(slider(effects, "value")).to_have_count(0)


def test_white_dies_get_their_own_range_and_no_wheel(site, phone):
    ceiling = phone.opened("ceiling", "Color")
    temperature = slider(ceiling, "temperature")
    assert [temperature.get_attribute(end) for end in ("min", "max")] == ["1800", "6500"]
    expect(slider(ceiling, "hue")).to_have_count(0)
    phone.slide(temperature, 3200)
    assert light(site, "ceiling")["color"] == "3200K"
    site.lights.light(target="ceiling", effect="candle")
    expect(temperature).to_have_attribute("aria-valuetext", "not set")
    phone.slide(temperature, 3200)  # where the thumb was
    assert (light(site, "ceiling")["effect"], light(site, "ceiling")["color"]) == (None, "3200K")


def test_it_follows_other_sources_and_draws_a_matrix_as_it_is_seen(site, phone):
    panel = phone.card("panel")
    panel.scroll_into_view_if_needed()
    site.lights.frame([[255, 0, 0], [0, 0, 0], [2, 1, 0], [200, 100, 0]], target="panel")
    seen = [[255, 0, 0], [30, 30, 30], [91, 46, 0], [200, 100, 0]]  # a dim one is lit, in its hue
    eventually(lambda: panel.locator(".leds").evaluate(LED_COLORS) == [[*it, 255] for it in seen])
    site.lights.set(target="panel", on=False, brightness=0.25)
    expect(slider(panel, "brightness")).to_have_value("25")
    expect(panel.get_by_role("switch", name="power")).not_to_be_checked()


def test_a_fade_shows_how_long_it_has_left(site, phone):
    site.lights.light(target="desk", color="red")
    site.lights.light(target="desk", on=False, fade_s=5400 + 25)
    expect(phone.card("desk")).to_contain_text("Fading out, 1 h 30 min left")
    phone.switch("desk", True)
    site.pi.shows([RED] * 4)
    expect(phone.card("desk")).not_to_contain_text("Fading")


def test_a_light_is_taken_back_from_a_stream_to_its_group_and_handed_over(site, phone):
    def stream(color):
        count = site.lights.status()["inputs"]["ddp"]["frames"]
        with socket.socket(type=socket.SOCK_DGRAM) as sender:
            sender.sendto(packets.ddp(bytes(color * 4)), ("127.0.0.1", DDP_PORT))
        eventually(lambda: site.lights.status()["inputs"]["ddp"]["frames"] > count)

    site.lights.light(color="blue")
    stream(RED)
    expect(why(phone, "desk")).to_contain_text("from 127.0.0.1 is showing here instead")
    expect(why(phone, "ceiling")).to_have_count(0)
    phone.tap(button(phone.card("desk"), "Take back"))
    stream(GREEN)
    site.pi.shows([BLUE] * 4)
    phone.tap(button(phone.card("desk"), "Hand over"))
    site.pi.shows([GREEN] * 4)


def test_a_script_on_the_default_layer_is_named_and_can_be_hidden(site, phone):
    site.lights.light(target="desk", color="blue")
    site.lights.frame([RED] * 4, target="desk")
    expect(why(phone, "desk")).to_contain_text("A program")
    phone.tap(button(phone.card("desk"), "Take back"))
    site.lights.frame([GREEN] * 4, target="desk")
    site.pi.shows([BLUE] * 4)
    phone.tap(button(phone.card("desk"), "Hand over"))
    site.pi.shows([GREEN] * 4)


def test_the_current_limit_is_told_with_a_brightness_that_fits(site, phone):
    site.lights.light(target="desk", color="white", wait=True)
    expect(why(phone, "desk")).to_contain_text(re.compile(r"dimmed to \d+%.*100 mA.*raise max_ma"))
    phone.tap(why(phone, "desk").get_by_role("button"))
    expect(why(phone, "desk")).to_have_count(0)
    desk = site.lights.status()["strips"]["desk"]
    assert (desk["limit"], desk["current_ma"]) == (1, pytest.approx(98, abs=2))


def test_a_double_tap_releases_one_layer_and_that_can_be_undone(site, phone):
    site.lights.fill("red", target="desk")
    site.lights.fill("lime", target="desk", layer=MARKUP, priority=7)
    desk = phone.card("desk")
    assert not re.search("fps|mA|priority", desk.inner_text())
    phone.tap(button(desk, "Details"))
    expect(desk.get_by_role("listitem")).to_contain_text([MARKUP, "covered"])
    expect(desk).to_contain_text(re.compile(r"\d+ fps · \d+ mA of 100 mA"))
    assert fits(phone.page)
    double_tap(phone, button(desk, f"Release {MARKUP} on desk"))
    assert layer_names(site) == ["default"]
    phone.tap(button(phone.page, "Undo"))
    site.pi.shows([GREEN] * 4)
    assert site.lights.status()["strips"]["desk"]["layers"][0]["priority"] == 7
    site.lights.frame([BLUE] * 4, target="desk", layer="picture", priority=9)
    double_tap(phone, button(desk, "Release picture on desk"))
    assert "picture" in layer_names(site)
    phone.tap(button(desk, "Release picture on desk for good"))
    site.pi.shows([GREEN] * 4)


def test_presets_are_saved_replaced_and_deleted_with_an_undo(site, phone):
    def save(color, name):
        site.lights.light(target="desk", color=color)
        page.get_by_label("Preset name").fill(name)
        phone.tap(button(page, "Save preset"))

    page = phone.page
    phone.tap(button(page, "Save as a preset"))
    save("red", MARKUP)
    save("lime", "Tea")
    assert fits(page)
    save("blue", "TEA")
    phone.tap(button(page, "Undo"))
    phone.preset("Tea")
    site.pi.shows([GREEN] * 4)
    expect(button(page, "Tea")).to_have_attribute("aria-pressed", "true")
    double_tap(phone, button(page, f"Delete {MARKUP}"))
    assert site.lights.status()["presets"] == ["Tea"]
    phone.tap(button(page, "Undo"))
    phone.preset(MARKUP)
    site.pi.shows([RED] * 4)


def test_a_look_that_a_preset_replaced_can_be_brought_back(site, phone):
    site.lights.light(target="desk", color="red")
    site.lights.preset("Red", "save")
    site.lights.light(target="desk", effect="stripes", colors=["lime", "blue"], size=2, speed=0)
    site.lights.light(target="desk", brightness=0.2)
    expect(slider(phone.card("desk"), "brightness")).to_have_value("20")
    phone.preset("Red")
    site.pi.shows([RED] * 4)
    phone.tap(button(phone.page, "Undo"))
    site.pi.shows([(0, 51, 0)] * 2 + [(0, 0, 51)] * 2)


def test_presets_take_turns_until_they_are_stopped(site, phone):
    page = phone.page
    for color in ("red", "lime", "blue"):
        site.lights.light(target="desk", color=color)
        site.lights.preset(color, "save")
    phone.tap(button(page, "Presets"))
    page.get_by_label("blue takes a turn").tap()
    page.get_by_label("Take turns every").select_option("5 min")
    phone.tap(button(page, "Start taking turns"))
    assert site.lights.status()["cycle"] == {"names": ["lime", "red"], "every_s": 300}
    expect(page.get_by_text("lime and red take turns every 5 min.")).to_be_visible()
    site.pi.shows([GREEN] * 4)
    phone.tap(button(page, "Stop taking turns"))
    assert site.lights.status()["cycle"] is None


def test_on_a_phone_the_panel_opens_in_sight_and_every_control_fits_a_finger(site, phone):
    page = phone.page
    for name in ("one", "two"):
        site.lights.preset(name, "save")
    site.lights.light(target="room", effect="stripes")
    for control in (button(page, "Presets"), button(phone.card("room"), "Details")):
        phone.tap(control)
    expect(phone.opened("room", "Color")).to_be_in_viewport(ratio=1)
    expect(phone.card("room").get_by_role("img")).to_be_in_viewport(ratio=1)
    phone.tap(button(phone.opened("room", "Effects"), "Add a color"))
    assert page.evaluate(TOO_SMALL) == []
    app = page.context.new_cdp_session(page).send("Page.getAppManifest")
    manifest = json.loads(app["data"])
    assert (app["errors"], manifest["display"]) == ([], "standalone")
    assert site.fetch("/" + manifest["icons"][0]["src"]).body.startswith(b"\x89PNG")


def test_the_keyboard_reaches_everything_and_a_drag_builds_no_queue(browser, site):
    site.lights.light(target="desk", brightness=0.1)
    with visit(browser, site.url, DESKTOP) as page:
        sent = []
        page.on("websocket", lambda it: it.on("framesent", lambda text: sent.append(text)))
        page.reload()
        desktop = PageDriver(page)
        desk = desktop.card("desk")
        button(desk, "Color of desk").click()
        desk.get_by_role("switch", name="power").focus()
        for key in ("Tab", "PageUp", *["Tab"] * 6, "End"):  # brightness, hue
            page.keyboard.press(key)
            desktop.settle()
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

        assert eventually(dragged) == [1, 0.6]
        page.mouse.click(*place_in(slider(desk, "brightness"), 0.995))
        site.pi.shows([RED] * 4)
        unnamed = r"(?m)- (button|slider|switch|textbox|img|region|tab)(:| \[|$)"
        assert not re.search(unnamed, page.locator("main").aria_snapshot())


def test_a_page_that_comes_back_says_that_it_is_stale_and_keeps_a_tap(site, phone):
    def connections():
        return site.lights.status()["inputs"]["web"]["connections"]

    page, before = phone.page, connections()
    set_hidden(page, True)
    eventually(lambda: connections() < before)
    site.lights.light(target="desk", color="red", brightness=0.2, on=False)
    with paused(site):
        set_hidden(page, False)
        button(page, "All on").dispatch_event("click")
        assert page.locator("#away").text_content() == "Connecting…"
    site.pi.shows([(51, 0, 0)] * 4)
    expect(slider(phone.card("desk"), "brightness")).to_have_value("20")
    with paused(site):
        button(page, "All off").dispatch_event("click")
        expect(page.get_by_text("lightd is not answering")).to_be_visible()
        expect(page.get_by_text("Your last change may not have arrived")).to_be_visible()
    expect(page.get_by_text("lightd is not answering")).to_have_count(0)


def test_a_refusal_gives_its_own_reason(site, phone):
    page = phone.page
    set_hidden(page, True)
    with contextlib.ExitStack() as opened:
        others = [opened.enter_context(WebSocket(site.port, "/live")) for _ in range(33)]
        assert others[-1].status == 503
        set_hidden(page, False)
        expect(page.get_by_text("32 pages and apps are open")).to_be_visible()
    phone.settle()
    try:
        site.pi.reload(site.config + 'allow = ["127.0.0.2"]')
        expect(page.get_by_text("127.0.0.1 may not use these lights; add it")).to_be_visible()
    finally:
        site.pi.reload(site.config)


def test_the_password_is_asked_once_and_the_page_outlasts_the_daemon(browser, pi):
    site = Site(pi, DESK, password=MARKUP)
    with visit(browser, site.url) as page:
        for password, outcome in (("guess", "The password is wrong."), (MARKUP, "Details")):
            page.get_by_label("Password").fill(password)
            page.keyboard.press("Enter")
            expect(page.get_by_text(outcome)).to_be_visible()
        pi.stop()
        expect(page.get_by_text("lightd is not answering")).to_be_visible()
        site.config += section("inputs.opc", bind="127.0.0.1", port=site.port)  # which is taken
        site.start()
        problems = page.get_by_role("list", name="Problems")
        expect(problems).to_contain_text("Error in opc: cannot")
        page.reload()
        PageDriver(page).color("desk", GREEN)
        pi.shows([GREEN] * 4)
        pi.config.write_text(site.config + "prot = 1\n")
        expect(page.get_by_text("run lightd reload")).to_be_visible()
        pi.process.send_signal(signal.SIGHUP)
        expect(problems).to_contain_text("inputs.opc.prot: unknown key")
        web = DESK + section("web", bind="127.0.0.1", port=site.port)
        pi.reload(web + 'password = "another"')
        expect(page.get_by_text("These lights are locked")).to_be_visible()
        pi.reload(web)
        expect(page.get_by_text("The password was removed")).to_be_visible()
        expect(page.get_by_role("switch")).to_be_checked()


def test_a_reload_brings_segments_an_own_effect_and_a_schedule(browser, pi):
    long = strip(chip="sk6812-rgb", pixels=200, order="RGB")
    site = Site(pi, long)
    with visit(browser, site.url) as page:
        phone = PageDriver(page)
        expect(page.get_by_role("switch")).to_have_count(1)
        (pi.dir / "effects").mkdir()
        (pi.dir / "effects/my_green.py").write_text(
            "import numpy as np\ndef draw(t, at, color):\n    return np.array([[0.0, 1, 0]])\n"
        )
        names = [f"Küche {n}" for n in range(200)]
        segments = "".join(segment(f'"{name}"', n, 1) for n, name in enumerate(names))
        entries = "".join(
            section(f"schedule.{name}", at=time.strftime("%H:%M", time.localtime(at)), on=False)
            for name, at in (("night", time.time() + 7200), ("dusk", time.time() + 3600))
        )
        pi.reload(long + segments + entries + site.web)
        expect(page.get_by_role("switch")).to_have_count(201)
        expect(page.get_by_text(re.compile(r"Next: dusk, (today|tomorrow) at"))).to_be_visible()
        assert fits(page)
        page.get_by_label("Find a light").fill("KUCHE 137")
        expect(page.get_by_role("switch")).to_have_count(1)
        phone.effect("Küche 137", "my green")
        pi.shows([GREEN if n == 137 else DARK for n in range(200)])
        pi.reload(site.config)
        expect(page.get_by_role("heading", name="desk")).to_be_visible()


def test_with_spi_off_the_page_opens_and_each_card_says_so(browser, make_pi):
    pi = make_pi("pi5", "--no-spi")
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(str(pi.dir / "notify"))
        pi.env["NOTIFY_SOCKET"] = systemd.getsockname()
        site = Site(pi, DESK + segment("door", 0, 2))
        with visit(browser, site.url) as page:
            for name in ("desk", "door"):
                expect(why(PageDriver(page), name)).to_contain_text("SPI is switched off")


def test_the_demo_prints_the_address_of_its_page(browser):
    command = [LIGHTD, "demo", "--seconds", "60"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as demo:
        try:
            lines = demo.stdout.readline() + demo.stdout.readline()
            with visit(browser, re.search(r"http://127\.0\.0\.1:\d+/", lines)[0]) as page:
                button(page, "Party").tap()
                expect(PageDriver(page).card("shelf")).to_contain_text("Chase")
        finally:
            demo.terminate()
