"""A few seconds of what `make soak` does for an hour. A slow machine only takes longer."""

from tests.soak.kills import kill_during_writes
from tests.soak.strain import ACTORS, soak


def test_every_frame_is_legal_and_within_the_limit_under_all_troubles_at_once(pi, need):
    need("mosquitto"), need("chromium")
    figures = dict(soak(pi, seconds=1))
    assert figures.keys() >= ACTORS.keys()


def test_the_state_opens_after_a_kill_during_its_write(pi):
    assert kill_during_writes(pi, 4)["kills, each followed by a whole state"] == 4
