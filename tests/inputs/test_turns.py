import asyncio
import heapq
import itertools
import os
import time
from functools import partial

import pytest

from lightd.inputs.turns import Reader, Share, Work, keep_clear
from lightd.inputs.web.turnstile import Turnstile


@pytest.fixture(autouse=True)
def fresh_timeline(monkeypatch):
    monkeypatch.setattr(Share, "_booked_until", 0.0)
    monkeypatch.setattr(Share, "_waking_s", Share._waking_s)


def test_a_stream_that_keeps_up_never_rests_even_on_a_slow_cpu():
    share = Share()
    assert not any(share.spend(n / 80, n / 80 + 0.004, more=False) for n in range(1000))


@pytest.mark.parametrize(
    ("floods", "turn_s", "more"), [(1, 0.0005, True), (1, 0.05, False), (100, 0.0005, True)]
)
def test_floods_get_two_fifths_of_the_loop_together_and_alike(floods, turn_s, more):
    shares, turns = [Share() for _ in range(floods)], [0] * floods
    ready, now = [(0.0, number) for number in range(floods)], 0.0
    while now < 60:
        at, number = heapq.heappop(ready)
        now = max(now, at) + turn_s
        turns[number] += 1
        heapq.heappush(ready, (now + shares[number].spend(now - turn_s, now, more), number))
    assert sum(turns) * turn_s / 60 == pytest.approx(0.4, abs=0.03)
    assert max(turns) - min(turns) <= 2


@pytest.mark.parametrize("clients", [4, 10, 100])
def test_a_crowd_that_waits_for_each_reply_is_a_flood_too(clients):
    """Each is quiet while the others have their turns."""
    shares, now, busy_s = [Share() for _ in range(clients)], 0.0, 0.0
    ready = [(0.0, number) for number in range(clients)]
    while now < 60:
        at, number = heapq.heappop(ready)
        now, busy_s = max(now, at) + 0.002, busy_s + 0.002
        heapq.heappush(ready, (now + shares[number].spend(now - 0.002, now, False), number))
    assert busy_s / 60 == pytest.approx(0.4, abs=0.03)


def test_work_rests_so_that_it_takes_no_more_of_the_loop_than_it_may():
    turns = []

    async def run():
        done = asyncio.Event()

        def step():
            began, until = time.monotonic(), time.thread_time() + 0.002
            while time.thread_time() < until:
                pass
            turns.append((began, time.monotonic()))
            if len(turns) == 10:
                done.set()
            work.soon()  # asking again wins it nothing
            return True

        work = Work(step, most=0.2)
        work.soon()
        await done.wait()
        work.cancel()

    asyncio.run(run())
    for (_, ended), (again, _) in itertools.pairwise(turns):
        assert again - ended >= 0.99 * 4 * 0.002


def test_a_flood_rests_until_a_writer_has_had_a_turns_time_to_begin_its_next_frame():
    """20 ms of work are 10 past a burst, so its share alone would let it go on after 5 ms."""
    began, handovers = [], []

    async def run():
        descriptor, done = os.eventfd(0), asyncio.Event()

        def step():
            began.append(time.monotonic())
            if handovers:
                return bool(done.set())
            until = time.thread_time() + 0.02
            while time.thread_time() < until:
                pass
            handovers.append(time.monotonic() + 0.008)
            keep_clear(handovers[0])
            return True

        reader = Reader(descriptor, step)
        reader.take()
        await done.wait()
        reader.pause()
        os.close(descriptor)

    asyncio.run(run())
    assert began[1] > handovers[0] + 0.0099


def test_a_sender_does_not_pay_for_time_in_which_the_daemon_did_not_run():
    async def run():
        descriptor = os.eventfd(0)
        reader = Reader(descriptor, lambda: bool(time.sleep(0.1)))
        reader.take()
        reader.pause()
        os.close(descriptor)

    asyncio.run(run())
    assert Share._booked_until == 0


@pytest.mark.parametrize("stall_s", [0.5, 3, 600])
def test_a_stalled_machine_costs_its_senders_no_long_rest(stall_s):
    assert 0 < Share().spend(0, stall_s, more=True) < 0.5
    assert Share().spend(stall_s, stall_s + 0.011, more=True) < 0.5


def test_senders_that_are_behind_catch_up_while_the_loop_has_other_work():
    """The other work takes half of the loop, and none of it may be charged to their rests."""
    loop, left = asyncio.new_event_loop(), [200] * 3
    pipes = [os.pipe() for _ in left]

    def work(seconds):
        until = time.thread_time() + seconds
        while time.thread_time() < until:
            pass

    def step(number):
        work(0.0005)
        left[number] = max(0, left[number] - 1)
        return left[number] > 0

    async def run():
        for number, (readable, _) in enumerate(pipes):
            Reader(readable, partial(step, number)).resume()
        while any(left):
            work(0.001)
            await asyncio.sleep(0.001)

    try:
        loop.run_until_complete(asyncio.wait_for(run(), 30))
    finally:
        loop.close()
        for descriptor in itertools.chain(*pipes):
            os.close(descriptor)
    assert left == [0, 0, 0]


@pytest.mark.parametrize(("own_s", "others_s", "rests"), [(0, 0.01, False), (0.01, 0, True)])
def test_a_web_request_pays_for_its_own_work_alone(own_s, others_s, rests):
    def work(seconds):
        until = time.thread_time() + seconds
        while time.thread_time() < until:
            pass

    async def others():
        while True:
            work(others_s)
            await asyncio.sleep(0)

    async def run():
        turnstile, busy = Turnstile(), asyncio.create_task(others())
        for _ in range(3):
            await turnstile.join()
            work(own_s)
        busy.cancel()

    asyncio.run(run())
    assert (Share._booked_until > 0) == rests
