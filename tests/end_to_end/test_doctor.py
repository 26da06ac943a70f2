import json
import os
import shutil
import subprocess
import sys

import pytest

from tests.pi import eventually
from tests.support import strip

CONFIG_TXT, CMDLINE_TXT = "boot/firmware/config.txt", "boot/firmware/cmdline.txt"
USED = (
    b"# caf\xe9\r\ndtparam=audio=on\r\n#dtparam=spi=on\r\ndtoverlay=vc4-kms-v3d\r\n"
    b"[cm4]\r\notg_mode=1\r\n[pi5]\r\ndtparam=spi=on"
)


def findings(pi, config=None):
    done = pi.run("doctor", "--json", config=config)
    found = json.loads(done.stdout)
    assert all(it.keys() == {"check", "level", "message", "fix"} for it in found)
    assert all(it["fix"] for it in found if it["level"] != "ok")
    assert done.returncode == any(it["level"] == "error" for it in found)
    return "\n".join(f"{it['level']}: {it['message']}. {it['fix']}" for it in found if it["fix"])


def test_a_healthy_pi_has_no_complaint(pi):
    assert "not running" in findings(pi, strip())
    pi.start()
    assert findings(pi) == ""


@pytest.mark.parametrize(
    ("board", "keys", "files", "words"),
    [
        ("pi4", {}, {}, "core_freq=500 and core_freq_min=500"),
        ("pi4", {}, {CONFIG_TXT: "hdmi_enable_4kp60=1\n"}, "core_freq_min=550"),
        ("zero", {}, {}, "core_freq=250"),
        ("pi3", {"device": "/dev/spidev1.0"}, {}, "SPI1 has no DMA"),
        ("pi4", {}, {CONFIG_TXT: "core_freq=250\ncore_freq_min=500"}, "Add core_freq=500 and"),
        ("pi5", {}, {"proc/cmdline": "overlayroot=tmpfs rootwait\n"}, "lost at each reboot"),
        ("pi5", {"pixels": 0}, {}, "error: "),
        ("pi5", {"pixels": 200}, {}, "no current limit"),
        ("pi5", {"clock_hz": 2_400_000}, {}, "T0H is 420 ns"),
        ("pi5", {}, {"sys/class/spi_master/spi0/spi0.1/modalias": "spi:ads7846\n"}, "ads7846"),
        ("pi5", {"pixels": 999}, {}, "Add spidev.bufsiz=16384"),
        ("pi5", {"pixels": 999}, {CMDLINE_TXT: "a spidev.bufsiz=65536\n"}, "has not booted since"),
        ("pi5", {}, {CMDLINE_TXT: "a\nspidev.bufsiz=65536\n"}, "second line"),
        ("pi5", {}, {CMDLINE_TXT: "a spidev.bufsiz = 65536\n"}, "has spaces"),
        ("pi5", {}, {"boot/cmdline.txt": "spidev.bufsiz=65536\n"}, "it is in /boot/cmdline.txt"),
    ],
)
def test_each_finding_has_its_fix(make_pi, board, keys, files, words):
    pi = make_pi(board)
    for path, content in files.items():
        pi.lay(path, content)
    assert words in findings(pi, strip(**keys))


def test_the_core_clock_matters_only_to_one_wire_strips_and_the_daemon_says_so_too(make_pi):
    pi = make_pi("pi4")
    assert "core clock" not in findings(pi, strip(chip="lc8822"))
    (warning,) = pi.start(strip()).status()["warnings"]
    assert warning in pi.log
    assert findings(pi) == f"warning: {warning}"


def test_the_daemon_remembers_a_dip_in_voltage_and_warns_of_an_overlay_root(pi):
    pi.lay("sys/class/hwmon/hwmon1/name", "rpi_volt\n")
    alarm = pi.lay("sys/class/hwmon/hwmon1/in0_lcrit_alarm", "0\n")
    firmware = pi.root / "sys/devices/platform/soc/soc:firmware"
    firmware.mkdir(parents=True)
    os.mkfifo(firmware / "get_throttled")  # whoever reads it hangs
    pi.lay("proc/cmdline", "overlayroot=tmpfs\n")
    lights = pi.start(strip(), "--state-dir", pi.dir)
    (warning,) = lights.status()["warnings"]
    assert "lost at each reboot" in warning
    alarm.write_text("1\n")
    eventually(lambda: "under-voltage" in pi.log)
    alarm.write_text("0\n")
    assert "under-voltage since lightd started" in findings(pi)


def test_fix_asks_keeps_a_backup_and_changes_nothing_the_second_time(make_pi):
    pi = make_pi("pi4", "--no-spi")
    config_txt, cmdline = pi.lay(CONFIG_TXT, USED), pi.lay(CMDLINE_TXT, "root=/dev/sda2 rootwait")
    for answer in ("n\n", ""):
        done = pi.run("doctor", "--fix", config=strip(pixels=1000), input=answer)
        assert (done.returncode, config_txt.read_bytes()) == (1, USED)
        assert "+dtparam=spi=on" in done.stdout
    assert pi.run("doctor", "--fix", input="y\n").returncode == 0
    assert config_txt.read_bytes() == USED + (
        b"\r\n\r\n# Added by `lightd doctor --fix`\r\n[all]\r\ndtparam=spi=on\r\n"
        b"[pi4]\r\ncore_freq=500\r\ncore_freq_min=500\r\n[all]\r\n"
    )
    assert cmdline.read_text() == "root=/dev/sda2 rootwait spidev.bufsiz=16384"
    files = {path.name: path.read_bytes() for path in config_txt.parent.iterdir()}
    assert (len(files), files["config.txt.lightd-backup"]) == (4, USED)
    assert "nothing to change" in pi.run("doctor", "--fix", "--yes").stdout
    assert {path.name: path.read_bytes() for path in config_txt.parent.iterdir()} == files


def reboot(pi, make_pi, *options):
    """Another Pi, started from this one's card."""
    after = make_pi(*options)
    shutil.copytree(pi.root / "boot", after.root / "boot")
    after.lay("proc/cmdline", (pi.root / CMDLINE_TXT).read_text())
    after.config.write_text(pi.config.read_text())
    return after


def test_the_clock_is_called_held_only_after_the_reboot_and_under_a_filter_that_applies(make_pi):
    pi = make_pi("cm0")
    pi.run("doctor", "--fix", "--yes", config=strip())
    assert "[cm0]\ncore_freq=250\n" in (pi.root / CONFIG_TXT).read_text()
    said = pi.run("doctor").stdout
    assert ("until the next reboot" in said, "is held" in said) == (True, False)
    assert "is held at 250 MHz" in reboot(pi, make_pi, "cm0").run("doctor").stdout


def test_a_misspelled_buffer_size_is_forgotten_once_the_right_one_is_in_effect(pi, make_pi):
    pi.lay(CMDLINE_TXT, "rootwait spidev.bufsize=32768\n")
    assert "misspelled" in pi.run("doctor", "--fix", "--yes", config=strip(pixels=600)).stdout
    assert "bufsiz" not in findings(reboot(pi, make_pi, "pi5", "--bufsiz", 12288))


def test_fix_frees_gpio7_for_the_bus_whose_clock_it_is(make_pi):
    pi = make_pi("pi4", "--no-spi")
    config_txt = pi.lay(CONFIG_TXT, "force_turbo=1\n")
    shelf = strip("shelf", device="/dev/spidev4.0")
    done = pi.run("doctor", "--fix", "--yes", config=strip(device="/dev/spidev0.1") + shelf)
    assert (done.returncode, config_txt.read_text()) == (1, "force_turbo=1\n")
    assert pi.run("doctor", "--fix", "--yes", config=strip() + shelf).returncode == 0
    assert config_txt.read_text().endswith("[all]\ndtoverlay=spi0-1cs\ndtoverlay=spi4-1cs\n")


def test_fix_touches_neither_file_if_one_does_not_look_right(make_pi):
    pi = make_pi("pi4")
    config_txt = pi.lay(CONFIG_TXT, USED)
    pi.lay(CMDLINE_TXT, "root=/dev/sda2".encode("utf-16"))
    done = pi.run("doctor", "--fix", "--yes", config=strip(pixels=1000))
    assert (done.returncode, "left alone" in done.stderr, config_txt.read_bytes()) == (
        1,
        True,
        USED,
    )


@pytest.mark.parametrize(("board", "percent"), [("pi4", 40), ("pi3", 62)])
def test_the_daemon_notices_a_slow_clock(make_pi, board, percent):
    pi = make_pi(board, "--clock-percent", percent)
    lights = pi.start(strip(pixels=200, refresh_s=0.001))
    slow = eventually(lambda: [w for w in lights.status()["warnings"] if "clock is slow" in w])
    assert "core_freq" in slow[0]
    assert "clock is slow" in pi.log


def test_a_busy_machine_does_not_set_it_off(pi):
    lights = pi.start(strip(pixels=60), prefix=["nice", "-n", "10"])
    spin = "import time\nend = time.time() + 20\nwhile time.time() < end: pass"
    hogs = [subprocess.Popen([sys.executable, "-c", spin]) for _ in range(4)]
    try:
        for _ in range(300):
            lights.frame(["red"], wait=True)
    finally:
        for hog in hogs:
            hog.kill()
            hog.wait()
    assert lights.status()["warnings"] == []
