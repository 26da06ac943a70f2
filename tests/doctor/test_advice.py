"""Advice for a closed device node, and for strips that lightd cannot drive as they are named."""

import grp
import os
import pwd
import stat

import pytest

from lightd.devices import access
from lightd.errors import ConfigError, DeviceError
from tests.support import config, segment, strip

NODE, SERVICE_ID = "/dev/spidev0.0", 987


@pytest.fixture
def own(monkeypatch):
    """Gives the node an owner, a group and a mode, on a system that has the service's user."""
    service = pwd.struct_passwd(("lightd", "x", SERVICE_ID, SERVICE_ID, "", "/", ""))
    monkeypatch.setattr(pwd, "getpwnam", {"lightd": service}.__getitem__)
    real_stat = os.stat

    def give(group, mode, owner=0):
        node = os.stat_result((stat.S_IFCHR | mode, 0, 0, 1, owner, 20, 0, 0, 0, 0))
        monkeypatch.setattr(os, "stat", lambda p, **k: node if p == NODE else real_stat(p, **k))
        monkeypatch.setattr(grp, "getgrgid", lambda _: grp.struct_group((group, "x", 20, [])))

    return give


@pytest.mark.parametrize(("group", "mode"), [("dialout", 0o660), ("root", 0o600), ("spi", 0o640)])
def test_the_service_is_sent_to_the_udev_rule_and_not_to_a_login(own, monkeypatch, group, mode):
    own(group, mode)
    with pytest.raises(DeviceError, match="the service's user, lightd") as as_root:
        access.check_service_access(NODE)
    monkeypatch.setattr(os, "geteuid", lambda: SERVICE_ID)
    assert str(access.forbidden(NODE)) == str(as_root.value)
    assert ("udev" in as_root.value.fix, "$USER" in as_root.value.fix) == (True, False)


@pytest.mark.parametrize(("group", "owner"), [("spi", 0), ("dialout", SERVICE_ID)])
def test_a_person_is_sent_to_the_nodes_own_group(own, group, owner):
    own(group, 0o660, owner)
    access.check_service_access(NODE)
    assert f"sudo usermod -aG {group} $USER" in access.forbidden(NODE).fix


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (strip(chip="WS2811 400kHz"), "400 kHz mode is not supported"),
        (strip(chip="ws2811-400"), "400 kHz mode is not supported"),
        (strip(chip="ws2811", freq_hz=400000), "400 kHz mode is not supported"),
        (strip(chip="ws2811", clock_hz="400kHz"), "400 kHz mode is not supported"),
        (strip(chip="sk6812-w"), 'Write chip = "sk6812-rgb"'),
        (strip(chip="SK6812 WWW"), 'Write chip = "sk6812-rgb"'),
        (strip(chip="sk6812 warm white"), 'Write chip = "sk6812-rgb"'),
        (strip(chip="ws2812b + sk6812-rgbw"), "cannot share one wire"),
        (strip(chip="ws2812b") + segment("a", 0, 2, chip="sk6812-rgbw"), "cannot share one wire"),
        (strip(chip="ws2812b") + segment("a", 0, 2, order="GRBW"), "cannot share one wire"),
        (strip(chip="ws2812b") + strip("shelf"), "cannot share one wire"),
    ],
)
def test_an_odd_strip_gets_a_recipe_or_a_clear_no(text, words):
    with pytest.raises(ConfigError, match=words):
        config(text)
