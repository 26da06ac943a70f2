"""Each release, whole and unchanged, so that these tests need no git history. They are made by:

git archive -9 -o tests/compat/0.1.0.zip ef6e46e lightd config docs/recipes
git archive -9 -o tests/compat/0.2.0.zip 5b97b77 lightd config docs/recipes
"""

import subprocess
import sys
import zipfile
from pathlib import Path

TODAYS_PYTHON = (sys.executable, "-P")  # -P: the checkout does not come first for being the cwd


class Release:
    def __init__(self, version, home):
        self.version, self.home = version, home
        with zipfile.ZipFile(Path(__file__).with_name(f"{version}.zip")) as archive:
            archive.extractall(home)
        self.python = ("env", f"PYTHONPATH={home}", *TODAYS_PYTHON)
        self.lightd = (*self.python, "-m", "lightd")
        assert output_of(*self.lightd, "--version").split()[-1] == version


def output_of(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=600, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def lacking(old, new, place=""):
    """Where `new` does not say all that `old` says. It may have more keys, and fill in a null."""
    if isinstance(old, dict) and isinstance(new, dict):
        pairs = [(key, value, new.get(key, "(missing)")) for key, value in old.items()]
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        pairs = zip(range(len(old)), old, new, strict=True)
    else:
        same = old == new or (old is None and new != "(missing)")
        return [] if same else [f"{place}: was {old!r}, is {new!r}"]
    return [line for key, was, now in pairs for line in lacking(was, now, f"{place}/{key}")]
