import contextlib
import os
from types import SimpleNamespace

import gpiod
import pytest

from lightd.devices.gpio import find_line

HEADER = ["ID_SDA", "ID_SCL", "SDA1", "SCL1", *(f"GPIO{pin}" for pin in range(4, 28))]
CHIPS = {"gpiochip0": ["BT_ON", "WL_ON"], "gpiochip4": HEADER}


@pytest.mark.parametrize("pin", [0, 3, 17, 27])
def test_a_pin_is_found_on_the_headers_chip_also_when_it_is_named_for_another_use(monkeypatch, pin):
    def chip(path):
        def offset(name):
            if name not in (names := CHIPS[os.path.basename(path)]):
                raise FileNotFoundError(name)
            return names.index(name)

        return contextlib.nullcontext(SimpleNamespace(line_offset_from_id=offset))

    with monkeypatch.context() as patch:
        patch.setattr(os, "listdir", lambda _: ["null", *CHIPS])
        patch.setattr(gpiod, "Chip", chip)
        assert find_line(pin) == ("/dev/gpiochip4", pin)
