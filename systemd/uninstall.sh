#!/bin/bash
# Removes everything that install.sh added, but for the config and the state.
set -euo pipefail

if [ "$(id -u)" != 0 ]; then
    echo "lightd: uninstalling needs root: sudo make uninstall" >&2
    exit 1
fi
if [ -e /usr/lib/systemd/system/lightd.service ]; then
    echo "lightd: this one came from the Debian package; remove it with: sudo apt remove lightd" >&2
    exit 1
fi
sh "$(dirname "$0")/remove-venv.sh"
sh "$(dirname "$0")/devices.sh"
rm -f /boot/lightd-fix.txt
# The ids are free for other users now, so nothing may stay in their name.
for kept in /etc/lightd /var/lib/lightd; do
    [ ! -d $kept ] || ! id lightd &>/dev/null ||
        find $kept \( -user lightd -o -group lightd \) -exec chown -h root:root {} +
done
! id lightd &>/dev/null || userdel lightd 2>/dev/null
! getent group lightd >/dev/null || groupdel lightd
echo "lightd is removed. /etc/lightd and /var/lib/lightd are kept."
