"""The names by which the Pi may be called, and the files that hold passwords."""

import socket

import pytest

from lightd.config.load import parse_config
from lightd.config.passwords import check_passwords
from lightd.errors import ConfigError, LightdError
from lightd.inputs.web import guard
from tests.support import section, strip

HOSTS = ("lights.example.org", "flat.example.org:8443")


@pytest.fixture(autouse=True)
def porch(monkeypatch):
    files = {
        "/etc/resolv.conf": "# search old.example\nsearch Fritz.Box. flat.example\n",
        "/etc/avahi/avahi-daemon.conf": "[server]\n#host-name=foo\nhost-name=veranda\n",
    }
    monkeypatch.setattr(socket, "gethostname", lambda: "Porch")
    monkeypatch.setattr(guard, "read_text", files.get)


def config_with(text):
    return parse_config((strip() + text).encode(), "c.toml")


@pytest.mark.parametrize(
    ("host", "origin"),
    [
        ("porch.lan", "http://porch.lan"),
        ("porch.fritz.box:8080", "http://porch.fritz.box:8080"),
        ("porch.flat.example", None),
        ("Porch-2.local", "http://porch-2.local"),
        ("veranda-13.local.", None),
        ("lights.example.org:8080", "http://lights.example.org:8080"),
        ("lights.example.org", "https://lights.example.org"),
        ("lights.example.org:444", "https://lights.example.org:444"),
        ("127.0.0.1:8080", "https://lights.example.org"),
        ("flat.example.org", "https://flat.example.org:8443"),
    ],
)
def test_real_and_listed_names_are_let_in(host, origin):
    assert guard.check_site(host, origin, HOSTS) is None


@pytest.mark.parametrize(
    ("host", "origin"),
    [
        ("kitchen.lan", None),
        ("foo.local", None),
        ("porch-x.local", None),
        ("porch.old.example", None),
        ("porch.lan.site.example", None),
        ("www.lights.example.org", None),
        ("site.example", "https://lights.example.org"),
        ("lights.example.org", "https://site.example"),
        ("lights.example.org", "http://lights.example.org:1880"),
        ("lights.example.org", "ftp://lights.example.org"),
        ("porch.lan", "https://porch.lan"),
    ],
)
def test_a_strangers_name_or_page_is_told_of_the_key(host, origin):
    with pytest.raises(LightdError, match=r"`hosts` in \[web\]"):
        guard.check_site(host, origin, HOSTS)


def test_hosts_are_read_as_a_browser_sends_them():
    typed = ["HTTPS://Pi.Home.Arpa/", "pi.example.:443", "pi.example:8443", "küche.example"]
    hosts = ("pi.home.arpa", "pi.example", "pi.example:8443", "xn--kche-0ra.example")
    assert config_with(section("web", hosts=typed)).web.hosts == hosts


@pytest.mark.parametrize("name", ["*", "*.example.org", "a b", "pi/lights", "a..b", "", 7])
def test_what_is_no_name_is_a_config_error(name):
    with pytest.raises(ConfigError, match=r"web\.hosts.*pi\.home\.arpa"):
        config_with(section("web", hosts=[name]))


@pytest.mark.parametrize("table", ["web", "mqtt"])
@pytest.mark.parametrize(
    ("name", "words"), [("none", "No such file"), ("blank", "is empty"), (".", "not a file")]
)
def test_a_file_that_gives_no_password_is_refused(tmp_path, table, name, words):
    (tmp_path / "blank").write_text(" \nsecond line")
    keys = {"host": "localhost", "username": "pi"} if table == "mqtt" else {}
    config = config_with(section(table, password_file=str(tmp_path / name), **keys))
    with pytest.raises(ConfigError, match=rf"{table}\.password_file: .*{words}"):
        check_passwords(config, as_daemon=False)
