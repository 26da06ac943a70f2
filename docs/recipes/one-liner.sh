#!/bin/sh
# Flash the segment "door" red for a second, with nothing but socat.
echo '{"op": "fill", "color": "red", "target": "door", "layer": "alert", "ttl_s": 1}' |
    socat - "UNIX:${LIGHTD_SOCKET:-/run/lightd.sock}"
