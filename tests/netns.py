"""A private network of namespaces joined by a bridge. No packet on it can leave this machine."""

import os
import subprocess


class Network:
    """Host n has the address 10.77.0.n, once it is plugged in."""

    def __init__(self, ip, hosts):
        self._ip, self._stem = ip, f"lightd{os.getpid()}"
        self._names = [f"{self._stem}-{n}" for n in range(hosts + 1)]  # 0 is the switch

    def __enter__(self):
        for number, name in enumerate(self._names):
            subprocess.run([self._ip, "netns", "add", name], check=True)
            self._set(number, "link set lo up")
        self._set(0, "link add switch type bridge mcast_snooping 0", "link set switch up")
        return self

    def __exit__(self, *_):
        for name in self._names:
            subprocess.run([self._ip, "netns", "delete", name])

    def plug_in(self, host):
        link = f"link add port{host} type veth peer name eth0 netns {self._names[host]}"
        self._set(0, link, f"link set port{host} master switch up")
        address = f"address add 10.77.0.{host}/24 broadcast + dev eth0"
        self._set(host, address, "link set eth0 up", "route add default dev eth0")

    def on(self, host):
        """The words that run a command on that host."""
        return [self._ip, "netns", "exec", self._names[host]]

    def _set(self, host, *commands):
        for command in commands:
            subprocess.run([self._ip, "-n", self._names[host], *command.split()], check=True)
