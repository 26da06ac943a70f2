import json
import os
import re
import shutil
import socket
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


HELD = "dtparam=spi=on\ncore_freq=500\ncore_freq_min=500\n"
MODEL, COMPATIBLE = "proc/device-tree/model", "proc/device-tree/compatible"


@pytest.mark.parametrize("files", [{CONFIG_TXT: HELD}, {MODEL: "", COMPATIBLE: ""}])
def test_it_measures_the_clock_whatever_the_files_say_and_sends_only_zeros(make_pi, files):
    pi = make_pi("pi4")
    for path, content in files.items():
        pi.lay(path, content)
    assert pi.run("doctor", config=strip()).returncode == 0
    (pi.dir / "clock").write_text("40")
    done = pi.run("doctor")
    assert (done.returncode, "ok      core_clock" in done.stdout) == (1, False)
    assert re.search(r"error +core_clock .* take 2\.[5-9] times as long", done.stdout)
    sent = [line.split()[-1] for line in (pi.dir / "wire.log").read_text().splitlines()]
    assert set("".join(sent)) == {"0"}


def test_six_bits_make_an_idle_clock_no_fault_and_the_hold_is_still_offered(make_pi):
    pi = make_pi("pi3", "--clock-percent", 62)
    done = pi.run("doctor", config=strip())
    assert (done.returncode, "white" in done.stdout, "1008 ns" in done.stdout) == (0, False, True)
    pi.run("doctor", "--fix", "--yes")
    assert "[pi3]\ncore_freq=250\n" in (pi.root / CONFIG_TXT).read_text()


def test_fix_does_not_switch_a_bus_on_over_a_sound_card(make_pi):
    pi = make_pi("pi5", "--no-spi")
    config_txt = pi.lay(CONFIG_TXT, "dtoverlay=hifiberry-dac\n")
    text = strip(device="/dev/spidev1.0") + strip("hat", pin=21)
    done = pi.run("doctor", "--fix", "--yes", config=text)
    assert (done.returncode, config_txt.read_text()) == (1, "dtoverlay=hifiberry-dac\n")
    assert re.search('"desk" needs GPIO18, .* to dtoverlay=hifiberry-dac', done.stdout)


def test_a_bus_that_got_no_dma_is_named_and_gets_no_3_bit_pattern(make_pi):
    found = findings(make_pi("pi5", "--no-dma", 0), strip(pixels=300, max_ma=900))
    assert "Add spidev.bufsiz=8192" in found
    assert "SPI0 got no DMA channel" in found
    assert "SPI0 got no DMA channel" in findings(make_pi("pi4", "--no-dma", 0), strip())
    for pixels in (4, 300):  # which no larger buffer would help
        found = findings(make_pi("pi4"), strip(pin=20, pixels=pixels))
        assert re.search("error: .* got white", found)


def test_another_makers_board_gets_no_pins_overlays_or_clean_bill(make_pi):
    pi = make_pi("pi4")
    pi.lay(MODEL, "OrangePi Zero3\0")
    pi.lay(COMPATIBLE, "xunlong,orangepi-zero3\0allwinner,sun50i-h618\0")
    text = strip() + strip("shelf", device="/dev/spidev2.0")
    said = pi.run("doctor", "--fix", "--yes", config=text).stdout + pi.run("check").stdout
    assert re.findall("GPIO|dtoverlay|dtparam|within the datasheet", said) == []
    assert "is not a Raspberry Pi" in said


def test_fix_writes_updates_and_removes_the_overlay_of_a_strip_on_pio(pi, make_pi):
    line = "dtoverlay=ws2812-pio,gpio=18,num_leds={},brightness=0,dev_name=leds-gpio18"
    assert pi.run("doctor", "--fix", "--yes", config=strip(pin=18)).returncode == 0
    assert f"[pi5]\n{line.format(4)},rgbw\n" in (pi.root / CONFIG_TXT).read_text()
    assert "Reboot, since" in findings(pi)
    pi = reboot(pi, make_pi, "pi5")
    assert "ok      pio         /dev/leds-gpio18" in pi.run("doctor").stdout
    config_txt = pi.root / CONFIG_TXT
    before = config_txt.read_text()
    done = pi.run("doctor", "--fix", "--yes", config=strip(chip="ws2812b", pixels=9, pin=18))
    assert "it has 4 pixels, not 9; it has 4 dies a pixel, not 3" in done.stdout
    assert config_txt.read_text() == before.replace(f"{line.format(4)},rgbw", line.format(9))
    pi.run("doctor", "--fix", "--yes", config=strip())
    assert f"\n#{line.format(9)}\n" in config_txt.read_text()


def test_it_names_an_old_kernel_and_leaves_other_overlays_alone(make_pi):
    pi = make_pi("pi5", "--kernel", "6.12.47+rpt-rpi-2712")
    theirs = "dtoverlay=ws2812-pio,gpio=4\n[pi4]\ndtoverlay=ws2812-pio,gpio=18\n[all]\n"
    config_txt = pi.lay(CONFIG_TXT, f"{theirs}dtoverlay=ws2812-pio,gpio=18 # hat\n")
    done = pi.run("doctor", "--fix", "--yes", config=strip(chip="ws2812b", pixels=60, pin=18))
    assert (done.returncode, "too old" in done.stdout, "is 255" in done.stdout) == (1, True, True)
    ours = "dtoverlay=ws2812-pio,gpio=18,num_leds=60,brightness=0,dev_name=leds-gpio18"
    assert config_txt.read_text() == f"{theirs}{ours} # hat\n"
    assert "Move the data wire to GPIO10" in findings(make_pi("pi4"), strip(pin=18))


def test_loopback_asks_first_and_tells_a_missing_wire_and_a_slow_clock(make_pi):
    pi = make_pi("pi4", "--clock-percent", 40)
    done = pi.run("doctor", "--loopback", config=strip(), input="\n")
    assert "GPIO10 (header pin 19) to GPIO9 (header pin 21)" in done.stdout
    assert (done.returncode, (pi.dir / "wire.log").exists()) == (1, False)
    done = pi.run("doctor", "--loopback", "--json", input="y\n")
    errors = [it["message"] for it in json.loads(done.stdout) if it["level"] == "error"]
    assert (done.returncode, errors[0]) == (1, "nothing came back: MISO stayed low")
    assert re.match(r"the clock .* 2\.[5-9] ", errors[1])


def test_loopback_passes_beside_a_busy_daemon_and_reports_nothing_private(make_pi):
    pi = make_pi("pi5", "--loopback")
    pi.lay("proc/cpuinfo", "Serial\t\t: 10000000c0ffee42\n")
    lights = pi.start(strip("annas-bed", pixels=200, max_ma=900))
    lights.effect("rainbow")
    done = pi.run("doctor", "--loopback", "--yes")
    report = done.stdout.partition("copy this:")[2]
    assert (done.returncode, "Raspberry Pi 5" in report) == (0, True), report
    assert re.findall(f"c0ffee42|annas|{pi.dir}", report) == []
    (status,) = lights.status()["strips"].values()
    assert ([it["name"] for it in status["layers"]], status["error"]) == (["default"], None)
    pi.env["LIGHTD_SOCKET"] = str(pi.dir / "nobody")
    assert "in use" in pi.run("doctor", "--loopback", "--yes").stderr


def test_a_service_that_waits_for_its_bus_does_not_make_the_fix_fail(make_pi):
    pi = make_pi("pi5", "--no-spi")
    pi.env["NOTIFY_SOCKET"] = str(pi.dir / "systemd")
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(pi.env["NOTIFY_SOCKET"])
        pi.start(strip() + strip("hat", pin=18))
        done = pi.run("doctor", "--fix", "--yes")
    assert (done.returncode, done.stdout.count("is failing")) == (0, 2)
