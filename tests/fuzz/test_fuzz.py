"""A seeded moment of what `make fuzz` does for minutes."""

import random

import pytest

from tests.fuzz.mutate import mutate
from tests.fuzz.targets import TARGETS


@pytest.mark.parametrize("name", TARGETS)
def test_damaged_input_is_read_or_refused_in_words(name):
    target, chance = TARGETS[name], random.Random(name)
    for sample in target.samples:
        assert target.accepts(sample), sample
    for _ in range(120):
        data = mutate(chance.choice(target.samples), target.samples, chance)
        try:
            target.accepts(data)
        except Exception as error:
            error.add_note(f"the input was {data!r}")
            raise
