#!/bin/sh
# Builds lightd_VERSION_all.deb, in a copy, and puts it in the given folder or else the checkout.
set -eu
umask 022
checkout=$(realpath "$(dirname "$0")/..")
out=$(realpath "${1:-$checkout}")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

mkdir "$work/lightd"
cd "$checkout"
tar -c --exclude=__pycache__ ./*.md config debian docs lightd systemd | tar -x -C "$work/lightd"
cd "$work/lightd"
# Nothing is compiled, so the compiler that every build is assumed to need may be missing.
if ! dpkg-buildpackage --build=all --no-sign --ignore-builtin-builddeps >../log 2>&1; then
    cat ../log >&2
    exit 1
fi
cd ..
for deb in lightd_*.deb; do
    mv "$deb" "$out"
    echo "Built $deb. To install it: sudo apt install ./$deb"
done
