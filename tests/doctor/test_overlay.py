import pytest

from lightd.doctor.overlay import is_lost_at_reboot

DISK = "/dev/mmcblk0p2 / ext4 rw 0 0\n"
OVERLAY = (
    "tmpfs-root /media/root-rw tmpfs rw 0 0\n"
    "overlayroot / overlay rw,lowerdir=/media/root-ro,upperdir=/media/root-rw/overlay 0 0\n"
)
CONTAINER = "overlay / overlay rw,lowerdir=/a,upperdir=/var/lib/docker/b/diff 0 0\n"


@pytest.mark.parametrize(
    ("cmdline", "mounts", "lost"),
    [
        ("rootwait", DISK, False),
        ("overlayroot=disabled rootwait", DISK, False),
        ("rootwait", CONTAINER, False),
        ("overlayroot=tmpfs rootwait", "", True),
        ('overlayroot="tmpfs:recurse=0"', "", True),
        ("boot=overlay", "", True),
        ("rootwait", OVERLAY, True),
        ("overlayroot=tmpfs", OVERLAY + "/dev/sda1 /var/lib/lightd ext4 rw 0 0\n", False),
        ("overlayroot=tmpfs", OVERLAY + "/dev/sda1 /var/lib/light ext4 rw 0 0\n", True),
        ("overlayroot=tmpfs", OVERLAY + "overlayroot /var/lib/lightd overlay rw 0 0\n", True),
    ],
)
def test_whether_the_state_outlives_a_reboot(cmdline, mounts, lost):
    assert is_lost_at_reboot("/var/lib/lightd", cmdline, mounts) == lost
