import os
import shutil
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

pytest.register_assert_rewrite("tests.pi")

from tests.pi import Pi  # noqa: E402

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=150,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def make_pi():
    """Stand-in Pis, under a path short enough for a Unix socket."""
    home, made = Path(tempfile.mkdtemp(prefix="lightd-")), []

    def make(board="pi5", *options):
        made.append(Pi(home / str(len(made)), board, *options))
        return made[-1]

    yield make
    for pi in made:
        pi.close()
    shutil.rmtree(home)


@pytest.fixture
def pi(make_pi):
    return make_pi()


@pytest.fixture
def need():
    """The path of a program. Without it the test skips, which in CI is a failure."""

    def find(program):
        path = shutil.which(program, path=os.environ["PATH"] + ":/usr/sbin:/sbin")
        return path or pytest.skip(f"needs the program {program}")

    return find


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("LIGHTD_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", f"no test may skip here: {report.longrepr}"
    return report
