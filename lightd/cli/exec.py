"""`lightd exec`: becomes another program, with the stand-in libraries first on its path."""

import os
import re
import signal
import sys
from argparse import Namespace
from collections.abc import Iterator

from lightd.cli.targets import Targets
from lightd.client import Client
from lightd.client.locate import connect
from lightd.errors import LightdError
from lightd.text import printable

STAND_INS = os.path.join(os.path.dirname(os.path.dirname(os.path.abspath(__file__))), "stand-ins")
CANNOT_RUN, NOT_FOUND = 126, 127  # as a shell reports them
_CONNECT_TIMEOUT_S = 10
_DROP_THE_PATH = ("sudo", "doas", "pkexec", "run0")


def run(arguments: Namespace) -> int:
    program: list[str] = arguments.program
    if (name := os.path.basename(program[0])) in _DROP_THE_PATH:
        raise LightdError(
            "usage",
            f"{name} would hide the stand-ins from the program. Leave it out, since lightd needs "
            f"no root, or put it first: `{name} lightd exec ...`",
        )
    environment = _environment(_socket_path(arguments.socket), arguments.target)
    for warning in _bypasses(program):
        _say(warning)
    for number in (signal.SIGPIPE, signal.SIGXFSZ):  # Python ignores these, and exec keeps that
        signal.signal(number, signal.SIG_DFL)
    try:
        os.execvpe(program[0], program, environment)
    except (OSError, ValueError) as error:  # the second is for an empty name
        return _cannot_run(program[0], error)


def _socket_path(given: str | None) -> str:
    """In full, since the program may change its folder, or its user."""
    if path := given or os.environ.get("LIGHTD_SOCKET"):
        return os.path.abspath(path)
    with connect(None, _CONNECT_TIMEOUT_S) as peer:
        return str(peer.getpeername())


def _environment(path: str, target: str | None) -> dict[str, str]:
    with Client(path) as client:
        status = client.status()
    search = os.pathsep.join(filter(None, [STAND_INS, os.environ.get("PYTHONPATH")]))
    name = "" if target is None else Targets(status).name(target)
    return {**os.environ, "PYTHONPATH": search, "LIGHTD_SOCKET": path, "LIGHTD_EXEC_TARGET": name}


def _bypasses(program: list[str]) -> Iterator[str]:
    """Options that give a script its real library, and leave nobody there to notice."""
    if re.fullmatch(r"(python|pypy)[\d.]*", os.path.basename(program[0])):
        script = next((word for word in program[1:] if not word.startswith("-")), "")
        for word in program[1 : program.index(script, 1) if script else None]:
            if re.match(r"-[^-cmWX]*[EI]", word):
                yield f"with {word}, Python ignores the stand-ins; leave out -E and -I"


def _cannot_run(name: str, error: Exception) -> int:
    cause = getattr(error, "strerror", "it has no name")
    if os.path.isfile(name) and name.endswith(".py"):
        fix = f"Name its Python too: `lightd exec python3 {name}`"
    else:
        fix = "Check the name, and that it is an executable program"
    _say(f'cannot run "{name}": {cause}. {fix}')
    return NOT_FOUND if isinstance(error, FileNotFoundError) else CANNOT_RUN


def _say(text: str) -> None:
    print(f"lightd: {printable(text)}", file=sys.stderr, flush=True)
