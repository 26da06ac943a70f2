"""Effects are light that moves by itself, each a function of time and place in a file of its own.

The scene asks the `registry` for them. `show` says what such a file holds, `worker` runs the
user's, and `paint` and `noise` are what they draw with. The built-in ones are in `shows/`.
"""

from lightd.effects.registry import Effect, Registry, Running

__all__ = ["Effect", "Registry", "Running"]
