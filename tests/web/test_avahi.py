"""The mDNS record and the Pi's name, with a real avahi in a network that has only loopback."""

import contextlib
import os
import subprocess

import pytest

from tests.pi import eventually
from tests.support import strip
from tests.web.clients import Site, own_network

BUS_CONFIG = """<busconfig><listen>unix:path={}</listen><policy context="default">
<allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/></policy></busconfig>"""


@pytest.fixture
def start():
    """Starts programs in a network of their own, to which this thread moves as well."""
    with own_network(), contextlib.ExitStack() as running:

        def start(*command, **options):
            process = subprocess.Popen(command, stderr=subprocess.DEVNULL, **options)
            running.callback(running.enter_context(process).terminate)

        yield start


def test_the_name_from_avahi_is_let_in_and_a_taken_record_is_renamed(start, pi, need):
    def start_avahi(bus, host):
        (pi.dir / f"{host}.bus").write_text(BUS_CONFIG.format(bus))
        # Both have the address 127.0.0.1, and would quarrel over it.
        settings = f"[server]\nuse-ipv6=no\nhost-name={host}\n[publish]\npublish-addresses=no\n"
        (pi.dir / f"{host}.conf").write_text(settings)
        env = os.environ | {"DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={bus}"}
        start(need("dbus-daemon"), f"--config-file={pi.dir}/{host}.bus")
        eventually(bus.exists)
        options = f"--no-drop-root --no-chroot --no-rlimits -f {pi.dir}/{host}.conf"
        own_run = f"mount -t tmpfs none /run && exec {need('avahi-daemon')} {options}"
        start("unshare", "-m", "sh", "-c", own_run, env=env)
        return env

    def records():
        words = [need("avahi-browse"), "-pt", "_wled._tcp"]
        found = subprocess.run(words, env=env, capture_output=True, text=True, timeout=30).stdout
        return {line.split(";")[3].replace(r"\032\035", " #") for line in found.splitlines()}

    env = start_avahi(pi.dir / "bus", "attic")
    site = Site(pi, strip(), port=80, wled=True)
    (name,) = eventually(records, 30)
    assert site.fetch("/", headers={"Host": "attic.local"}).status == 200
    assert site.fetch("/", headers={"Host": "cellar.local"}).status == 403

    pi.stop()
    neighbor = start_avahi(pi.dir / "other-bus", "cellar")
    start(need("avahi-publish"), "-fs", name, "_wled._tcp", "81", env=env)
    start(need("avahi-publish"), "-fs", f"{name} #2", "_wled._tcp", "82", env=neighbor)
    eventually(lambda: records() == {name, f"{name} #2"}, 30)
    site.start()
    eventually(lambda: f"{name} #3" in records(), 30)
