"""Python runs this as it starts: it sets the watch on the bus, then runs the one that it hides."""

import sys

if sys.version_info >= (3, 7):  # noqa: UP036 (a shell script may start any Python)
    from _lightd import find_hidden, trespass

    trespass.watch()
    _hidden = find_hidden(__name__)
    if _hidden and _hidden.loader and _hidden.has_location:
        from importlib.util import module_from_spec

        sys.modules[__name__] = module_from_spec(_hidden)
        _hidden.loader.exec_module(sys.modules[__name__])
