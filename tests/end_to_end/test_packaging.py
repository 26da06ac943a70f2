"""A wheel and a git URL each give a working `lightd demo`, with no extras."""

import shutil
import subprocess
import sys

import pytest

from tests.support import ROOT


def package_files(home):
    found = (it for it in home.glob("lightd/**/*") if "__pycache__" not in it.parts)
    return {it.relative_to(home) for it in found if it.is_file()}


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_demo_runs_outside_the_checkout(tmp_path, need, source):
    def run(*command):
        return subprocess.check_output(command, cwd=tmp_path, text=True)

    copy, python = tmp_path / "copy", tmp_path / "venv/bin/python"
    shutil.copytree(ROOT / "lightd", copy / "lightd")
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, copy)
    run(sys.executable, "-m", "venv", "venv")
    if source == "wheel":
        run(python, "-m", "pip", "wheel", "--no-deps", copy)
        (wanted,) = tmp_path.glob("lightd-*.whl")
    else:
        git = [need("git"), "-C", copy, "-c", "user.name=test", "-c", "user.email=test@localhost"]
        for words in (["init"], ["add", "."], ["commit", "-m", "Test"]):
            run(*git, *words)
        wanted = f"git+file://{copy}"
    run(python, "-m", "pip", "install", wanted)
    shutil.rmtree(copy)
    (site,) = tmp_path.glob("venv/lib/*/site-packages")
    assert package_files(site) == package_files(ROOT)
    installed = run(python, "-m", "pip", "list").lower()
    assert not any(name in installed for name in ("gpio", "systemd", "paho"))
    assert "sk6812-rgbw" in run(tmp_path / "venv/bin/lightd", "demo", "--seconds", "0.2")
