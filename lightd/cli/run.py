"""The commands that own the devices."""

import logging
import os
from argparse import Namespace

from lightd.cli.main import exit_status
from lightd.daemon import app
from lightd.daemon.systemd import set_up_logging
from lightd.errors import LightdError


def run(arguments: Namespace) -> int:
    set_up_logging()
    options = app.Options(
        config_path=arguments.config,
        socket_path=arguments.socket or os.environ.get("LIGHTD_SOCKET"),
        state_dir=arguments.state_dir or os.environ.get("STATE_DIRECTORY", "").partition(":")[0],
        simulate=arguments.simulate,
    )
    try:
        return app.run(options)
    except LightdError as error:
        for line in error.message.splitlines():
            logging.error("%s", line)
        return exit_status(error)


def blank(arguments: Namespace) -> None:
    logging.disable()  # a failure is raised, and said once
    app.blank(arguments.config)
