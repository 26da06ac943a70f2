"""An effect in each file."""
