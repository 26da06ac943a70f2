#!/bin/bash
# The trials that tests/vm/run.py starts share these.
# shellcheck disable=SC2034
set -Eeuo pipefail
trap 'echo "FAILED at $BASH_SOURCE:$LINENO"; journalctl -u lightd -n 40 --no-pager' ERR

config=/etc/lightd/lightd.toml
state=/var/lib/lightd/state.json

old=/share/old
new_deb=$(echo /share/new/lightd_*.deb)
version=$(sed -n 's/^__version__ = "\(.*\)"/\1/p' lightd/__init__.py)

ok() { echo "ok: $*"; }
as_pi() { runuser -u pi -- "$@"; }
pid() { systemctl show --property MainPID --value lightd; }
restarted() { [ "$(pid)" != "$1" ] && systemctl --quiet is-active lightd; }
refused() { ! "$@" >/tmp/said 2>&1; }
relay_is() { cat /proc/gpio.log >>/tmp/gpio.log && tail -n 1 /tmp/gpio.log | grep -q " 17 $1$"; }

ends_by_naming_setup() { tail -n 1 | grep -q 'sudo lightd setup'; }
exposure_is_low() { systemd-analyze security lightd | grep -Eo 'Overall exposure.*: ([01]\.[0-9]|2\.0)'; }

# With nobody to answer, any question from dpkg is a failure.
apt_as_pi() {
    DEBIAN_FRONTEND=noninteractive SUDO_USER=pi apt-get -qq -y "$@" </dev/null >/tmp/apt.log 2>&1 ||
        { cat /tmp/apt.log && false; }
}

eventually() {
    for _ in $(seq 90); do
        "$@" && return
        sleep 1
    done
    return 1
}

# Whether every frame since `forget` is legal, and the last one starts with this pixel (GRBW).
shows() {
    cat /proc/wire.log >>/tmp/wire.log
    python3 tests/rig/wirecheck.py /tmp/wire.log --chip sk6812 --pixels 60 --show >/tmp/seen &&
        grep -q "^$1 " /tmp/seen
}

forget() { cat /proc/wire.log >/dev/null && : >/tmp/wire.log; }

# The first pixel of each frame since `forget`, without repeats.
history() {
    PYTHONPATH=tests/rig python3 -c '
import pathlib, wirecheck
for transfer in wirecheck.read_log(pathlib.Path("/tmp/wire.log")):
    print(bytes(wirecheck.decode_one_wire(transfer, 60, 4).pixels[0]).hex())' | uniq | xargs
}

# What an owner has gathered, to be found again by `belongings_are_kept` after an upgrade.
gather_belongings() {
    as_pi lightd fill cyan
    as_pi lightd preset save evening
    as_pi lightd fill yellow
    echo '# mine' >>$config
    mkdir -p /etc/lightd/effects
    printf 'import numpy\ndef draw(t, at, color):\n    return numpy.tile([1.0, 0, 1], (60, 1))\n' \
        >/etc/lightd/effects/mine.py
}

belongings_are_kept() {
    lightd status --json | grep -q "\"version\": \"$version\""
    grep -q '# mine' $config
    eventually shows ffff0000
    as_pi lightd preset apply evening
    eventually shows ff00ff00
    as_pi lightd effect mine
    eventually shows 00ffff00
    as_pi lightd fill yellow
}

python_lights_it() {
    (cd / && as_pi python3 -c 'from lightd import Client
with Client() as lights:
    lights.frame([(0, 0, 255)] * 60)')
    eventually shows 0000ff00
    ok "the system's Python imports Client"
}

python_has_no_lightd() { (cd / && refused python3 -c 'import lightd'); }
