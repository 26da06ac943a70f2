"""How a sender that never pauses shares the event loop with the others, and with the strips."""

import time

TURN_S = 0.0003  # then every other sender gets a turn
_BREATH_S = 0.0001


def give_way() -> None:
    """After a full turn. Sleeping is the only sure way to pass the GIL to an output thread.

    The loop's own system calls are over before that thread has woken, so it would lose the race
    for the GIL again and again.
    """
    time.sleep(_BREATH_S)
