"""Captures written out from their specifications."""

import struct

ETHERNET = bytes(12) + b"\x08\x00"
SECONDS = 1700000000


def ip(protocol, payload, host=9, fragment=0):
    addresses = bytes([127, 0, 0, host, 127, 0, 0, 1])
    header = struct.pack(">BxH2xHBB2x", 0x45, 20 + len(payload), fragment, 64, protocol)
    return header + addresses + payload


def udp(data, host=9, port=3000):
    return ip(17, struct.pack(">HHH2x", 5001, port, 8 + len(data)) + data, host)


def tcp(sequence, data, flags=0x10, host=9, port=6317, peer=40000):
    header = struct.pack(">HHI4xBB6x", port, peer, sequence % 2**32, 0x50, flags)
    return ip(6, header + data, host)


def pcap(frames, link_type=1, order="<", magic=0xA1B2C3D4):
    """A frame may come as (microseconds of Unix time, bytes)."""
    content = [struct.pack(order + "IHH4I", magic, 2, 4, 0, 0, 65535, link_type)]
    for frame in frames:
        time, data = frame if isinstance(frame, tuple) else (SECONDS * 10**6 + 123, frame)
        content.append(struct.pack(order + "4I", *divmod(time, 10**6), len(data), len(data)) + data)
    return b"".join(content)


def block(kind, body, order):
    body += bytes(-len(body) % 4)
    size = struct.pack(order + "I", len(body) + 12)
    return struct.pack(order + "I", kind) + size + body + size


def pcapng(frames, order="<"):
    content = [
        block(0x0A0D0D0A, struct.pack(order + "IHHq", 0x1A2B3C4D, 1, 0, -1), order),
        block(1, struct.pack(order + "HHI", 1, 0, 0), order),
    ]
    time = divmod(SECONDS * 10**6, 2**32)
    for data in frames:
        header = struct.pack(order + "5I", 0, *time, len(data), len(data))
        content.append(block(6, header + data, order))
    return b"".join(content)


def ogg_page(segments, serial=0, flags=0):
    header = b"OggS" + struct.pack("<BBqIIIB", 0, flags, 0, serial, 0, 0, len(segments))
    return header + bytes(map(len, segments)) + b"".join(segments)


def xcom(packets, per_page=10):
    pages = [ogg_page([b"[OxTS-NCom]headers=1\n"], flags=2), ogg_page([b"{OxTS-Grouping}\n"])]
    segments = [b"\x00?\xd4\xc1\x15\x15\x0c\r" + packet for packet in packets]
    pages += [ogg_page(segments[n : n + per_page]) for n in range(0, len(segments), per_page)]
    return b"".join(pages)
