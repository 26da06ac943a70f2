"""Every parser of ours, by name."""

from tests.fuzz import texts

TARGETS = texts.TARGETS
