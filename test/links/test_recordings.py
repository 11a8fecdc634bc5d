import struct

import pytest

from oxts_drivers.links.recordings import RecordingError, read_recording
from support.data import real_file, wire_datagrams

ETHERNET = bytes(12) + b"\x08\x00"


def ip(protocol, payload):
    size = 20 + len(payload)
    return (
        struct.pack(">BxH4xBB2x8B", 0x45, size, 64, protocol, 127, 0, 0, 9, 127, 0, 0, 1) + payload
    )


def udp(data):
    return ip(17, struct.pack(">HHH2x", 5001, 3000, 8 + len(data)) + data)


def tcp(sequence, data, flags=0x10):
    return ip(6, struct.pack(">HHI4xBB6x", 6317, 40000, sequence % 2**32, 0x50, flags) + data)


def pcap(frames, link_type=1, order="<", magic=0xA1B2C3D4):
    records = [struct.pack(order + "4I", 1700000000, 123, len(f), len(f)) + f for f in frames]
    return struct.pack(order + "IHH4I", magic, 2, 4, 0, 0, 65535, link_type) + b"".join(records)


def block(kind, body, order):
    body += bytes(-len(body) % 4)
    size = struct.pack(order + "I", len(body) + 12)
    return struct.pack(order + "I", kind) + size + body + size


@pytest.fixture
def chunks(tmp_path):
    def read(content):
        (tmp_path / "any name").write_bytes(content)
        return read_recording(tmp_path / "any name")

    return read


def test_the_real_capture():
    found = [
        c for c in read_recording(real_file("oxts/fr2021_drive_rtk_wire.pcapng")) if c.port == 3000
    ]
    times, datagrams = zip(*wire_datagrams(), strict=True)
    assert len(found) == 7759
    assert tuple(chunk.data for chunk in found) == datagrams
    assert [chunk.arrival_ns / 1e9 for chunk in found] == pytest.approx(times, abs=1e-6)


def test_a_raw_file_has_no_arrival_times(chunks):
    assert [(c.data, c.arrival_ns, c.datagram) for c in chunks(b"abc")] == [(b"abc", None, False)]


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(("magic", "fraction"), [(0xA1B2C3D4, 123000), (0xA1B23C4D, 123)])
@pytest.mark.parametrize(
    ("link_type", "header"),
    [(1, ETHERNET), (1, bytes(12) + b"\x81\x00\x00\x05\x08\x00"), (101, b""), (113, bytes(16))],
)
def test_pcap(chunks, order, magic, fraction, link_type, header):
    (chunk,) = chunks(pcap([b"junk", header + udp(b"data") + bytes(9)], link_type, order, magic))
    assert chunk == (b"data", 1700000000 * 10**9 + fraction, "127.0.0.9", True, False, 3000)


@pytest.mark.parametrize("order", "<>")
def test_pcapng_interfaces_each_have_their_own_link_type_and_time_unit(chunks, order):
    def frame(interface, data):
        return block(
            6, struct.pack(order + "5I", interface, 0, 7, len(data), len(data)) + data, order
        )

    content = (
        block(0x0A0D0D0A, struct.pack(order + "IHHq", 0x1A2B3C4D, 1, 0, -1), order)
        + block(1, struct.pack(order + "HHI", 1, 0, 0), order)
        + block(1, struct.pack(order + "HHIHHB7x", 101, 0, 0, 9, 1, 9), order)
        + frame(0, ETHERNET + udp(b"a"))
        + frame(1, udp(b"b"))
    )
    assert [(c.data, c.arrival_ns) for c in chunks(content)] == [(b"a", 7000), (b"b", 7)]


def test_tcp_is_put_in_order_and_holes_are_marked(chunks):
    start = 2**32 - 3
    segments = [(-1, b"", 0x12), (0, b"ab"), (4, b"ef"), (2, b"cd"), (2, b"cdefg"), (9, b"jk")]
    found = chunks(pcap([ETHERNET + tcp(start + at, *rest) for at, *rest in segments]))
    assert b"".join(b"|" * c.after_break + c.data for c in found) == b"|abcdefg|jk"


def test_a_cut_capture_gives_what_it_has_first(chunks):
    found = chunks(pcap([ETHERNET + udp(b"a"), ETHERNET + udp(b"b")])[:-3])
    assert next(found).data == b"a"
    with pytest.raises(RecordingError, match="ends in the middle"):
        next(found)


def test_unreadable_files(chunks, tmp_path):
    with pytest.raises(RecordingError, match="is empty"):
        next(chunks(b""))
    with pytest.raises(RecordingError, match="Is a directory"):
        next(read_recording(tmp_path))
