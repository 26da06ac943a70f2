#!/bin/sh
# Play a video on the 16 x 16 segment "panel": video.sh FILE
ffmpeg -v error -re -i "$1" -vf scale=16:16 -f rawvideo -pix_fmt rgb24 - |
    lightd stream --target panel --layer video --ttl 1
