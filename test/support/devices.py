"""The device's end of a link."""

import ctypes
import os
import socket
import subprocess
import tty
from concurrent.futures import ThreadPoolExecutor

import pytest

from oxts_drivers.links.ports import free_port

__all__ = ["Pty", "UdpDevice", "free_port", "in_network_namespace"]


class UdpDevice:
    def __init__(self, address="127.0.0.1", port=None):
        self.port = port or free_port()
        self.source = f"udp://127.0.0.1:{self.port}"
        self._address = address

    def send(self, *datagrams):
        """From a new source port every time."""
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as udp:
            udp.bind((self._address, 0))
            for datagram in datagrams:
                udp.sendto(datagram, ("127.0.0.1", self.port))


class Pty:
    """A serial adapter that can be unplugged, and comes back under the same name."""

    def __init__(self, link):
        self._link = link
        self.source = f"serial://{link}"

    def plug(self):
        self.fd, self._port = os.openpty()
        tty.setraw(self._port)
        self._link.symlink_to(os.ttyname(self._port))
        return self

    def unplug(self):
        self._link.unlink()
        os.close(self.fd)
        os.close(self._port)

    def send(self, *pieces):
        for piece in pieces:
            assert os.write(self.fd, piece) == len(piece)


def in_network_namespace(work):
    """Runs `work` on a thread whose sockets and children see a new network with only loopback."""

    def isolated():
        if ctypes.CDLL(None).unshare(0x40000000):  # CLONE_NEWNET
            pytest.skip("making a network namespace needs root")
        subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
        return work()

    with ThreadPoolExecutor(1) as thread:
        return thread.submit(isolated).result()
