"""Saves each target's settings, from a thread of its own, and reads them back."""

import json
import logging
import os
import threading
import time

from lightd.files import unused_name, write_atomically
from lightd.parsing.colors import format_color, parse_color
from lightd.scene.scene import Scene, Settings

log = logging.getLogger(__name__)

FORMAT_VERSION = 1
MIN_INTERVAL_S = 2.0  # spares the SD card
GATHER_S = 0.1  # a color and a brightness sent together make one write
RETRY_S = 30
MAX_FILE_BYTES = 4 * 1024 * 1024


def dump_state(settings: dict[str, Settings]) -> bytes:
    targets = {
        name: {
            "on": it.on,
            "brightness": it.brightness,
            "fill": None if it.fill is None else format_color(it.fill),
        }
        for name, it in settings.items()
    }
    return json.dumps({"version": FORMAT_VERSION, "targets": targets}, indent=2).encode() + b"\n"


def parse_state(data: bytes) -> dict[str, Settings]:
    """Raises ValueError."""
    try:
        document = json.loads(data)
        if document["version"] != FORMAT_VERSION:
            raise ValueError("its format version is not one that this lightd knows")
        settings = {}
        for name, entry in document["targets"].items():
            on, level, fill = entry["on"], entry["brightness"], entry["fill"]
            if type(on) is not bool or not (level is None or 0 <= level <= 1):
                raise ValueError("a value is out of range")
            settings[name] = Settings(on, level, None if fill is None else parse_color(fill))
    except (AttributeError, KeyError, RecursionError, TypeError):
        raise ValueError("it is not laid out as a state file") from None
    return settings


class StateFile:
    """Targets that the config no longer has keep their entries, for when they come back."""

    def __init__(self, directory: str, scene: Scene) -> None:
        self._path, self._scene = os.path.join(directory, "state.json"), scene
        self._load_warning: str | None = None
        self._save_warning: str | None = None
        self._changed, self._stopping = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._run, name="state", daemon=True)
        self._written = self._load()
        self._known = dict(self._written)

    @property
    def warnings(self) -> list[str]:
        return [text for text in (self._load_warning, self._save_warning) if text]

    def settings(self) -> dict[str, Settings]:
        """What is worth saving now."""
        with self._scene.lock:
            live = self._scene.settings()
            absent = {name: it for name, it in self._known.items() if name not in live}
            self._known = absent | {name: it for name, it in live.items() if it != Settings()}
            return self._known

    def start(self) -> None:
        self._written = self.settings()
        self._scene.observers.append(self._changed.set)
        self._thread.start()

    def close(self) -> None:
        self._stopping.set()
        self._changed.set()
        if self._thread.is_alive():
            self._thread.join(10)

    def _load(self) -> dict[str, Settings]:
        try:
            with open(self._path, "rb") as file:
                return parse_state(file.read(MAX_FILE_BYTES))
        except FileNotFoundError:
            return {}
        except (OSError, ValueError) as error:
            aside = unused_name(f"{self._path}.damaged")
            try:
                os.rename(self._path, aside)
                outcome = f"it is set aside as {aside}"
            except OSError:
                outcome = "check the directory's permissions"
            self._load_warning = f"the saved state {self._path} is unusable ({error}); {outcome}"
            log.warning("%s", self._load_warning)
            return {}

    def _run(self) -> None:
        not_before = 0.0
        while not self._stopping.is_set():
            self._changed.wait(RETRY_S if self._save_warning else None)
            self._stopping.wait(max(GATHER_S, not_before - time.monotonic()))
            self._changed.clear()
            began = time.monotonic()
            if self._save():
                not_before = began + MIN_INTERVAL_S
        self._save()

    def _save(self) -> bool:
        settings = self.settings()
        if list(settings.items()) == list(self._written.items()):
            return False
        try:
            os.makedirs(os.path.dirname(self._path), exist_ok=True)
            write_atomically(self._path, dump_state(settings))
            self._written, self._save_warning = settings, None
        except OSError as error:
            message = (
                f"cannot save the state to {self._path}: {error.strerror}. The lights run on, but "
                "a restart will lose their settings; free some space, or make it writable"
            )
            if not self._save_warning:
                log.warning("%s", message)
            self._save_warning = message
        return True
