"""A wheel and a git URL each give a working `lightd demo`, with no extras.

The wheel is tried on Debian 13's versions of the libraries, and the git URL on the newest.
"""

import shutil
import subprocess
import sys
import urllib.request

import pytest

from lightd import LightdError
from tests.pi import free_port
from tests.support import ROOT, section, strip

DEBIAN_13 = ["numpy==2.2.4", "pydantic==2.10.6", "spidev==3.6", "webcolors==1.13"]
DEBIAN_13 += ["astral==3.2", "pillow==11.1.0", "tomlkit==0.13.2"]
DEBIAN_13_EXTRAS = ["jeepney==0.9.0", "paho-mqtt==2.1.0", "tornado==6.4.2"]


def package_files(home):
    found = (it for it in home.glob("lightd/**/*") if "__pycache__" not in it.parts)
    return {it.relative_to(home) for it in found if it.is_file()}


def pip(home, *words):
    command = [sys.executable, "-m", "pip", "--python", home / "venv/bin/python", *words]
    return subprocess.check_output(command, cwd=home, text=True)


@pytest.fixture
def copy(tmp_path):
    """Of the checkout, beside an empty venv."""
    shutil.copytree(ROOT / "lightd", tmp_path / "copy/lightd")
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, tmp_path / "copy")
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path / "venv"], check=True)
    return tmp_path / "copy"


def install_and_run_the_demo(home, *wanted):
    pip(home, "install", "--no-compile", *wanted)
    shutil.rmtree(home / "copy")
    (site,) = home.glob("venv/lib/*/site-packages")
    assert package_files(site) == package_files(ROOT)
    assert not any(name in pip(home, "list").lower() for name in ("gpio", "systemd", "paho"))
    demo = [home / "venv/bin/lightd", "demo", "--seconds", "0.2"]
    assert "sk6812-rgbw" in subprocess.check_output(demo, cwd=home, text=True)


def test_a_git_url(tmp_path, copy, need):
    git = [need("git"), "-C", copy, "-c", "user.name=test", "-c", "user.email=test@localhost"]
    for words in (["init"], ["add", "."], ["commit", "-m", "Test"]):
        subprocess.check_output([*git, *words])
    install_and_run_the_demo(tmp_path, f"git+file://{copy}")


def test_a_wheel_on_the_libraries_of_debian_13(tmp_path, copy, pi):
    pip(tmp_path, "wheel", "--no-deps", copy)
    install_and_run_the_demo(tmp_path, *tmp_path.glob("lightd-*.whl"), *DEBIAN_13)

    pip(tmp_path, "install", "--no-compile", *DEBIAN_13_EXTRAS)
    port = free_port()
    text = strip() + section("web", bind="127.0.0.1", port=port)
    text += section("mqtt", host="127.0.0.1", port=free_port())
    lights = pi.start(text, program=[tmp_path / "venv/bin/lightd"])
    with pytest.raises(LightdError, match="orange"):
        lights.fill("oragne")
    lights.fill("red")
    pi.shows([(0, 255, 0, 0)] * 4)
    with urllib.request.urlopen(f"http://127.0.0.1:{port}/") as page:
        assert b"<html" in page.read()
