"""This module is setup's look at the strip: `identify`, with its findings put into the draft."""

import contextlib
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator

import tomlkit

from lightd.chips import CHIPS
from lightd.cli.identify import start_probe
from lightd.cli.identify.sections import look_alike_keys
from lightd.cli.identify.strip import Found, find_strip
from lightd.cli.setup.answers import Answers
from lightd.cli.targets import Targets
from lightd.client import Client
from lightd.devices import pio
from lightd.devices.board import Board
from lightd.doctor.examine import Status, driven_strips
from lightd.errors import DeviceError, LightdError
from lightd.plan import fit_strips, pio_overlay
from lightd.text import fold

START_S = 60  # a Pi Zero takes long to import numpy


def can_look(answers: Answers, board: Board, status: Status | LightdError) -> bool:
    """Whether the strip can be lit before any reboot."""
    strip = answers.strip()
    if driven := driven_strips(status).get(strip.device):
        is_alike = type(CHIPS[driven["chip"]].protocol) is type(strip.chip.protocol)
        return is_alike and not driven["error"]
    if answers.name not in fit_strips(answers.draft.config(), board)[0]:
        return False
    try:
        path = pio.find_node(pio_overlay(strip), board)[0] if strip.on_pio else strip.device
    except DeviceError:
        return False
    return os.access(path, os.R_OK | os.W_OK)


def look(answers: Answers, socket_path: str | None, status: Status | LightdError) -> None:
    """Through the running daemon if it has the strip's wire, else through one of our own."""
    driven = driven_strips(status).get(answers.strip().device)
    with Client(socket_path) if driven else _own_daemon(answers) as lights:
        name = driven["name"] if driven else answers.name
        found = find_strip(start_probe(lights, Targets(lights.status()), name))
    _put(found, answers)


def _put(found: Found, answers: Answers) -> None:
    place, named = answers.place, answers.strip().chip
    if named.dies == found.chip.dies:  # no eye tells such chips apart, but their owner may know
        found = found._replace(chip=named)
    answers.use_chip(found.chip)
    keys: dict[str, object] = {"pixels": found.pixels, "order": found.order}
    if not (answers.named_chip and found.chip == named):
        written = {fold(key): it for key, it in (answers.draft.section(place) or {}).items()}
        keys |= look_alike_keys(found.chip, written)
    for key, value in keys.items():
        answers.draft = answers.draft.with_value(place, key, value)


@contextlib.contextmanager
def _own_daemon(answers: Answers) -> Iterator[Client]:
    """It drives this strip alone, and leaves it dark."""
    keys = {fold(key): it for key, it in (answers.draft.section(answers.place) or {}).items()}
    strip = keys | {"startup": "off", "shutdown": "off"}
    with tempfile.TemporaryDirectory(prefix="lightd-") as home:
        config, socket = f"{home}/setup.toml", f"{home}/socket"
        with open(config, "w", encoding="utf-8") as file:
            tomlkit.dump({"strips": {answers.name: strip}}, file)
        command = [sys.executable, "-m", "lightd", "run", "-c", config, "--socket", socket]
        command += ["--state-dir", home]
        pipes = {"stdin": subprocess.DEVNULL, "stderr": subprocess.PIPE}
        with subprocess.Popen(command, text=True, **pipes) as daemon:  # type: ignore[call-overload]
            try:
                with _client_of(daemon, socket) as lights:
                    yield lights
            finally:
                daemon.terminate()


def _client_of(daemon: "subprocess.Popen[str]", socket: str) -> Client:
    deadline = time.monotonic() + START_S
    while daemon.poll() is None and time.monotonic() < deadline:
        with contextlib.suppress(LightdError):
            return Client(socket, timeout=START_S)
        time.sleep(0.05)
    daemon.terminate()
    said = daemon.communicate()[1].strip().rpartition("\n")[2]
    raise LightdError("failed", f"the strip could not be lit: {said}")
