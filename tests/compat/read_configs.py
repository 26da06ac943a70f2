"""Prints what `lightd check --json` says of each config in a folder, and what each key holds."""

import contextlib
import io
import json
import sys
from pathlib import Path

from lightd.cli.main import main
from lightd.config.load import load_config


def report(path):
    sys.argv = ["lightd", "check", "--json", "-c", str(path)]
    with contextlib.redirect_stdout(io.StringIO()) as printed, contextlib.suppress(SystemExit):
        main()
    checked = json.loads(printed.getvalue())
    if not checked["ok"]:
        return checked
    del checked["warnings"]  # advice, which may improve
    for strip in checked["strips"].values():  # what is sent, without the datasheet's bounds
        strip["pulses"] = {name: pulse["ns"] for name, pulse in strip["pulses"].items()}
    config = load_config(str(path))
    sections = {f"strips.{name}": it for name, it in config.strips.items()}
    sections |= config.inputs | {it: getattr(config, it, None) for it in ("mqtt", "socket", "web")}
    keys = {name: vars(it) | {"chip": None} for name, it in sections.items() if it}
    return checked | {"keys": keys}


print(json.dumps({path.name: report(path) for path in Path(sys.argv[1]).iterdir()}, default=str))
