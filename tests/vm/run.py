#!/usr/bin/env python3
"""This runs a bash script as root in a fresh Debian 13 guest, and exits with its status.

    sudo tests/vm/run.py tests/vm/service.sh

The guest has real systemd, the kernel's own spidev and GPIO devices over guest/capture.c, a user
pi, and no network. The script starts in a copy of the checkout, and starts again after a reboot.
It finds the checkout's Debian package in /share/new, and an earlier release with its package in
/share/old.

It needs the Debian packages in NEEDS. The first run builds an image in /var/tmp, in some minutes.
"""

import argparse
import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

HERE = Path(__file__).resolve().parent
CHECKOUT = HERE.parents[1]
LAST_RELEASE = "5b97b77"  # 0.2.0
NEEDS = "debhelper dh-python e2fsprogs git mmdebstrap qemu-system-x86"
PACKAGES = """
    avahi-daemon avahi-utils ca-certificates curl dbus gcc git iproute2 kmod libsystemd-dev
    linux-headers-amd64 linux-image-amd64 make pkg-config procps socat sudo systemd systemd-sysv
    udev python3 python3-astral python3-dev python3-jeepney python3-libgpiod python3-numpy
    python3-paho-mqtt python3-pexpect python3-pil python3-pip python3-pydantic python3-spidev
    python3-systemd python3-tomlkit python3-tornado python3-venv python3-webcolors
"""
EXTRAS = ("pi", "mqtt", "web")
KVM_TRIAL_S = 30


def run(*command, **options):
    subprocess.run([str(word) for word in command], check=True, **options)


def digest(text):
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def build_system():
    """Debian's files, in a folder."""
    packages = ",".join(PACKAGES.split())
    root = Path("/var/tmp", f"lightd-vm-{digest(packages)}", "root")
    if not root.exists():
        partial = root.with_name("partial")
        shutil.rmtree(partial, ignore_errors=True)
        partial.mkdir(parents=True)
        query = ["apt-get", "indextargets", "--format", "$(REPO_URI)", "Label: Debian"]
        mirror = subprocess.check_output(query, text=True).split()[0]
        options = ["--quiet", "--variant=minbase", f"--include={packages}"]
        run("mmdebstrap", *options, "trixie", partial, mirror)
        partial.rename(root)
    return root


def build_disk(root):
    """Those files and what guest/prepare adds to them, as a disk image."""
    recipe = "".join(path.read_text() for path in sorted((HERE / "guest").iterdir()))
    disk = root.with_name(f"disk-{digest(recipe)}.img")
    if not disk.exists():
        shutil.copytree(HERE / "guest", root / "usr/src/guest", dirs_exist_ok=True)
        run("chroot", root, "sh", "/usr/src/guest/prepare")
        run("mke2fs", "-qF", "-t", "ext4", "-d", root, disk.with_suffix(".partial"), "4G")
        disk.with_suffix(".partial").rename(disk)
    return disk


def build_wheels(root):
    """What `make install` asks pip for, built for the guest's Python at the host's full speed."""
    pyproject = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())
    project = pyproject["project"]
    wanted = [*pyproject["build-system"]["requires"], *project["dependencies"]]
    wanted += [line for extra in EXTRAS for line in project["optional-dependencies"][extra]]
    wheels = root.with_name(f"wheels-{digest(' '.join(wanted))}")
    if not wheels.exists():
        for name in ("/etc/resolv.conf", "/etc/hosts", "/etc/ssl/certs/ca-certificates.crt"):
            shutil.copyfile(name, f"{root}{name}")
        own = {
            "PIP_CONFIG_FILE": os.devnull,
            "PIP_FIND_LINKS": "/tmp",
            "PATH": "/usr/sbin:/usr/bin",
        }
        pip = ["python3", "-m", "pip", "wheel", "--quiet", "--no-cache-dir", "--wheel-dir=/wheels"]
        run("chroot", root, *pip, *wanted, env=os.environ | own)
        (root / "wheels").rename(wheels)
    return wheels


def fill_share(share, script, release):
    junk = shutil.ignore_patterns(".git", ".venv", "__pycache__", ".*_cache", ".hypothesis")
    shutil.copytree(CHECKOUT, share / "project", ignore=junk)
    shutil.copy(script, share / "script")
    (share / "output").touch()
    old, new = share / "old", share / "new"
    old.mkdir()
    new.mkdir()
    archive = subprocess.check_output(["git", "-C", CHECKOUT, "archive", release])
    run("tar", "-x", "-C", old, input=archive)
    for source, out in ((old, old), (CHECKOUT, new)):
        run("sh", source / "debian/build.sh", out, stdout=subprocess.DEVNULL)


def qemu(root, accelerator, seconds, kernel_options):
    return [
        "timeout", str(seconds), "qemu-system-x86_64", "-accel", accelerator, "-cpu", "max",
        "-m", "1024", "-nic", "none", "-display", "none",
        "-kernel", next(root.glob("boot/vmlinuz-*")),
        "-append", f"console=ttyS0 quiet mitigations=off {kernel_options}",
    ]  # fmt: skip


def kvm_works(root):
    """Inside another VM it may open and then hang, so boot a kernel until it misses its disk."""
    trial = [*qemu(root, "kvm", KVM_TRIAL_S, "panic=-1"), "-no-reboot", "-serial", "stdio"]
    result = subprocess.run(trial, stdin=subprocess.DEVNULL, capture_output=True)
    return b"Unable to mount root fs" in result.stdout


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("script", type=Path)
    parser.add_argument("--old", default=LAST_RELEASE, help="the commit to put in /share/old")
    parser.add_argument("--emulate", action="store_true", help="do not try KVM")
    parser.add_argument("--seconds", type=int, default=3600, help="give up after this long")
    args = parser.parse_args()

    run("sh", CHECKOUT / "systemd/packages.sh", *NEEDS.split())
    root = build_system()
    wheels, disk = build_wheels(root), build_disk(root)
    accelerator = "kvm" if not args.emulate and kvm_works(root) else "tcg"
    console = root.with_name(f"console-{args.script.stem}.log")
    with tempfile.TemporaryDirectory() as directory:
        share = Path(directory)
        share.chmod(0o755)
        shutil.copytree(wheels, share / "wheels")
        fill_share(share, args.script, args.old)
        print(f"Booting with {accelerator}; the console is {console}", flush=True)
        machine = subprocess.Popen([
            *qemu(root, accelerator, args.seconds, "root=/dev/vda rw"),
            "-initrd", next(root.glob("boot/initrd.img-*")), "-serial", f"file:{console}",
            "-snapshot", "-drive", f"file={disk},format=raw,if=virtio",
            "-virtfs", f"local,path={share},mount_tag=share,security_model=none",
        ])  # fmt: skip
        follow = subprocess.Popen(["tail", "-n+1", f"--pid={machine.pid}", "-f", share / "output"])
        machine.wait()
        follow.wait()
        if not (share / "status").exists():
            sys.exit(f"The script did not finish; see {console}")
        return int((share / "status").read_text())


if __name__ == "__main__":
    sys.exit(main())
