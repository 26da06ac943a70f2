"""Prints the bash completion, from the argument parser."""

import argparse
import shlex
from collections.abc import Iterator

from lightd.cli.arguments import build_parser

SCRIPT = """\
# bash completion for lightd
_lightd() {{
    local current=${{COMP_WORDS[COMP_CWORD]}} command= option= given=0 word offer=()
    for word in "${{COMP_WORDS[@]:1:COMP_CWORD-1}}"; do
        if [[ $option ]]; then
            [[ $word == = ]] || option=
        elif [[ $word == -* ]]; then
            case $word in {with_value}) option=$word ;; esac
        elif [[ $command ]]; then
            given=$((given + 1))
        else
            command=$word
        fi
    done
    [[ $option && $current == = ]] && current=
    [[ $option || $current != -* ]] || option=-
    case "$command ${{option:-$given}}" in
{cases}
    esac
    COMPREPLY=()
    [[ ${{offer[0]-}} != -[dfc] ]] || compopt -o filenames 2>/dev/null
    ((${{#offer[@]}} == 0)) || mapfile -t COMPREPLY < <(compgen "${{offer[@]}}" -- "$current")
}}
complete -F _lightd lightd"""


def words(listed) -> str:
    return f"-W {shlex.quote(' '.join(map(str, listed)))}"


def values(action: argparse.Action) -> str:
    """The arguments to compgen that list what this one takes."""
    if action.choices:
        return words(action.choices)
    return {"FILE": "-f", "PATH": "-f", "DIR": "-d"}.get(action.metavar, "")


def cases(name: str, parser: argparse.ArgumentParser) -> Iterator[tuple[str, str]]:
    """A place is an option that awaits its value, a dash, or the number of a positional."""
    yield f'"{name} -"', words(flag for it in parser._actions for flag in it.option_strings)
    for action in parser._actions:
        yield from ((f'"{name} {flag}"', values(action)) for flag in action.option_strings)
    for number, action in enumerate(it for it in parser._actions if not it.option_strings):
        if action.nargs == argparse.REMAINDER:
            yield f'"{name} {number}"', "-c"
            yield f'"{name} "[0-9]*', "-f"
        else:
            yield f'"{name} {number}"', values(action)


def script(top: argparse.ArgumentParser) -> str:
    (commands,) = (it.choices for it in top._actions if it.dest == "command")
    parsers = {"": top, **commands}
    actions = [action for parser in parsers.values() for action in parser._actions]
    with_value = {flag for it in actions if it.nargs != 0 for flag in it.option_strings}
    found = [case for name, parser in parsers.items() for case in cases(name, parser)]
    return SCRIPT.format(
        with_value=" | ".join(sorted(with_value)),
        cases="\n".join(f"    {place}) offer=({offer}) ;;" for place, offer in found if offer),
    )


if __name__ == "__main__":
    print(script(build_parser()))
