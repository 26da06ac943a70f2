"""A strip whose frames take 10 ms, and whose last one began at 1 s."""

import pytest

from lightd.outputs.pacing import Pacer, Retry
from lightd.outputs.relay import Supply
from lightd.outputs.simulated import SimulatedPin
from lightd.scene.replies import Pace, Receipt


def sender(turnaround_s, at_start):
    pace = Pace()
    pace.answered_at = 0.9
    pace.ask(0.9 + turnaround_s)
    return Receipt(print, at_start, pace)


def pacer(*receipts, render_s=0.0):
    made = Pacer(0.01, 0.01)
    waiters = [[(it, True) for it in receipts if it.at_start is kind] for kind in (True, False)]
    made.book(1 - render_s, 1, 0, waiters)
    return made


def test_a_frame_is_rendered_just_before_the_wire_is_free_and_sooner_on_a_slow_cpu():
    assert 1.007 < pacer().due(0, False) < 1.01
    assert pacer(render_s=0.003).due(0, False) < 1.01 - 0.003


def test_a_render_in_which_the_process_stood_still_does_not_put_off_the_next():
    assert pacer(render_s=2).due(0, False) == pacer().due(0, False)


def test_renders_that_are_slow_every_time_leave_the_loop_as_long_again():
    made = pacer(render_s=0.05)
    made.book(2, 2.05, 0, ((), ()))
    assert made.due(0, False) == pytest.approx(2.1)


def test_the_next_frame_waits_for_all_who_were_answered_and_no_longer():
    first, second = sender(0.009, True), sender(0.009, True)
    made = pacer(first, second)
    first.pace.ask(1.001)
    assert 1.009 < made.due(0, True) < 1.02
    second.pace.ask(1.002)
    assert made.due(0, True) < 1.002


def test_the_wire_is_kept_free_for_a_prompt_sender_only():
    assert 1.011 < pacer(sender(0.001, False)).due(0, False) < 1.015
    assert pacer(sender(0.008, False)).due(0, False) < 1.01
    assert pacer(sender(0.008, False)).due(0, others_wait=True) > 1.018
    assert pacer(sender(0.03, False)).due(0, others_wait=True) < 1.01


def test_a_late_transfer_moves_the_next():
    made = pacer()
    made.correct(1, 1.025, one_follows=False)
    assert made.free_at == 1.025
    made.correct(1, 1.025, one_follows=True)
    assert made.free_at == pytest.approx(1.035)


def test_retries_come_ever_later_up_to_two_seconds():
    retry, waits = Retry(), []
    for _ in range(8):
        retry.fail(0)
        waits.append(retry.at)
    assert waits == [0.05, 0.1, 0.2, 0.4, 0.8, 1.6, 2, 2]


def test_a_shared_supply_goes_off_after_the_last_holder_and_the_last_transfer():
    supply = Supply(lambda high: SimulatedPin(17, high, None), active_low=False)
    supply.open()
    pin = supply.pin
    for holder, until in ((0, 5), (1, 7)):
        supply.hold(holder, 1)
        supply.let_go(holder, until)
    supply.let_go(1, 9)  # one more black frame does not put it off
    assert (supply.settle(6), pin.high) == (7, True)
    supply.transfers = 1
    supply.settle(7)
    assert pin.high
    supply.transfers = 0
    supply.settle(7)
    assert not pin.high
