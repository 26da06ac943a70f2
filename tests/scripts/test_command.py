"""`lightd exec` itself: what the program is handed, and what is said when it cannot start."""

import ast
import json
import os
import signal
import subprocess
import sys

import pytest

from lightd.cli.exec import STAND_INS
from tests.pi import LIGHTD
from tests.support import ROOT

FOLDER = ROOT / "lightd/stand-ins"


def lightd_exec(stage, *words, cwd=None, input="", **env):
    command = [LIGHTD, "exec", *map(str, words)]
    env = {name: str(value) for name, value in (stage.env | env).items() if value is not None}
    return subprocess.run(command, env=env, cwd=cwd, input=input, capture_output=True, text=True)


def test_arguments_input_environment_and_status_are_the_programs(stage):
    code = (
        "import json, os, sys; print(json.dumps([sys.argv[1:], input(), {**os.environ}])); exit(7)"
    )
    words = ["-c", "--target", "nowhere", "--help", "--", "two words", ""]
    options = ["--socket", stage.socket.name, "--target", "RGBW"]
    unset = dict.fromkeys(["LIGHTD_SOCKET", "OPENBLAS_NUM_THREADS"])
    program = [sys.executable, "-c", code, *words]
    done = lightd_exec(
        stage, *options, *program, cwd=stage.dir, input="typed", PYTHONPATH="/mine", **unset
    )
    arguments, typed, env = json.loads(done.stdout)
    assert (done.returncode, done.stderr, arguments, typed) == (7, "", words, "typed")
    assert env["PYTHONPATH"].split(os.pathsep) == [STAND_INS, "/mine"]
    assert env["LIGHTD_SOCKET"] == str(stage.socket)
    assert set(env) - set(stage.env) <= {"PYTHONPATH", "LIGHTD_EXEC_TARGET", "LC_CTYPE"}


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGPIPE])
def test_a_signal_ends_the_program_as_it_would_alone(stage, number):
    assert lightd_exec(stage, "sh", "-c", f"kill -{number:d} $$").returncode == -number


@pytest.mark.parametrize(
    ("words", "status", "said"),
    [
        (["--socket", "none", "true"], 69, "lightd is not running at"),
        (["--target", "matrx", "true"], 1, 'did you mean "matrix"'),
        (["sudo", "python3", "a.py"], 2, "`sudo lightd exec"),
        (["--socket", "none", "/usr/bin/sudo", "-E", "true"], 2, "`sudo lightd exec"),
        (["no-such\nprogram"], 127, 'cannot run "no-such\\nprogram": No such file'),
        ([""], 126, 'cannot run ""'),
        (["a.py"], 127, "`lightd exec python3 a.py`"),
        (["./a.py"], 126, "`lightd exec python3 ./a.py`"),
        ([sys.executable, "-uI", "a.py"], 0, "with -uI, Python ignores the stand-ins"),
        ([sys.executable, "-u", "old/a.py", "-E"], 0, "old/blinkt.py before lightd's blinkt"),
    ],
)
def test_trouble_is_one_clear_line(stage, tmp_path, words, status, said):
    (tmp_path / "old").mkdir()
    for name in ("a.py", "old/blinkt.py"):
        (tmp_path / name).touch()
    (tmp_path / "old/a.py").write_text("import blinkt")
    done = lightd_exec(stage, *words, cwd=tmp_path)
    (line,) = done.stderr.splitlines()
    assert line.startswith("lightd: ") and said in line
    assert done.returncode == status


def test_the_stand_ins_need_only_the_standard_library_of_python_3_7():
    own = {path.stem for path in FOLDER.iterdir()}
    assert not own & sys.stdlib_module_names
    for path in FOLDER.rglob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_text(), feature_version=(3, 7))))
        used = [it.name for node in nodes if isinstance(node, ast.Import) for it in node.names]
        used += [it.module for it in nodes if isinstance(it, ast.ImportFrom) and not it.level]
        assert {name.partition(".")[0] for name in used} <= own | sys.stdlib_module_names


def test_nothing_is_shadowed_outside_the_command():
    code = "import lightd.cli.exec, rpi_ws281x; print(rpi_ws281x.__file__)"
    assert "site-packages/rpi_ws281x" in subprocess.getoutput(f"{sys.executable} -c '{code}'")
