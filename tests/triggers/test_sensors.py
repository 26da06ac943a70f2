"""What a sensor shows, for how long, and what ends it."""

from tests.support import section, segment, strip

DARK, RED, BLUE = (0, 0, 0), (255, 0, 0), (0, 0, 255)
HALL = strip(chip="ws2812b", pixels=2) + segment("stairs", 0, 1) + segment("door", 1, 1)


def sensor(**keys):
    keys = {"pin": 27, "target": "stairs", "color": "red", "hold_s": 10} | keys
    return section("sensors.stairs", **keys)


def move(home, active=True):
    home.pins[27].set(active)
    home.wait(1)


def test_it_shows_through_off_and_holds_from_when_the_pin_falls(home):
    home.start(HALL + sensor())
    home.call("light", on=False, brightness=0.05)
    home.pulse(27, 100, then_s=9)
    assert home.shown() == [RED, DARK]
    home.pulse(27, 1, then_s=9.9)
    assert home.shown() == [RED, DARK]
    home.wait(0.35)
    assert DARK < home.shown()[0] < RED
    home.wait(1)
    assert home.shown() == [DARK, DARK]
    assert home.is_idle


def test_it_fades_back_to_what_is_due_by_then(home):
    home.start(HALL + sensor(brightness="50%") + section("schedule.a", at="12:00:05", color="blue"))
    home.pulse(27, 1, then_s=8)
    assert home.shown() == [(round(255 * 0.5**2.2), 0, 0), BLUE]
    home.wait(3)
    assert home.shown() == [BLUE, BLUE]


def test_a_persons_off_ends_it_until_the_next_motion_and_the_schedules_does_not(home):
    home.start(HALL + sensor() + section("schedule.a", at="12:00:05", on=False))
    move(home)
    home.wait(10)
    home.call("light", target="door", on=False)
    home.wait(1)
    assert home.shown() == [RED, DARK]
    home.call("light", on=False)
    home.reload(HALL + sensor())
    home.wait(1)
    assert home.shown() == [DARK, DARK]
    move(home, False)
    assert home.shown() == [DARK, DARK]
    move(home)
    assert home.shown() == [RED, DARK]


def test_new_motion_brings_back_a_layer_that_was_released(home):
    home.start(HALL + sensor())
    home.pulse(27, 1)
    home.call("release", layer="sensor stairs")
    move(home)
    assert home.shown() == [RED, DARK]


def test_between_keeps_it_to_its_hours_also_while_the_motion_lasts(home):
    home.start(HALL + sensor(between=["22:00", "6:00"]))
    move(home)
    assert home.shown()[0] == DARK
    home.wait_until("2027-01-04 22:00:01")
    assert home.shown()[0] == RED
    home.step_to("2027-01-05 09:00")
    home.wait(11)
    assert home.shown()[0] == DARK


def test_it_follows_a_reload(home):
    home.start(HALL + sensor(effect="breathe"))
    home.pulse(27, 1)
    home.reload(HALL + sensor(effect="breathe") + section("buttons.wall", pin=17))
    assert home.light("stairs").covered_by == "sensor stairs"
    home.reload(HALL + sensor(target="door", color="blue"))
    move(home)
    assert home.shown() == [DARK, BLUE]
    home.reload(HALL)
    home.wait(1)
    assert home.shown() == [DARK, DARK]
