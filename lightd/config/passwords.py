"""A section's password comes from its `password`, or from the first line of its `password_file`."""

import os

from lightd.config.models import Config, MqttConfig, WebConfig
from lightd.errors import ConfigError, LightdError
from lightd.files import first_line
from lightd.text import printable


def read_password(section: WebConfig | MqttConfig) -> str | None:
    """Raises LightdError: a file that gives no password must not leave the page open."""
    if not section.password_file:
        return section.password
    path = os.path.abspath(section.password_file)
    if os.path.exists(path) and not os.path.isfile(path):  # reading a pipe would wait for ever
        raise LightdError("config", f"{path} is not a file; set `password_file` to one")
    try:
        password = first_line(path)
    except OSError as error:
        fix = "give `password_file` the full path of a file that the user lightd can read"
        raise LightdError("config", f"cannot read {path}: {error.strerror}; {fix}") from error
    if not password.strip():
        raise LightdError("config", f"{path} is empty; write the password on its first line")
    return password


def check_passwords(config: Config, *, as_daemon: bool) -> None:
    """Raises ConfigError for each `password_file` that gives no password.

    Only the daemon can tell whether it may read one: such a file is rightly closed to other users.
    """
    problems = []
    for name, section in (("web", config.web), ("mqtt", config.mqtt)):
        try:
            if section:
                read_password(section)
        except LightdError as error:
            if as_daemon or not isinstance(error.__cause__, PermissionError):
                problems.append(printable(f"{config.path}: {name}.password_file: {error.message}"))
    if problems:
        raise ConfigError(*problems)
