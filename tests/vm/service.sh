#!/bin/bash
# This tries the life of the service from `make install`. It installs, reboots and uninstalls, so
# start it with run.py alone.
# shellcheck source=tests/vm/common.sh
. tests/vm/common.sh

install_as_pi() { SUDO_USER=pi make --no-print-directory install; }

before_reboot() {
    SUDO_USER=pi make --no-print-directory -C "$old" install >/dev/null
    gather_belongings
    install_as_pi >/tmp/install.log
    ends_by_naming_setup </tmp/install.log
    forget
    belongings_are_kept
    /opt/lightd/current/bin/python -c 'import astral, gpiod, PIL, tomlkit'
    [ "$(stat -c %U /dev/spidev0.0)" = lightd ]
    ok "upgraded from the last release; the color, presets, config and effects are kept"
    systemctl --quiet is-active lightd.service lightd.socket
    [ "$(ps -o user= -p "$(pid)")" = lightd ]
    grep -q '^CapEff:\s*0*400$' "/proc/$(pid)/status"
    ok "installed; runs as lightd, which may only bind low ports; $(systemctl show -P StatusText lightd)"
    exposure_is_low

    python_lights_it
    as_pi lightd fill red
    eventually shows 00ff0000
    ok "a fill by pi reaches the kernel's spidev: $(tail -n 1 /tmp/seen); $(head -n 1 /tmp/seen)"

    useradd outsider
    refused runuser -u outsider -- lightd fill blue
    ok "an outsider is refused: $(grep 'no permission' /tmp/said)"

    install_as_pi >/dev/null
    grep -q '# mine' $config
    [ -s /etc/lightd/effects/mine.py ]
    eventually shows 00ff0000
    [ "$(find /opt/lightd -maxdepth 1 -name 'venv-*' | wc -l)" = 1 ]
    ok "installed again; config and state kept"

    cp lightd/cli/run.py /tmp/run.py
    echo 'raise SystemExit(3)' >>lightd/cli/run.py
    refused install_as_pi
    cp /tmp/run.py lightd/cli/run.py
    as_pi lightd status >/dev/null
    ok "a broken upgrade is undone: $(grep 'upgrade failed' /tmp/said)"

    before=$(pid)
    sed -i 's/^pixels = 60/pixls = 60/' $config
    refused systemctl reload lightd
    refused as_pi lightd reload
    eventually journalctl --quiet -u lightd -p err --grep 'did you mean' >/dev/null
    ok "a bad reload fails, in the journal at priority err: $(head -n 1 /tmp/said | cut -c 1-96)"
    sed -i 's/^pixls = 60/pixels = 60\nrelay = { pin = 17, off_delay_s = 1 }/' $config
    printf '[inputs.sacn]\n[inputs.opc]\n[mqtt]\nhost = "localhost"\n' >>$config
    systemctl reload lightd
    [ "$(pid)" = "$before" ]
    ok "a good reload keeps the process"

    printf '\0\0\0\3\0\0\377' | socat - TCP:127.0.0.1:7890
    eventually shows 0000ff00
    lightd status --json | python3 -c '
import json, sys
inputs = json.load(sys.stdin)["inputs"]
assert inputs["sacn"]["error"] is None and "refused" in inputs["mqtt"]["error"], inputs'
    grep -q 0100FFEF /proc/net/igmp
    ok "the sandbox lets OPC, sACN's multicast and MQTT use the network"

    eventually relay_is 1
    as_pi lightd off
    eventually relay_is 0
    as_pi lightd on
    eventually relay_is 1
    ok "the relay switches through gpiod: $(cut -d ' ' -f 3 /tmp/gpio.log | xargs)"
    sed -i '/^relay/d' $config
    systemctl reload lightd
    sleep 3

    for signal in KILL STOP; do
        before=$(pid)
        forget
        kill -$signal "$before"
        eventually restarted "$before"
        eventually shows 00ff0000
        [[ "$(history)" == *"00000000 00ff0000" ]]
        ok "after SIG$signal: black, then restarted and restored ($(history))"
    done
    journalctl --quiet -u lightd --grep 'Watchdog timeout' >/dev/null

    mv /dev/spidev0.0 /dev/away
    systemctl restart lightd
    before=$(pid)
    refused as_pi lightd fill blue
    sleep 30
    [ "$(pid)" = "$before" ]
    ok "with SPI off it waits, and clients hear why: $(head -n 1 /tmp/said | cut -c 1-80)"
    forget
    mv /dev/away /dev/spidev0.0
    eventually shows 0000ff00
    ok "a node that comes late is used, and shows what was asked for meanwhile"

    cp $config /tmp/good.toml
    echo 'oops' >>$config
    refused systemctl restart lightd
    refused as_pi lightd status
    sleep 8
    [ "$(systemctl show -P ActiveState lightd)" = failed ]
    ok "a bad config is not restarted, and clients hear why: $(head -n 1 /tmp/said | cut -c 1-60)"
    cp /tmp/good.toml $config
    as_pi lightd fill lime
    ok "once it is mended, a client starts the daemon"
    touch /root/rebooted
    systemctl reboot
    sleep 600
}

after_reboot() {
    eventually systemctl --quiet is-active lightd
    eventually shows ff000000
    [ "$(history)" = ff000000 ]
    ok "after a reboot the very first frame is the saved color"

    make --no-print-directory uninstall
    shows 00000000
    for gone in /opt/lightd /usr/local/bin/lightd /run/lightd.sock /etc/systemd/system/lightd.* \
        /etc/udev/rules.d/*lightd*; do
        [ ! -e "$gone" ]
    done
    python_has_no_lightd
    [ "$(find /dev -nouser)" = "" ]
    refused id lightd
    refused getent group lightd
    [ -s $config ]
    [ -s $state ]
    ok "uninstalled; the strip is black, and config and state remain"
}

if [ -e /root/rebooted ]; then after_reboot; else before_reboot; fi
