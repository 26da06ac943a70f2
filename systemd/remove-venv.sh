#!/bin/sh
# Stops and removes the lightd that install.sh put in /opt. The user, config and state stay.
set -eu

systemctl --quiet stop lightd.socket lightd.service 2>/dev/null || true
systemctl --quiet disable lightd.socket lightd.service 2>/dev/null || true
for link in /usr/local/bin/lightd /usr/local/lib/python3*/*-packages/lightd; do
    case $(readlink "$link" || true) in /opt/lightd/*) rm "$link" ;; esac
done
rm -rf /opt/lightd
rm -f /etc/sysusers.d/lightd.conf /etc/udev/rules.d/60-lightd.rules
rm -f /etc/systemd/system/lightd.service /etc/systemd/system/lightd.socket
if [ -d /run/systemd/system ]; then
    systemctl daemon-reload
    systemctl reset-failed lightd.service 2>/dev/null || true
fi
