#!/bin/bash
# Removes everything that install.sh added, but for the config and the state.
set -euo pipefail

if [ "$(id -u)" != 0 ]; then
    echo "lightd: uninstalling needs root: sudo make uninstall" >&2
    exit 1
fi
systemctl --quiet disable --now lightd.socket lightd.service 2>/dev/null || true
rm -rf /opt/lightd
rm -f /usr/local/bin/lightd /etc/sysusers.d/lightd.conf /etc/systemd/system/lightd.{service,socket}
systemctl daemon-reload
systemctl reset-failed lightd.service 2>/dev/null || true
# The ids are free for other users now, so nothing may stay in their name.
for kept in /etc/lightd /var/lib/lightd; do
    [ ! -d $kept ] || ! id lightd &>/dev/null ||
        find $kept \( -user lightd -o -group lightd \) -exec chown -h root:root {} +
done
! id lightd &>/dev/null || userdel lightd 2>/dev/null
! getent group lightd >/dev/null || groupdel lightd
echo "lightd is removed. /etc/lightd and /var/lib/lightd are kept."
