"""Holds the manual to the code."""

import re

import pytest

from lightd.chips import CHIPS
from lightd.cli.arguments import COMMANDS, PATTERNS
from lightd.client import Client
from lightd.config import models
from lightd.ops.fields import OPS
from tests.pi import free_port
from tests.support import ROOT, config, section, segment, strip

MANUAL = sorted((ROOT / "docs").glob("*.md"))
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *MANUAL]


def part(page, heading):
    text = (ROOT / "docs" / page).read_text()
    return text.split(f"\n## {heading}\n")[1].split("\n## ")[0]


def rows(text):
    """The cells of each table row that starts with code."""
    return [
        [cell.strip() for cell in row.split("|")] for row in re.findall(r"(?m)^\| (`.*)\|$", text)
    ]


def code(text):
    return re.findall("`([^`]+)`", text)


def keys(text):
    return [code(row[0])[0] for row in rows(text)]


@pytest.mark.parametrize(
    ("heading", "sections"),
    [
        ("`[strips.NAME]`", [models.StripConfig]),
        ("`relay = { ... }`", [models.RelayConfig]),
        ("`[segments.NAME]`", [models.SegmentConfig]),
        ("`[web]`", [models.WebConfig]),
        ("`[socket]`", [models.SocketConfig]),
        ("`[inputs.KIND]`", list(models.INPUT_MODELS.values())),
        ("`[mqtt]`", [models.MqttConfig]),
    ],
)
def test_every_config_key_is_there_once_with_its_default(heading, sections):
    text = part("config.md", heading)
    assert sorted(keys(text)) == sorted({key for it in sections for key in it.model_fields})
    for key, default, _ in rows(text):
        field = sections[0].model_fields.get(key.strip("`"))
        assert not field or field.is_required() == (default == "required")
        if field and type(field.default) in (bool, int, float, str) and key != "`mode`":
            assert str(field.default).lower() in default.lower()


def test_every_op_and_field_is_there_once():
    listed = [
        (code(op)[0], sorted(code(fields))) for op, fields, _ in rows(part("protocol.md", "Ops"))
    ]
    assert sorted(listed) == sorted((op, sorted(fields)) for op, fields in OPS.items())
    fields = {field for rules in OPS.values() for field in rules}
    assert sorted(keys(part("protocol.md", "Fields"))) == sorted(fields)


def test_every_key_of_the_status_is_there(pi):
    others = section("inputs.ddp", bind="127.0.0.1", port=free_port())
    others += section("mqtt", host="127.0.0.1", port=free_port())
    others += section("web", bind="127.0.0.1", port=free_port())
    others += section("groups.all", targets=["desk"])
    others += section("schedule.night", at="22:00", on=False) + section("buttons.wall", pin=17)
    others += section("sensors.hall", pin=27, color="red")
    lights = pi.start(strip() + segment("door", 0, 1) + others)
    lights.fill("red")
    status = lights.status()
    kinds = ("strips", "segments", "groups", "inputs", "lights", "schedule", "buttons", "sensors")
    parts = [it for kind in kinds for it in status[kind].values()]
    found = set(status).union(*parts, parts[0]["layers"][0]) - {"ok"}
    assert found == set(code(part("protocol.md", "Status"))) - {"mqtt", "web"}


def test_every_command_is_there_once_with_its_options():
    text = (ROOT / "docs/commands.md").read_text()
    listed = [(code(row[0])[0].split()[1], code(row[1])) for row in rows(text)]
    wanted = [
        (name, [it.split()[0] for it in options if it.startswith("-") and it != "--socket"])
        for name, (_, _, options) in COMMANDS.items()
    ]
    assert sorted(listed) == sorted(wanted)
    assert [it for it in PATTERNS if f"`{it}`" not in text] == []


def test_every_chip_and_client_method_is_there_once():
    listed = [
        (code(name)[0], dies, order) for name, dies, order, *_ in rows(part("timing.md", "Chips"))
    ]
    assert sorted(listed) == sorted(
        (name, " ".join(die.name for die in chip.dies), chip.order) for name, chip in CHIPS.items()
    )
    methods = [call.partition("(")[0] for call in keys((ROOT / "docs/python.md").read_text())]
    assert sorted(methods) == sorted(name for name in vars(Client) if not name.startswith("_"))


def test_the_architecture_names_every_part_and_the_readme_every_page():
    named = keys(part("architecture.md", "Parts"))
    present = [path.name + "/" * path.is_dir() for path in (ROOT / "lightd").glob("[!_]*")]
    assert sorted(named) == sorted(set(present) - {"py.typed"})
    readme = PAGES[0].read_text()
    assert [page.name for page in MANUAL if f"(docs/{page.name})" not in readme] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_configs_load(page):
    text = page.read_text()
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall("(?m)^#+ (.*)", target.read_text())
            assert anchor in [
                re.sub(r"[^\w -]", "", it.lower()).replace(" ", "-") for it in headings
            ]
    for example in re.findall("(?s)```toml\n(.*?)```", text):
        assert config(example if "[strips." in example else strip() + example).strips
