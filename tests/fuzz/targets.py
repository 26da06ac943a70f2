"""Every parser of ours, by name."""

from tests.fuzz import commands, given, saved, senders, texts

TARGETS = texts.TARGETS | senders.TARGETS | commands.TARGETS | saved.TARGETS | given.TARGETS
