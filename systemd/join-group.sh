#!/bin/sh
# Lets the user who ran sudo talk to the daemon.
set -eu

user=${SUDO_USER:-root}
if [ "$user" != root ] && ! id -nG "$user" | tr ' ' '\n' | grep -qx lightd; then
    if usermod -aG lightd "$user"; then
        echo "$user has joined the group lightd. Log in again, or reboot, to use it without sudo."
    fi
fi
