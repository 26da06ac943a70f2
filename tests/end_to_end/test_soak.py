"""A few seconds of what `make soak` does for minutes."""

from tests.soak.kills import kill_during_writes
from tests.soak.strain import soak


def test_every_frame_is_legal_and_within_the_limit_under_all_troubles_at_once(pi, need):
    need("mosquitto"), need("chromium")
    figures = soak(pi, seconds=5)
    assert figures["reloads"] > 1 and figures["device faults"] > 1


def test_the_state_opens_after_a_kill_during_its_write(pi):
    assert kill_during_writes(pi, 4)["kills, each followed by a whole state"] == 4
