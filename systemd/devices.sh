#!/bin/sh
# Applies udev's rules to the devices that lightd.rules is about, once it has been added or removed.
set -eu

[ -d /run/udev ] || exit 0
# udev leaves a node with its owner when no rule names one.
if id lightd >/dev/null 2>&1; then
    find /dev -maxdepth 1 -type c -user lightd -exec chown root {} +
fi
udevadm control --reload &&
    udevadm trigger --settle --subsystem-match=spidev --subsystem-match=gpio \
        --subsystem-match=ws2812-pio-rp1 ||
    echo "lightd: udev does not answer, so the rights to the devices change at the next boot" >&2
