"""Every parser of ours, by name."""

from tests.fuzz import commands, senders, texts

TARGETS = texts.TARGETS | senders.TARGETS | commands.TARGETS
