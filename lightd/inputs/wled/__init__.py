"""Speaks WLED's protocols, so that its apps and senders can drive lightd. Only a translation."""
