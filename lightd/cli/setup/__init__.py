"""`lightd setup` takes a fresh Pi to first light in one conversation.

Every question comes before the first write, so a wrong answer or Ctrl-C leaves all as it was.
"""

import os
import signal
import socket
from argparse import Namespace

from lightd.cli.doctor import REBOOT, make_edits, show_edits, show_findings
from lightd.cli.identify.questions import ask, wrapped, yes
from lightd.cli.setup.answers import CHIP_KEYS, KEYS, Answers, config_problems
from lightd.cli.setup.draft import Draft
from lightd.cli.setup.look import can_look, look
from lightd.client import Client
from lightd.config.models import Config, WebConfig
from lightd.devices.board import Board, detect_board
from lightd.devices.header import pin_words
from lightd.doctor.bootfix import Edit, plan_edits
from lightd.doctor.examine import Status, ask_daemon, examine_config, lasting_problems, socket_of
from lightd.doctor.finding import Finding
from lightd.errors import ConfigError, LightdError
from lightd.plan import data_pin
from lightd.protocol import DEFAULT_CONFIG
from lightd.text import fold, printable, quoted, some_choices

FIRST_STRIP = "desk"


def setup(arguments: Namespace) -> int:
    try:
        return _converse(arguments, detect_board())
    except KeyboardInterrupt:
        print("\nNothing was changed.")
        raise


def _converse(arguments: Namespace, board: Board) -> int:
    draft, may_ask = Draft.read(arguments.config), not arguments.yes
    draft.check_writable()
    name = _choose_strip(draft, arguments.target, may_ask)
    answers = Answers(draft, name, board, may_ask)
    _refuse_other_errors(answers)
    if may_ask:
        print(f"This sets up the strip {quoted(name)} in {printable(draft.path)}.")
        print("Enter keeps what is in brackets. Nothing is written until the end.")
    answers.ask_chip(arguments.chip)
    answers.ask_pixels(arguments.pixels)
    answers.ask_pin(arguments.pin)
    answers.ask_supply(arguments.max_ma)
    _ask_web(answers, arguments.web, may_ask)

    socket_path = socket_of(answers.draft.config(), arguments.socket)
    status = ask_daemon(socket_path)
    if may_ask and arguments.chip is None and can_look(answers, board, status):
        _offer_a_look(answers, socket_path, status)
    config = answers.draft.config()
    if problems := lasting_problems(config, board):
        raise ConfigError(*(f"{config.path}: {problem}" for problem in problems))
    edits, left = _plan_fixes(examine_config(config, board, status), board)
    _summarize(answers, board, edits)
    is_changed = answers.draft.data != draft.original
    if may_ask and (is_changed or edits) and not yes("\nMake these changes?", default=True):
        print("Nothing was changed.")
        return 1

    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
    print()
    if is_changed:
        answers.draft.write()
    print(f"{'Wrote' if is_changed else 'Nothing to change in'} {printable(draft.path)}")
    make_edits(edits)
    return _finish(answers, config, left, socket_path, bool(edits or board.just_fixed))


def _choose_strip(draft: Draft, wanted: str | None, may_ask: bool) -> str:
    written = draft.section(("strips",)) or {}
    names = {fold(name): name.strip() for name, it in written.items() if isinstance(it, dict)}
    if not names or (len(names) == 1 and wanted is None):
        return next(iter(names.values()), wanted or FIRST_STRIP)
    listed = some_choices(names.values())
    while wanted is None and may_ask:
        wanted = names.get(fold(ask(f"Which strip: {listed}?").strip('"')))
    if wanted is None or fold(wanted) not in names:
        raise LightdError("usage", f"name the strip to set up with --target: {listed}")
    return names[fold(wanted)]


def _refuse_other_errors(answers: Answers) -> None:
    """Before anyone answers in vain: those that no answer can mend."""
    mendable = ("segments.", *(f"strips.{answers.name}.{key}:" for key in (*KEYS, *CHIP_KEYS)))
    if others := [it for it in config_problems(answers.draft) if not it.startswith(mendable)]:
        raise ConfigError(*(f"{answers.draft.path}: {problem}" for problem in others))


def _ask_web(answers: Answers, wanted: bool | None, may_ask: bool) -> None:
    has_page = answers.draft.section(("web",)) is not None
    if wanted is None:
        question = "\nServe a page, so that any phone on your network can control the light?"
        wanted = yes(question, default=has_page) if may_ask else has_page
    draft = answers.draft
    answers.draft = draft.with_section(("web",)) if wanted else draft.without((), "web")


def _offer_a_look(answers: Answers, socket_path: str | None, status: Status | LightdError) -> None:
    question = "\nThe strip can be lit now. Find its chip, color order and length by what you see?"
    is_unsure = not (answers.named_chip or answers.draft.value(answers.place, "order"))
    if yes(question, default=is_unsure):
        try:
            look(answers, socket_path, status)
        except LightdError as error:
            print(wrapped(f"That did not work: {error}."))
            if not yes("Go on with your answers as they are?", default=True):
                raise LightdError("failed", "nothing was changed") from None


def _plan_fixes(findings: list[Finding], board: Board) -> tuple[list[Edit], list[Finding]]:
    """The edits to the boot files, and the findings that they leave."""
    complaints = [finding for finding in findings if finding.level != "ok"]
    try:
        edits = plan_edits(findings, board)
    except LightdError as error:
        print(f"\n{error}")
        return [], complaints
    if closed := [it.path for it in edits if not os.access(os.path.dirname(it.path), os.W_OK)]:
        raise LightdError("failed", f"cannot write {closed[0]}; run `sudo lightd setup`")
    return edits, [finding for finding in complaints if not finding.is_fixable]


def _summarize(answers: Answers, board: Board, edits: list[Edit]) -> None:
    strip = answers.strip()
    pin = data_pin(strip, board)
    print(f"\nstrip   {strip.pixels} x {strip.chip.name}, order {strip.wire_order}")
    print(f"data    {strip.device if pin is None else pin_words(pin)}")
    if strip.chip.clocked and (pins := board.pins(strip.bus)):
        print(f"clock   {pin_words(pins.sclk)}")
    print(f"limit   {'none' if strip.max_ma is None else f'{strip.max_ma:.0f} mA'}")
    print(f"page    {'no' if answers.draft.section(('web',)) is None else 'yes'}")
    show_edits(edits)


def _finish(
    answers: Answers, config: Config, left: list[Finding], socket_path: str | None, fixed: bool
) -> int:
    needs_reboot = fixed or any(finding.awaits_reboot for finding in left)
    left = [finding for finding in left if not finding.awaits_reboot]
    next_step = _reload(config, socket_path)
    if left:
        print("\nThe doctor also says:")
        show_findings(left)
    has_errors = any(finding.level == "error" for finding in left)
    print()
    if has_errors:
        print("Mend the errors above, then run `sudo lightd setup` again.")
    if needs_reboot:
        print(f"{REBOOT}\nThen `lightd on` lights the strip.")
    elif not has_errors:
        print(f"No reboot is needed. {next_step}")
    if not (answers.named_chip or answers.draft.value(answers.place, "order")):
        print("With the strip connected, `sudo lightd setup` again finds its chip by what you see.")
    if config.web:
        print(f"The page will be at {_page_address(config.web)}")
    return int(has_errors)


def _reload(config: Config, socket_path: str | None) -> str:
    """Has a daemon that runs from this file read it again. Gives what its user does next."""
    start = "sudo systemctl restart lightd"
    if os.path.realpath(config.path) != os.path.realpath(DEFAULT_CONFIG):
        start = f"lightd run -c {printable(config.path)}"
    try:
        with Client(socket_path) as daemon:
            if os.path.realpath(daemon.status()["config"]) == os.path.realpath(config.path):
                daemon.reload()
                return "lightd runs with this config: `lightd on` lights the strip."
    except LightdError as error:
        if error.code != "unavailable":
            return f"lightd has not taken the config ({error}). Run `{start}`."
    return f"Start lightd with `{start}`; then `lightd on` lights the strip."


def _page_address(web: WebConfig) -> str:
    host = web.bind
    if host == "0.0.0.0":
        host = f"{socket.gethostname().partition('.')[0]}.local"
    return f"http://{host}{'' if web.port == 80 else f':{web.port}'}/"
