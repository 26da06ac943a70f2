"""Presses, double presses and holds, with bouncing and stuck contacts."""

import pytest

from tests.support import section, segment, strip


def start(home, more="", **keys):
    home.start(strip() + more + section("buttons.wall", pin=17, **keys))
    home.call("light", color="red")


def test_a_press_toggles_at_once_however_it_bounces(home):
    start(home)
    for is_on in (False, True):
        for level in (True, False):
            for bounce in (level, not level) * 3 + (level,):
                home.pins[17].set(bounce)
                home.wait(0.002)
            home.wait(0.045)
        assert home.light().on == is_on
    assert home.status()["buttons"]["wall"]["presses"] == 2


def test_a_press_that_ended_while_the_loop_was_busy_counts(home):
    start(home)
    for level in (True, False):
        home.pins[17].set(level)
        home.now += 0.1
    home.wait(0.05)
    assert not home.light().on


def test_a_press_counts_if_the_level_changes_just_ahead_of_its_edge(home):
    start(home)
    home.pins[17].set(True)
    home.wait(0.01)
    home.pins[17].active = False
    home.wait(0.02)
    home.pins[17].set(False)
    home.wait(0.05)
    assert (home.light().on, home.status()["buttons"]["wall"]["presses"]) == (False, 1)


def test_holding_dims_down_and_up_in_turn_and_never_to_dark(home):
    start(home)
    levels = []
    for seconds in (1.45, 0.95, 60, 60):
        home.pulse(17, seconds)
        assert home.light().on
        levels.append(home.light().brightness)
    assert levels == pytest.approx([0.7, 0.85, 0.05, 1])


def test_holding_from_off_rises_from_low_and_only_for_its_target(home):
    start(home, segment("left", 0, 2), target="left")
    home.call("light", on=False)
    home.pulse(17, 1.45, then_s=1)
    assert home.light("left").brightness == pytest.approx(0.35)
    assert [any(pixel) for pixel in home.shown()] == [True, True, False, False]


def test_a_stuck_button_comes_to_rest(home):
    start(home)
    home.pins[17].set(True)
    home.wait(5)
    assert home.is_idle


def test_each_gesture_has_its_own_action_on_the_buttons_target(home):
    actions = {"press": {"color": "blue"}, "double": {"color": "lime"}, "hold": {"on": False}}
    start(home, strip("shelf", device="/dev/spidev1.0"), target="desk", **actions)
    home.pulse(17, 0.1, then_s=0.2)
    assert home.light().color == (255, 0, 0)
    home.pulse(17, 0.1, then_s=2)
    assert home.light().color == (0, 255, 0)
    home.pulse(17, 0.1, then_s=0.4)
    assert home.light().color == (0, 0, 255)
    home.pulse(17, 3, then_s=2)
    assert (home.light().on, home.light().brightness) == (False, 1)
    assert (home.light("shelf").on, home.light("shelf").color) == (True, (255, 0, 0))


def test_a_button_steps_through_the_presets(home):
    start(home, target="desk", press={"preset": "Next", "fade_s": "1s"})
    for color in ("red", "blue"):
        home.call("light", color=color)
        home.call("preset", action="save", name=color)
    seen = []
    for _ in range(4):
        home.pulse(17, 0.1, then_s=2)
        seen.append(home.light().color)
    assert seen == [(255, 0, 0), (0, 0, 255)] * 2


def test_noise_changes_nothing_and_is_read_only_fifty_times_a_second(home):
    start(home)
    for _ in range(500):
        home.pulse(17, 0.001, then_s=0.001)
    home.wait(1)
    assert home.pins[17].reads <= 53
    assert home.status()["buttons"]["wall"]["presses"] == 0


def test_a_loose_wire_is_ignored_until_it_rests(home):
    start(home, press={"brightness_by": -0.01})
    for _ in range(100):
        home.pulse(17, 0.05, then_s=0.05)
    assert home.light().brightness == pytest.approx(0.89)
    assert "loose wire" in home.triggers.warnings()[0]
    home.wait(1.5)
    home.pulse(17, 0.1)
    assert home.light().brightness == pytest.approx(0.88)
    assert home.triggers.warnings() == []
