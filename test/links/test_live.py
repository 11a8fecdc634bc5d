"""Real sockets and pseudo-terminals."""

import contextlib
import os
import select
import socket
import subprocess
import threading
import time

import pytest

from oxts_drivers.links.receiver import Receiver, make_link
from oxts_drivers.links.source import parse_source
from oxts_drivers.links.waker import Waker
from support.devices import Pty, UdpDevice, free_port, in_network_namespace
from support.waiting import PATIENCE, wait_until


class Log(list):
    def on_connect(self):
        self.append("connect")

    def on_chunk(self, chunk):
        self.append((chunk.data, chunk.after_break))

    def on_silence(self):
        self.append("silence")

    def on_disconnect(self):
        self.append("disconnect")


@contextlib.contextmanager
def receiving(source, silence_timeout=PATIENCE):
    log, stop = Log(), Waker()
    receiver = Receiver(parse_source(source), log, silence_timeout)
    thread = threading.Thread(target=receiver.run, args=(stop,))
    thread.start()
    try:
        yield receiver, log
    finally:
        stop.set()
        thread.join()
        receiver.close()


@contextlib.contextmanager
def opened(source):
    with contextlib.closing(make_link(parse_source(source))) as link:
        link.open()
        yield link


def read(link):
    assert select.select([link], [], [], PATIENCE)[0]
    return link.read()


def test_udp_time_is_the_kernels_not_the_readers():
    device = UdpDevice("127.0.0.7")

    def stamped_before_reading():  # the kernel takes a moment to turn its stamps on
        before = time.time_ns()
        device.send(b"hello")
        select.select([link], [], [], PATIENCE)
        readable = time.time_ns()
        chunk = link.read()
        assert (chunk.data, chunk.sender, chunk.datagram) == (b"hello", "127.0.0.7", True)
        return before <= chunk.arrival_ns <= readable

    with opened(device.source) as link:
        wait_until(stamped_before_reading)


def test_a_rapid_udp_stream_is_found_silent_and_then_heard_again():
    device, data = UdpDevice(), [b"%d" % number for number in range(50)]
    with receiving(device.source, silence_timeout=0.2) as (_, log):
        wait_until(lambda: "connect" in log)
        for _ in range(2):
            log.clear()
            for datagram in data:
                device.send(datagram)
            wait_until(lambda: (data[-1], False) in log and log[-1] == "silence")
            assert [entry[0] for entry in log if entry != "silence"] == data


def test_udp_counts_what_the_kernel_dropped():
    device = UdpDevice()
    with opened(device.source) as link:
        device.send(*[bytes(60000)] * 400)
        received = sum(1 for _ in iter(link.read, None))
        device.send(b"the count comes with the next datagram")
        read(link)
        assert link.dropped == 400 - received > 0


@pytest.mark.parametrize(
    ("source", "destination"),
    [
        ("udp://0.0.0.0:3000", "255.255.255.255"),
        ("udp://0.0.0.0:3000", "127.255.255.255"),
        ("udp://239.9.9.9:3000?interface=127.0.0.1", "239.9.9.9"),
    ],
)
def test_two_links_share_broadcast_and_multicast(source, destination):
    def inside():
        subprocess.run(["ip", "route", "add", "default", "dev", "lo"], check=True)
        with opened(source) as one, opened(source) as other:
            with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as udp:
                udp.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
                udp.bind(("127.0.0.1", 5001))
                udp.sendto(b"to all", (destination, 3000))
            return read(one).data, read(other).data

    assert in_network_namespace(inside) == (b"to all", b"to all")


def test_udp_waits_for_its_address_and_says_which_it_takes():
    def inside():
        with receiving("udp://192.0.2.1:3000") as (receiver, _):
            wait_until(lambda: "the device's goes in `sender`" in receiver.failure)
            subprocess.run(["ip", "address", "add", "192.0.2.1/32", "dev", "lo"], check=True)
            return wait_until(lambda: receiver.connected)

    assert in_network_namespace(inside)


def test_tcp_absent_then_there_then_rebooted():
    port = free_port(socket.SOCK_STREAM)
    with receiving(f"tcp://127.0.0.1:{port}") as (receiver, log):
        wait_until(lambda: "refused" in receiver.failure)
        with pytest.raises(OSError, match="link is down"):
            receiver.write(b"never sent")
        for data in (b"one", b"two"):
            with socket.create_server(("127.0.0.1", port)) as server:
                peer, _ = server.accept()
            with peer:
                peer.sendall(data)
                wait_until(lambda: (data, True) in log)  # noqa: B023
                receiver.write(b"answer")
                assert peer.recv(100) == b"answer"
        assert log[:5] == ["connect", (b"one", True), "disconnect", "connect", (b"two", True)]


def test_a_silent_tcp_connection_is_made_again():
    with socket.create_server(("127.0.0.1", 0)) as server:
        with receiving(f"tcp://127.0.0.1:{server.getsockname()[1]}", 0.1) as (_, log):
            wait_until(lambda: len(log) >= 4)
        assert log[:4] == ["connect", "silence", "disconnect", "connect"]


def test_serial_absent_then_plugged_then_replugged(tmp_path):
    pty = Pty(tmp_path / "port")
    with receiving(pty.source) as (receiver, log):
        for data in (b"\x03", b"\x11"):  # a terminal would act on these
            wait_until(lambda: "No such file or directory: check that" in receiver.failure)
            pty.plug()
            wait_until(lambda: receiver.connected)
            pty.send(data)
            wait_until(lambda: (data, True) in log)  # noqa: B023
            pty.unplug()
    assert log.count("connect") == 2


def test_a_serial_port_has_one_reader(tmp_path):
    pty = Pty(tmp_path / "port").plug()
    with opened(pty.source), receiving(pty.source) as (receiver, _):
        assert "another program" in wait_until(lambda: receiver.failure)
    pty.unplug()


def test_a_serial_write_fails_on_a_full_line_and_not_for_a_pause_of_the_host(tmp_path, monkeypatch):
    def paused_after(fd, data, write=os.write):
        written = write(fd, data)
        time.sleep(0.3)
        return written

    pty = Pty(tmp_path / "port").plug()
    with opened(pty.source) as link:
        with monkeypatch.context() as patch:
            patch.setattr(os, "write", paused_after)
            link.write(b"stop")
        assert os.read(pty.fd, 100) == b"stop"
        with pytest.raises(OSError, match="Write timeout"):
            link.write(bytes(1 << 20))
    pty.unplug()


def test_a_backlog_is_handed_on_in_pieces_so_that_others_get_a_turn():
    data = bytes(range(256)) * 2000
    with socket.create_server(("127.0.0.1", 0)) as server:
        source = f"tcp://127.0.0.1:{server.getsockname()[1]}"
        with receiving(source) as (_, log), server.accept()[0] as peer:
            peer.sendall(data)
            wait_until(lambda: b"".join(piece for piece, _ in log[1:]) == data)
            pieces, breaks = zip(*log[1:], strict=True)
    assert max(map(len, pieces)) <= 16384
    assert breaks[0] and not any(breaks[1:])


def test_what_a_failed_tcp_link_had_not_sent_is_never_delivered():
    with socket.create_server(("127.0.0.1", 0)) as server:
        with opened(f"tcp://127.0.0.1:{server.getsockname()[1]}") as link:
            with pytest.raises(TimeoutError):
                link.write(bytes(1 << 26))
            link.abandon()
        with server.accept()[0] as peer, pytest.raises(ConnectionResetError):
            while peer.recv(1 << 20):
                pass
