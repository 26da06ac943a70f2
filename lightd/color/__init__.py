"""From the values that senders give to the level of each die: arrays in, arrays out."""
