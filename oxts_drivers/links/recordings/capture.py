"""The frames in pcap and pcapng files.

dpkt's own readers give times as floats, and apply the first interface's link type and time unit to
every interface, so the records are walked here.
"""

from __future__ import annotations

import struct
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

from dpkt import Error as DpktError
from dpkt import pcapng

_LARGEST_RECORD = 1 << 24


class CaptureError(Exception):
    pass


class Frame(NamedTuple):
    time_ns: int
    link_type: int
    data: bytes


class _Interface(NamedTuple):
    link_type: int
    ticks_per_second: int
    offset_seconds: int


def read_pcap(file: BinaryIO) -> Iterator[Frame]:
    header = _read(file, 24)
    order = ">" if header[0] == 0xA1 else "<"
    magic, link_type = struct.unpack(order + "I16xI", header)
    tick_ns = 1 if magic == 0xA1B23C4D else 1000
    while start := file.read(1):
        seconds, ticks, size = struct.unpack(order + "III4x", start + _read(file, 15))
        yield Frame(seconds * 10**9 + ticks * tick_ns, link_type & 0xFFFF, _read(file, size))


def read_pcapng(file: BinaryIO) -> Iterator[Frame]:
    order = "<"
    interfaces: list[_Interface] = []
    while start := file.read(1):
        block = start + _read(file, 11)
        if block.startswith(b"\n\r\r\n"):
            order = ">" if block[8] == 0x1A else "<"
            interfaces = []
        kind, size = struct.unpack_from(order + "II", block)
        block += _read(file, size - 12)
        try:
            if kind == pcapng.PCAPNG_BT_IDB:
                interfaces.append(_interface(block, order))
            elif kind == pcapng.PCAPNG_BT_EPB:
                number, high, low, length = struct.unpack_from(order + "4I", block, 8)
                link_type, rate, offset = interfaces[number]
                time_ns = (high << 32 | low) * 10**9 // rate + offset * 10**9
                yield Frame(time_ns, link_type, block[28 : 28 + length])
        except (DpktError, IndexError, ValueError, struct.error) as error:
            raise CaptureError(f"has a damaged block before byte {file.tell()}") from error


def _interface(block: bytes, order: str) -> _Interface:
    little = order == "<"
    parse = pcapng.InterfaceDescriptionBlockLE if little else pcapng.InterfaceDescriptionBlock
    description = parse(block)
    options = {option.code: option.data for option in description.opts}
    resolution = options.get(pcapng.PCAPNG_OPT_IF_TSRESOL, b"\x06")[0]
    rate = (2 if resolution & 0x80 else 10) ** (resolution & 0x7F)
    (offset,) = struct.unpack(order + "q", options.get(pcapng.PCAPNG_OPT_IF_TSOFFSET, bytes(8)))
    return _Interface(description.linktype, rate, offset)


def _read(file: BinaryIO, size: int) -> bytes:
    if not 0 <= size <= _LARGEST_RECORD:
        raise CaptureError(f"has a damaged record at byte {file.tell()}")
    data = file.read(size)
    if len(data) < size:
        raise CaptureError("ends in the middle of a record")
    return data
