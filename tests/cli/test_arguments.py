"""What the words of a command line are read as."""

import shlex

import pytest

from lightd.cli.arguments import COMMANDS, parse_arguments


@pytest.mark.parametrize(
    ("line", "key", "value"),
    [
        ("brightness 10%", "level", (0.1, False)),
        ("brightness +10%", "level", (0.1, True)),
        ("brightness -10%", "level", (-0.1, True)),
        ("brightness --fade 1 -.1", "level", (-0.1, True)),
        ("--socket s brightness -0,1 --target a", "level", (-0.1, True)),
        ("brightness 12,5%", "level", (0.125, False)),
        ("brightness -0", "level", (0, True)),
        ("off --fade 30m", "fade", 1800),
        ("off --fade 1,5", "fade", 1.5),
        ("fill red --ttl 500ms", "ttl", 0.5),
        ("test dies --seconds 2min", "seconds", 120),
        ("watch --fps 12,5Hz", "fps", 12.5),
        ("fill red --pixels 0", "pixels", (0, 1)),
        ("fill red --pixels 10-19", "pixels", (10, 10)),
        ("fill --target a warm white", "color", ["warm", "white"]),
        ("effect --speed 0,5 fire", "effect", "fire"),
        ("preset apply --fade 2 movie night", "preset", ["movie", "night"]),
        ("preset save -- -18°", "preset", ["-18°"]),
        ("exec --target a ./b --target c -h", "program", ["./b", "--target", "c", "-h"]),
        ("exec -- ./b -- c", "program", ["./b", "--", "c"]),
    ],
)
def test_what_people_type(line, key, value):
    assert getattr(parse_arguments(shlex.split(line)), key) == value


@pytest.mark.parametrize(
    ("line", "fix"),
    [
        ("brightness +10", "did you mean +10%"),
        ("brightness 101%", "0% to 100%"),
        ("brightness half", "40%"),
        ("off --fade 2A", "500ms"),
        ("off --fade -1s", "not from 0"),
        ("off --fade 25h", "86400 s"),
        ("off --fade 1,500", "1500 or 1.5"),
        ("fill red --pixels 19-10", "write 10-19"),
        ("fill red --pixels 1,3", "3 or 10-19"),
        ("fill red --pixels -1", "counting from 0"),
        ("fill", "in quotes"),
        ("on now", "unrecognized"),
        ("preset list --all", "unrecognized"),
        ("exec", "name a program"),
    ],
)
def test_a_mistake_gets_its_fix(line, fix, capsys):
    with pytest.raises(SystemExit, match="2"):
        parse_arguments(line.split())
    assert fix in capsys.readouterr().err


@pytest.mark.parametrize(
    ("typed", "ending"), [("40\x1d", "(did you mean 40%?)"), ("252%", "0% to 100%")]
)
def test_a_percentage_is_offered_for_a_bare_number_alone(typed, ending, capsys):
    with pytest.raises(SystemExit, match="2"):
        parse_arguments(["brightness", typed])
    assert capsys.readouterr().err.endswith(ending + "\n")


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        parse_arguments([command, "--help"])
    assert f"usage: lightd {command}" in capsys.readouterr().out
