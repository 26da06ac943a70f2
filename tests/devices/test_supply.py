from lightd.devices.board import Board
from lightd.devices.simulated import SimulatedPin
from lightd.devices.supply import Supply


def test_the_power_outlasts_a_dark_strips_transfer_but_is_not_held_by_it():
    pin = SimulatedPin(17, False, Board())
    supply = Supply(pin, active_low=False)
    assert supply.begin(1, lit=False, now=1) is None
    assert (supply.begin(0, lit=True, now=2), pin.high) == (2, True)
    assert supply.begin(1, lit=False, now=3) == 2
    supply.end(0, hold=False)
    assert pin.high
    assert supply.begin(0, lit=False, now=4) is None
    supply.end(1, hold=True)
    assert not pin.high
