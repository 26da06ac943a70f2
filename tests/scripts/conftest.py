import tempfile

import pytest

from tests.scripts.stage import CONFIG, Stage


@pytest.fixture(scope="session")
def stage():
    """One daemon for the tests that do not stop it, with a strip of each kind."""
    with tempfile.TemporaryDirectory(prefix="lightd-") as directory:
        made = Stage(directory, "pi4", "--instant")
        try:
            made.lights = made.start(CONFIG)
            yield made
        finally:
            made.close()
