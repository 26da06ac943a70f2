"""What every fuzz target is held to."""

import time
import warnings
from collections.abc import Callable
from typing import NamedTuple

MAX_INPUT_S = 2  # of CPU: a hundred times what the slowest sample takes


class Target(NamedTuple):
    """`read` takes bytes, and touches no file or socket. It may assert more of its own."""

    read: Callable[[bytes], object]
    samples: list[bytes]  # each is accepted
    refusal: type[Exception] | tuple[()] = ()

    def accepts(self, data):
        """Raises unless the input is read, or is refused in words fit for a terminal."""
        began = time.process_time()
        try:
            with warnings.catch_warnings(action="error"):  # numpy only warns of an overflow
                self.read(data)
        except self.refusal as refusal:
            assert_worded(str(refusal))
            return False
        finally:
            assert time.process_time() - began < MAX_INPUT_S, "it took too long"
        return True


def assert_worded(message):
    assert message
    assert not any(it < " " or "\x7f" <= it <= "\x9f" for it in message.replace("\n", "")), message
    message.encode()  # a lone surrogate could not be printed
