import os
import socket
from concurrent.futures import ThreadPoolExecutor

import pytest

from oxts_drivers.links.pacing import Pacer
from support import logs, navtech_bytes
from support.devices import Pty, free_port
from support.waiting import PATIENCE, wait_until


@pytest.fixture
def listener():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as udp:
        udp.bind(("127.0.0.1", 0))
        udp.settimeout(PATIENCE)
        yield udp, f"udp://127.0.0.1:{udp.getsockname()[1]}"


@pytest.fixture
def paces(monkeypatch):
    """The recorded times that were waited for, without the waiting."""
    times = []
    monkeypatch.setattr(Pacer, "wait_for", lambda _, time_ns: times.append(time_ns))
    return times


@pytest.mark.parametrize(
    ("packets", "seconds"),
    [(logs.ins(60, 59700), 0.59), (logs.rt_range(20), 0.19), (logs.pedestal(), 1.95)],
    ids=["ins", "range", "pedestal"],
)
def test_a_log_is_sent_a_packet_to_a_datagram(oxts, file, listener, paces, packets, seconds):
    udp, url = listener
    assert f"sent {len(packets)} packets" in oxts("replay", file(packets), url)
    assert [udp.recv(999) for _ in packets] == packets
    assert (paces == sorted(paces), paces[-1] - paces[0]) == (True, pytest.approx(seconds * 1e9))


def test_a_capture_keeps_its_arrival_times(oxts, file, listener, paces):
    udp, url = listener
    capture = file(logs.mixed_capture())
    assert "several devices" in oxts("replay", capture, url, fails=True)
    oxts("replay", capture, url, "--device", "pedestal")
    assert [udp.recv(999) for _ in range(41)] == logs.pedestal()
    assert {(time - paces[0]) % 15_625_000 for time in paces} == {0}


def test_tcp_serves_a_client_to_the_last_byte(oxts, file, paces):
    port, frames = free_port(), logs.radar()

    def client():
        with socket.socket() as probe:
            wait_until(lambda: probe.connect_ex(("127.0.0.1", port)) == 0)
            probe.sendall(navtech_bytes.frame(21))
            return probe.makefile("rb").read()

    with ThreadPoolExecutor() as threads:
        received = threads.submit(client)
        oxts("replay", file(logs.colraw(frames)), f"tcp://127.0.0.1:{port}")
    assert received.result() == b"".join(frames)
    assert paces[-1] - paces[1] == 1199 * navtech_bytes.ROW_NS


def test_a_loop_goes_on_until_the_server_leaves(oxts, file):
    data = b"".join(logs.ins(20))

    def serve(server):
        with server.accept()[0] as connection, connection.makefile("rb") as stream:
            return stream.read(3 * len(data))

    with socket.create_server(("127.0.0.1", 0)) as server, ThreadPoolExecutor() as threads:
        received, url = threads.submit(serve, server), f"tcp://127.0.0.1:{server.getsockname()[1]}"
        error = oxts("replay", file(data), url, "--connect", "--loop", "--speed", 20, fails=True)
    assert (received.result(), "failed after" in error) == (3 * data, True)


def test_a_serial_port(oxts, file, tmp_path):
    line, data = Pty(tmp_path / "port").plug(), b"".join(logs.pedestal())
    oxts("replay", file(data), line.source, "--speed", 0)
    received = bytearray()
    wait_until(lambda: received.extend(os.read(line.fd, 4096)) or len(received) >= len(data))
    line.unplug()
    assert received == data


@pytest.mark.parametrize(
    "url", ["udp://:3000", "udp://0.0.0.0:3000", "udp://127.0.0.1", "out.ncom"]
)
def test_a_destination_is_never_guessed(oxts, tmp_path, url):
    assert "the URL must" in oxts("replay", tmp_path / "unread", url, fails=True)
