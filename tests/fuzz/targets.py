"""Every parser of ours, by name."""

from tests.fuzz import senders, texts

TARGETS = texts.TARGETS | senders.TARGETS
