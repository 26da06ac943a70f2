"""What was written for a release sees from today's daemon what it saw from its own."""

import json
from pathlib import Path

from tests.compat.released import TODAYS_PYTHON, lacking, output_of
from tests.support import section, segment, strip

TOUR = Path(__file__).with_name("tour.py")
CONFIG = (
    strip(pixels=9, max_ma=2000)
    + segment("door", 1, 3, reverse=True)
    + segment("panel", 4, 4, width=2, serpentine=True)
    + segment("marker", 8, 1)
)
GROUP = section("groups.both", targets=["door", "panel"])


def test_a_program_sees_the_same_with_the_old_client_or_the_new(make_pi, released):
    def tour(python, **daemon):
        pi = make_pi()
        pi.start(CONFIG if released.version == "0.1.0" else CONFIG + GROUP, **daemon)
        return json.loads(output_of(*python, TOUR, released.version, env=pi.env))

    then = tour(released.python, program=released.lightd)
    assert then["orange"][1].startswith("ffa500") and then["too long"] == "bad_frame"
    for python in (released.python, TODAYS_PYTHON):
        assert not (lost := lacking(then, tour(python))), "\n".join(lost)


def test_the_released_recipes_run(pi, released):
    pi.start(CONFIG)
    recipes = released.home / "docs/recipes"
    output_of(*released.python, recipes / "rainbow.py", "0.3", env=pi.env)
    assert len(set(pi.frames(9)[-2])) > 5
    output_of(*released.python, recipes / "doorbell.py", env=pi.env)
    orange = (round(255 * (165 / 255) ** 2.2), 255, 0, 0)
    assert [orange] * 3 in [frame[1:4] for frame in pi.frames(9)]
    if (recipes / "scroll.py").exists():
        before = len(pi.transfers())
        output_of(*released.python, recipes / "scroll.py", "H", env=pi.env)
        assert len({tuple(frame[4:8]) for frame in pi.frames(9)[before:]}) > 2
