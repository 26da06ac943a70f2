import asyncio
import os

import pytest

from lightd.daemon.loop import Loop


@pytest.fixture
def loop():
    made = Loop()
    yield made
    made.close()


@pytest.fixture
def always_readable():
    descriptor = os.eventfd(1)
    yield descriptor
    os.close(descriptor)


def test_a_reader_that_never_rests_holds_up_no_timer_and_no_thread(loop, always_readable):
    calls = []
    loop.add_reader(always_readable, lambda: calls.append(1))
    loop.run_until_complete(asyncio.sleep(0.01))
    assert loop.run_until_complete(loop.run_in_executor(None, abs, -1)) == 1
    assert calls


@pytest.mark.parametrize("delay_s", [None, 0.01])
def test_what_a_reader_schedules_or_raises_is_seen_to(loop, always_readable, delay_s):
    done, bugs = loop.create_future(), []
    loop.set_exception_handler(lambda _, it: bugs.append(type(it["exception"])))

    def read():
        loop.remove_reader(always_readable)
        loop.call_later(delay_s, done.set_result, 7) if delay_s else done.set_result(7)
        raise KeyError

    loop.call_later(0.01, loop.add_reader, always_readable, read)
    assert (loop.run_until_complete(done), bugs) == (7, [KeyError])
