"""Sizes beyond the stated limits are refused, by processes that have no room to obey them."""

import resource
import socket
import struct
import sys
import zlib

import pytest
from sensor_msgs.msg import Image

from support import capture_bytes, logs
from support.faults import memory_of
from support.graph import values_of
from support.navtech_bytes import SIGNATURE, configuration, fft, frame, turn
from support.waiting import PATIENCE

ROOM = 150_000_000  # bytes, beyond what the process has once it has started
CAPPED_OXTS = f"""
import resource, sys, cv2
sys.path.remove("")  # the sources would hide the installed package
from oxts_drivers import recordings
from oxts_drivers.cli.main import main
used = 1024 * int(open("/proc/self/status").read().partition("VmData:")[2].split()[0])
resource.setrlimit(resource.RLIMIT_DATA, (used + {ROOM}, used + {ROOM}))
sys.exit(main())
"""


def test_the_radar_node_refuses_them_and_goes_on(graph):
    images = graph.subscribe("polar_image", Image)
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(PATIENCE)
        source = f"tcp://127.0.0.1:{server.getsockname()[1]}"
        pid = graph.start("radar_node", source=source, silence_timeout=3600).popen.pid
        graph.wait_until_connected()
        used = memory_of(pid, "VmData")
        resource.prlimit(pid, resource.RLIMIT_DATA, (used + ROOM, used + ROOM))
        with server.accept()[0] as radar:
            radar.sendall(configuration(bins=32000, azimuths=8192))
            graph.wait_for_report("8192 azimuths of 32000 bins are outside the limits")
            radar.sendall(configuration() + fft(0, 0, 0, bytearray(32001)))
            radar.sendall(SIGNATURE + b"\x01\x1e\xff\xff\xff\xff")
            for _ in range(200):
                radar.sendall(bytes(1_000_000))
            for _ in range(700):  # 3 million peaks in one turn
                radar.sendall(frame(123, bytes(10) + b"\x00\x10\x00\x00\x02\x00" * 4096))
            radar.sendall(b"".join(turn(0) + turn(1)))
            graph.wait(lambda: images)
            assert (images[0].height, images[0].width) == (400, 200)
            assert int(values_of(graph.wait_for_report())["rejected packets"]) > 600


def inflating_record():
    packer = zlib.compressobj(wbits=-15)
    body = packer.compress(bytes(13) + frame(30, bytes(999_999))) + packer.flush(zlib.Z_FULL_FLUSH)
    body += (packer.compress(bytes(1_000_000)) + packer.flush(zlib.Z_FULL_FLUSH)) * 800
    body += packer.flush()
    return logs.colraw(logs.radar(1)) + struct.pack("<IB8x", len(body), 255) + body


def vast_scan():
    header = b"IHDR" + struct.pack(">IIBBBBB", 30000, 30000, 8, 0, 0, 0, 0)
    return b"\x89PNG\r\n\x1a\n\0\0\0\r" + header + struct.pack(">I", zlib.crc32(header))


def capture(write, record):
    frames = [capture_bytes.ETHERNET + capture_bytes.udp(each) for each in logs.ins(20)]
    return write(frames) + record + bytes(1000)


@pytest.mark.parametrize(
    ("content", "code", "text"),
    [
        (inflating_record, 0, "ends in a cut or damaged record"),
        (vast_scan, 1, "outside the limits"),
        (lambda: capture(capture_bytes.pcap, bytes(8) + b"\xf0\xff\xff\xff" * 2), 0, "skipped"),
        (lambda: capture(capture_bytes.pcapng, b"\6\0\0\0\xf0\xff\xff\xff"), 0, "skipped"),
    ],
    ids=["colraw", "png", "pcap", "pcapng"],
)
def test_the_file_readers_refuse_them(graph, tmp_path, content, code, text):
    (tmp_path / "file").write_bytes(content())
    info = graph.run([sys.executable, "-c", CAPPED_OXTS, "info", tmp_path / "file"])
    assert info.wait() == code, info.output
    assert text in " ".join(info.output.split())
