#!/bin/bash
# This tries what an owner does with the package: setup, a script at boot, devices, a schedule.
# It changes the system and reboots, so start it with run.py alone.
# shellcheck source=tests/vm/common.sh
. tests/vm/common.sh

nodes() { stat -c %U:%G /dev/spidev0.0 /dev/gpiochip0 | xargs; }

# Runs `sudo lightd setup` as pi in a terminal. The arguments are questions, each with its answer.
converse() {
    python3 - "$@" <<'SCRIPT'
import pexpect, sys
setup = pexpect.spawn("runuser -u pi -- sudo lightd setup", encoding="utf-8", timeout=60)
setup.logfile_read = sys.stdout
for question, answer in zip(sys.argv[1::2], sys.argv[2::2]):
    setup.expect(question.replace(" ", r"\s+"))
    setup.sendline(answer)
setup.expect(pexpect.EOF)
SCRIPT
}

install_where_the_devices_are_roots() {
    rm /etc/udev/rules.d/99-pi.rules
    chown root:root /dev/spidev* /dev/gpiochip*
    chmod 600 /dev/spidev* /dev/gpiochip*
    apt_as_pi install "$new_deb"
    as_pi lightd fill red
    eventually shows 00ff0000
    ok "with no rule of the system's, the service opens its devices: $(nodes)"
    echo 'SUBSYSTEM=="spidev|gpio", GROUP="dialout", MODE="0660"' >/etc/udev/rules.d/99-ubuntu.rules
}

run_setup() {
    echo '# mine' >>$config
    cp $config /tmp/before.toml
    converse 'Which chip' ws2812b 'How many' $'\003'
    cmp $config /tmp/before.toml
    converse 'Which chip' sk6812-rgbw 'How many' 60 'Which GPIO' '' 'How much current' 4A \
        'Serve a page' y 'what you see' n 'Make these changes' y 'The page will be at' ''
    grep -q '# mine' $config
    [ "$(stat -c %U:%a $config)" = root:644 ]
    as_pi lightd status --json | grep -q '"max_ma": 4000'
    eventually curl -fs -o /dev/null localhost/
    ok "sudo lightd setup in a terminal: Ctrl-C writes nothing, and the answers reach the service"
    as_pi sudo lightd setup --no-web --yes >/dev/null
    refused curl -fs localhost/
    as_pi lightd on --color red
    eventually shows 00ff0000
    ok "setup by flags, and first light"
    refused as_pi sudo lightd doctor --loopback --yes
    forget # its frames are not the strip's
    as_pi lightd fill lime
    eventually shows ff000000
    ok "a loopback test with no wire fails, and the service goes on: $(grep -m 1 -i 'came back' /tmp/said)"
}

start_a_script_as_the_manual_says() {
    install -d -o pi /home/pi/lights
    cat >/home/pi/lights/strandtest.py <<'SCRIPT'
import time
from rpi_ws281x import Color, PixelStrip
strip = PixelStrip(60, 18)
strip.begin()
try:
    while True:
        strip[:] = Color(1, 2, 3)
        strip.show()
        time.sleep(0.5)
except KeyboardInterrupt:
    strip[:] = 0
    strip.show()
SCRIPT
    # shellcheck disable=SC2016
    sed -n '/^```ini/,/^```$/{/^```/!p}' docs/scripts.md >/etc/systemd/system/lights.service
    systemctl --quiet enable --now lights
    eventually shows 02010300
    before=$(systemctl show -P MainPID lights)
    systemctl restart lightd
    forget
    eventually shows 02010300
    [ "$(systemctl show -P MainPID lights)" = "$before" ]
    ok "the manual's unit runs a script as $(ps -o user= -p "$before"), across a restart of lightd"
}

stop_the_script() {
    eventually shows 02010300
    [ "$(systemctl show -P NRestarts lights)" = 0 ]
    [ "$(nodes)" = "lightd:dialout lightd:dialout" ]
    ok "after a reboot the script runs at its first try, and dialout keeps its devices: $(nodes)"
    systemctl --quiet disable --now lights
    eventually shows 00000000
    [ "$(systemctl show -P Result lights)" = success ]
    ok "stopped, it clears the strip"
}

press_a_button() {
    printf '[buttons.wall]\npin = 22\n' >>$config
    as_pi lightd reload
    as_pi lightd fill red
    eventually shows 00ff0000
    echo 22 0 >/proc/gpio.set
    sleep 0.2
    echo 22 1 >/proc/gpio.set
    eventually shows 00000000
    ok "a button reaches the service through the kernel's GPIO device"
}

step_the_clock_past_an_entry() {
    printf '[schedule.dusk]\nat = "%s"\ncolor = "blue"\n' "$(date -d '2 hours' +%H:%M)" >>$config
    as_pi lightd reload
    date -s '3 hours' >/dev/null
    eventually shows 0000ff00
    ok "the service hears the clock step, and fires the entry that it has passed"
}

# With the user and the groups of the running service, and under its device policy.
as_the_service() {
    local cgroup
    cgroup=/sys/fs/cgroup$(systemctl show -P ControlGroup lightd)
    sh -c 'echo $$ >"$0/cgroup.procs"; exec "$@"' "$cgroup" \
        setpriv --reuid lightd --regid lightd --groups spi,gpio "$@"
}

add_a_pio_device_late() {
    printf '[strips.hat]\nchip = "ws2812b"\npixels = 4\npin = 18\n' >>$config
    systemctl restart lightd
    modprobe pio
    eventually as_pi lightd fill blue --target hat 2>/dev/null
    eventually grep -q 0000ff00 /sys/module/pio/parameters/first
    chmod 666 /dev/ttyS1
    refused as_the_service sh -c ': </dev/ttyS1'
    grep -q 'not permitted' /tmp/said
    ok "the service drives a PIO device that comes late, and may open no other kind of device"
}

if [ ! -e /root/rebooted ]; then
    install_where_the_devices_are_roots
    run_setup
    start_a_script_as_the_manual_says
    touch /root/rebooted
    systemctl reboot
    sleep 600
fi
stop_the_script
add_a_pio_device_late
press_a_button
step_the_clock_past_an_entry
