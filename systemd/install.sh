#!/bin/bash
# Installs or upgrades lightd as a system service. Keeps /etc/lightd and the state.
#
# Each version gets a venv of its own under /opt/lightd, and the link `current` moves to it only
# when it is whole. If the daemon ran before and the new one does not start, the link moves back.
set -euo pipefail
umask 022
cd "$(dirname "$0")/.."

home=/opt/lightd
config=/etc/lightd/lightd.toml
units=/etc/systemd/system

fail() {
    echo "lightd: $*" >&2
    exit 1
}

# Makes a venv the current one, along with the units that it came with.
activate() {
    ln -sfn "$1" $home/next
    mv -T $home/next $home/current
    install -m 644 "$1/lightd.service" "$1/lightd.socket" $units
    systemctl daemon-reload
}

# Runs on every exit: undoes an unfinished upgrade, and keeps only the venv in use.
finish() {
    if [ -z "$installed" ] && [ -n "$old" ]; then
        if [ "$(readlink $home/current)" != "$old" ]; then
            activate "$old"
            [ -z "$was_running" ] || systemctl restart lightd.service || true
        fi
        echo "lightd: the upgrade failed; the old version is still installed" >&2
    fi
    for venv in "$home"/venv-*; do
        [ "$venv" = "$(readlink $home/current)" ] || rm -rf "$venv"
    done
}

[ "$(id -u)" = 0 ] || fail "installing needs root: sudo make install"
[ -d /run/systemd/system ] || fail "systemd is not running here; try 'make demo' instead"
[ ! -e /usr/lib/systemd/system/lightd.service ] ||
    fail "the Debian package is installed; upgrade it with 'make deb', or 'sudo apt remove lightd'"
sh systemd/packages.sh gcc libc6-dev libsystemd-dev pkg-config python3-dev python3-venv
# 32-bit Pi OS takes numpy from piwheels, whose builds use the system's OpenBLAS.
[ "$(dpkg --print-architecture 2>/dev/null)" != armhf ] || sh systemd/packages.sh libopenblas0-pthread
/usr/bin/python3 -c 'import sys; sys.exit(sys.version_info < (3, 11))' ||
    fail "Python 3.11 or later is needed: use Raspberry Pi OS Bookworm or newer"

mkdir -p $home
old=$(readlink $home/current || true)
was_running=
if systemctl --quiet is-active lightd.service; then was_running=yes; fi
installed=
trap finish EXIT

echo "Building lightd; on a Pi Zero this takes a while."
new=$(mktemp -d $home/venv-XXXXXX)
chmod 755 "$new"
/usr/bin/python3 -m venv "$new"
# pip builds in the source tree, so it gets a copy: root leaves nothing in the checkout.
mkdir "$new/source"
cp -r lightd pyproject.toml README.md "$new/source"
# Compiling these takes hours on a small Pi; Pillow needs more headers, and pydantic-core Rust.
if ! "$new/bin/pip" install --quiet --disable-pip-version-check --prefer-binary \
    --only-binary numpy,pillow,pydantic-core "$new/source[pi,mqtt,web]"; then
    fail "pip failed. Check the network. If it found no numpy, Pillow or pydantic-core, there are
no wheels of them for this $(uname -m) Python. On a 32-bit Pi they come from piwheels, so /etc/pip.conf needs:
    [global]
    extra-index-url=https://www.piwheels.org/simple
On Trixie you can do without pip: make deb && sudo apt install ./lightd_*.deb"
fi
rm -r "$new/source"
cp systemd/lightd.service systemd/lightd.socket "$new"
"$new/bin/lightd" check -c config/lightd.toml >/dev/null
if [ -n "$was_running" ]; then
    "$new/bin/lightd" check -c $config >/dev/null || fail "mend $config, then install again"
fi

install -D -m 644 systemd/lightd.sysusers /etc/sysusers.d/lightd.conf
systemd-sysusers /etc/sysusers.d/lightd.conf
install -D -m 644 systemd/lightd.rules /etc/udev/rules.d/60-lightd.rules
sh systemd/devices.sh
[ -e $config ] || install -D -m 644 config/lightd.toml $config
mkdir -p /etc/lightd/effects
activate "$new"
ln -sfn $home/current/bin/lightd /usr/local/bin/lightd
# The client needs only the standard library, so the system's Python can use it from the venv.
site=$(/usr/bin/python3 -c 'import site; print(site.getsitepackages()[0])')
packages=$(echo "$new"/lib/python3*/site-packages)
mkdir -p "$site"
ln -sfnT "$home/current${packages#"$new"}/lightd" "$site/lightd" ||
    echo "lightd: $site/lightd is another copy, so Python programs will get its Client" >&2
systemctl --quiet enable lightd.socket lightd.service
systemctl start lightd.socket
if ! systemctl restart lightd.service; then
    [ -z "$was_running" ] || fail "the new version does not start; see: journalctl -u lightd"
    echo "lightd is installed, but cannot start yet. The doctor says why."
fi
installed=yes

sh systemd/join-group.sh
echo "The config is $config. The doctor's findings:"
echo
/usr/local/bin/lightd doctor || true
echo
echo "To set up a strip, run: sudo lightd setup"
