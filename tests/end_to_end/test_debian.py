"""The Debian package, unpacked but never installed. tests/vm/package.sh tries its whole life."""

import gzip
import os
import re
import subprocess
import sys
import tomllib

import pytest

from lightd import __version__
from lightd.cli.arguments import COMMANDS
from tests.end_to_end.test_packaging import package_files
from tests.support import ROOT


def output(*command, **options):
    return subprocess.check_output(command, text=True, **options)


def test_the_package_holds_everything_and_passes_lintian(tmp_path, need):
    need("dh_python3")
    output("sh", ROOT / "debian/build.sh", tmp_path)
    deb, root = tmp_path / f"lightd_{__version__}_all.deb", tmp_path / "root"
    output("dpkg-deb", "--raw-extract", deb, root)
    assert not (root / "DEBIAN/conffiles").exists()  # dpkg would ask about them at an upgrade
    assert (root / "usr/share/lightd/lightd.toml").exists()
    unit = (root / "usr/lib/systemd/system/lightd.service").read_text()
    assert ("ExecStart=/usr/bin/lightd run" in unit, "/opt" in unit) == (True, False)
    assert package_files(root / "usr/lib/python3/dist-packages") == package_files(ROOT)
    manual = gzip.decompress((root / "usr/share/man/man1/lightd.1.gz").read_bytes()).decode()
    assert [name for name in COMMANDS if f"\n.SS {name}\n" not in manual] == []
    assert (root / "usr/share/bash-completion/completions/lightd").exists()
    assert (root / "usr/lib/udev/rules.d/60-lightd.rules").exists()
    assert (root / "etc/lightd/effects").is_dir()
    changelog = gzip.decompress((root / "usr/share/doc/lightd/changelog.gz").read_bytes())
    assert changelog == (ROOT / "debian/changelog").read_bytes()
    output(need("lintian"), "--fail-on", "error", deb)


def test_the_package_depends_on_what_pip_would_install():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    depends = (ROOT / "debian/control").read_text().split("\nDepends:")[1].split("Recommends")[0]
    debian_names = {"pillow": "pil", "gpiod": "libgpiod"}
    for line in [*project["dependencies"], "gpiod>=2.1"]:
        name, least = re.match(r"(\w+)>=([\d.]+)", line).groups()
        assert f"python3-{debian_names.get(name, name)} (>= {least})" in depends.replace("1:", "")


@pytest.fixture(scope="module")
def completion():
    return output(sys.executable, ROOT / "debian/completion.py")


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("do", "doctor"),
        ("set", "setup"),
        ("setup --no", "--no-web"),
        ("doctor --l", "--loopback"),
        ("play mi", "mine.toml"),
        ("--socket run do", "doctor"),
        ("doctor --f", "--fix"),
        ("check -c ", "mine.toml"),
        ("check --config = mi", "mine.toml"),
        ("test --target desk ru", "ruler"),
        ("test ruler ", ""),
        ("stream --format rgbw", "rgbw"),
        ("fill --fade ", ""),
        ("exec python3 mi", "mine.toml"),
    ],
)
def test_what_bash_completes(tmp_path, completion, typed, offered):
    (tmp_path / "mine.toml").touch()
    script = completion + 'COMP_WORDS=("$@") COMP_CWORD=$(($# - 1)); _lightd; echo ${COMPREPLY[@]}'
    words = ["bash", "-c", script, "bash", "lightd", *typed.split(" ")]
    assert output(*words, cwd=tmp_path, env={"PATH": os.defpath}) == offered + "\n"
