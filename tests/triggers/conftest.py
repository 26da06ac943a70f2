import pytest

pytest.register_assert_rewrite("tests.triggers.home")

from tests.triggers.home import Home  # noqa: E402


@pytest.fixture
def home(monkeypatch):
    made = Home(monkeypatch)
    yield made
    made.close()
