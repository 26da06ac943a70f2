"""This package is the core that all stand-ins share.

The folder above goes first on a script's path, so all in it runs in the script's Python: 3.7 or
later, with the standard library alone and no `lightd`. A script may show a frame from `__del__`
while Python shuts down, so nothing that a frame needs is imported late.
"""

from __future__ import annotations

import os
import sys

TYPE_CHECKING = False  # typing is slow to import
if TYPE_CHECKING:
    from importlib.machinery import ModuleSpec
    from typing import Any

FOLDER = os.path.dirname(os.path.dirname(os.path.realpath(__file__)))

_warned: set[object] = set()


def warn(topic: object, text: str) -> None:
    """Once for each topic. Not through sys.stderr, which a signal handler must not re-enter."""
    if topic not in _warned:
        _warned.add(topic)
        try:
            os.write(2, f"lightd: {text}\n".encode(errors="replace"))
        except OSError as error:
            if not error.errno:  # it is the script's own, from its handler for an alarm
                raise


def if_it_loads(name: str) -> Any:
    """A module that the real library would have used, or None. Off a Pi, they raise anything."""
    try:
        __import__(name)
    except Exception:
        return None
    return sys.modules[name]


def find_hidden(name: str) -> ModuleSpec | None:
    """What `import name` would find if the stand-ins were not on the path."""
    from importlib.machinery import PathFinder

    return PathFinder.find_spec(name, [it for it in sys.path if os.path.realpath(it) != FOLDER])


def is_replaced(method: Any, own: object) -> bool:
    """Whether a script has put its own method in the place of a stand-in's."""
    return getattr(method, "__func__", None) is not own
