import sys

from tests.compat.released import output_of

REOPEN = """
import gc, tracemalloc
from lightd.devices.board import Board
from lightd.devices.spi import SpiBus
bus = SpiBus("/dev/spidev0.0", Board())
bus.reopen()
tracemalloc.start()
for _ in range(2000):
    bus.reopen()
gc.collect()  # which empties the free lists
print(tracemalloc.get_traced_memory()[0])
"""


def test_a_bus_that_is_retried_for_days_takes_no_more_memory(pi):
    assert int(output_of(*pi.wrap(sys.executable, "-c", REOPEN))) < 2000 * 8
