import json

from tests.support import section, segment, strip

SECOND = "/dev/spidev1.0"
LINEAR = {"chip": "ws2812b", "gamma": 1}


def greens(*levels):

    return [(0, level, 0) for level in levels]


def on_wire(*levels):
    return [(level, 0, 0) for level in levels]


def test_a_group_over_two_buses_an_order_and_a_map_that_changes(pi):
    ledmap = pi.dir / "ledmap.json"
    ledmap.write_text(json.dumps({"map": [2, -1, 0]}))
    text = strip(**LINEAR) + strip("shelf", device=SECOND, **LINEAR)
    text += segment("tail", 3, 1, "shelf", order="RGB") + segment("ring", 1, 3, map="ledmap.json")
    keys = {"width": 4, "tiles": [2, 1], "wiring": "columns", "serpentine": True}
    text += section("groups.wall", targets=["desk", "shelf"], **keys)
    lights = pi.start(text)
    lights.frame(greens(10, 20, 30, 40, 50, 60, 70, 80), target="wall", wait=True)
    assert pi.frames(4, 3)[-1] == on_wire(10, 50, 60, 20)
    assert pi.frames(4, 3, "spidev1.0")[-1] == [*on_wire(30, 70, 80), (0, 40, 0)]

    lights.frame(greens(91, 92, 93), target="ring", wait=True)
    assert pi.frames(4, 3)[-1] == on_wire(10, 93, 60, 91)
    ledmap.write_text(json.dumps({"map": [0, 1, 2]}))
    lights.reload()
    lights.frame(greens(91, 92, 93), target="ring", wait=True)
    assert pi.frames(4, 3)[-1][1:] == on_wire(91, 92, 93)

    ledmap.write_text(json.dumps({"map": [0, 1, 3]}))
    done = pi.run("reload")
    assert (done.returncode, "ledmap.json: entry 2 is 3" in done.stderr) == (78, True)


def test_a_thousand_segments_run_and_a_warning_reaches_check_the_log_and_status(make_pi):
    pi = make_pi("pi5", "--bufsiz", 65536)
    names = [f"p{n}" for n in range(1000)]
    text = strip(pixels=1000, **LINEAR) + "skip = 1.000\n"
    text += "".join(segment(name, n, 1) for n, name in enumerate(names))
    lights = pi.start(text + section("groups.backwards", targets=names[::-1]))
    lights.frame(greens(7, *[0] * 999), target="backwards")
    lights.frame(greens(9), target="p500", wait=True)
    assert pi.frames(1001, 3, last=1)[-1][501::499] == on_wire(9, 7)
    status = lights.status()
    assert len(status["segments"]) == 1000
    for said in (pi.run("check").stdout, pi.log, "".join(status["warnings"])):
        assert "skip = 1.000 is read as 1" in said
