import functools

import pytest

from tests.compat.released import Release


@pytest.fixture(scope="session")
def release(tmp_path_factory):
    return functools.cache(lambda version: Release(version, tmp_path_factory.mktemp(version)))


@pytest.fixture(params=["0.1.0", "0.2.0"])
def released(release, request):
    return release(request.param)
