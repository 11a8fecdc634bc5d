"""A long recording of all four devices: ./dev exec python bench/long_drive.py FOLDER [OPTION...]

It prints the arguments that play it. Since simulating it all would take hours, the radar repeats
its first second, and the INS and RT-Range their first minute, with new times.
"""

from __future__ import annotations

import argparse
import heapq
import struct
from collections.abc import Iterator
from itertools import count, islice, takewhile
from pathlib import Path

import numpy as np
from mcap.writer import CompressionType, Writer
from picture import START_NS, record_the_simulators, slow_devices

from oxts_drivers.links.chunk import Chunk
from oxts_drivers.messages.packets import packet_serialiser
from oxts_drivers.protocols import gps_time, navtech
from oxts_drivers.radar.files import read_radar_recording
from oxts_drivers.radar.files.records import colraw_record

_ROWS_AT_ONCE, _ROW_NS, _SEGMENT = 16, 625_000, 1448
_MINUTE = (START_NS - gps_time.GPS_EPOCH + 18 * 10**9) // gps_time.MINUTE
_NAMES = "ins", "range", "pedestal", "radar"
_PORTS, _RADAR = (3000, 3003, 4001, 6317), 3

Sent = tuple[int, int, bytes]  # when, by which device, and what


def slow_packets(seconds: int) -> Iterator[Sent]:
    *with_gps, (step, step_ns) = slow_devices()
    end_ns = START_NS + seconds * 10**9
    pedestal = ((at, 2, each) for at in range(START_NS, end_ns, step_ns) for each in step(at))
    times = range(START_NS, START_NS + gps_time.MINUTE, with_gps[0][1])
    minute = [
        (at, n, each) for at in times for n, (sim, _) in enumerate(with_gps) for each in sim(at)
    ]
    repeated = (
        (at + later * gps_time.MINUTE, n, minutes_later(packet, later))
        for later in count()
        for at, n, packet in minute
    )
    return heapq.merge(takewhile(lambda s: s[0] < end_ns, repeated), pedestal, key=lambda s: s[0])


def minutes_later(packet: bytes, later: int) -> bytes:
    """NCOM and RCOM both end in the sum of all but their first byte."""
    for minute in (_MINUTE, _MINUTE + 1):
        if (old := minute.to_bytes(4, "little")) in packet:
            body = packet[:-1].replace(old, (minute + later).to_bytes(4, "little"))
            return body + bytes([sum(body[1:]) % 256])
    return packet


def radar_frames(sample: Path, seconds: int, head: int, bins: int) -> Iterator[Sent]:
    """Each row follows `head` bytes of a .colraw record's header."""
    data = b"".join(chunk.data for chunk in read_radar_recording(sample) or ())
    configuration, *messages = navtech.Decoder().feed(data)
    assert isinstance(configuration, navtech.Configuration)
    first = navtech.encode(configuration._replace(bins=min(bins, configuration.bins)))
    yield START_NS, _RADAR, colraw_record(first, 0)[13 - head :]
    whole_rows = islice((each for each in messages if isinstance(each, navtech.FftData)), 1600)
    rows = (navtech.encode(row._replace(power=row.power[:bins])) for row in whole_rows)
    second = np.array([bytearray(colraw_record(row, 0)[13 - head :]) for row in rows], np.uint8)
    at = head + navtech.HEADER_SIZE
    for whole in range(seconds):
        numbers = 1600 * whole + np.arange(1600)
        times = START_NS + numbers * _ROW_NS
        second[:, at + 2 : at + 4] = numbers.astype(">u2")[:, None].view(np.uint8)
        second[:, at + 6 : at + 14] = np.column_stack(divmod(times, 10**9)).astype("<u4").view("u1")
        for end in range(_ROWS_AT_ONCE, 1601, _ROWS_AT_ONCE):
            yield int(times[end - 1]), _RADAR, second[end - _ROWS_AT_ONCE : end].tobytes()


def write_logs(folder: Path, sent: Iterator[Sent]) -> list[Path]:
    paths = [folder / f"long.{end}" for end in ("ncom", "rcom", "rcp8", "colraw")]
    files = [path.open("wb") for path in paths]
    for _, device, data in sent:
        files[device].write(data)
    for file in files:
        file.close()
    return paths


def write_pcap(folder: Path, sent: Iterator[Sent]) -> list[Path]:
    """The INS and RT-Range by UDP, and the others by TCP, without the host's replies."""
    udp, tcp = (struct.Struct(f">4I12xHBxH5xB2x2I2H{rest}") for rest in ("H2x", "I4xBB6x"))
    sequences = [0] * len(_NAMES)
    with (path := folder / "long.pcap").open("wb", 1 << 20) as file:
        file.write(struct.pack(">IHH4I", 0xA1B23C4D, 2, 4, 0, 0, 65535, 1))
        for time_ns, device, data in sent:
            ends = 0xC0000201 + device, 0xC00002FE, _PORTS[device], _PORTS[device]
            when = divmod(time_ns, 10**9)
            for at in range(0, len(data), _SEGMENT):
                size = len(piece := data[at : at + _SEGMENT])
                if device < 2:
                    lengths = size + 42, size + 42, 0x800, 0x45, size + 28
                    file.write(udp.pack(*when, *lengths, 17, *ends, size + 8) + piece)
                else:
                    lengths = size + 54, size + 54, 0x800, 0x45, size + 40
                    sequence = (sequences[device] + at) % 2**32
                    file.write(tcp.pack(*when, *lengths, 6, *ends, sequence, 0x50, 0x10) + piece)
            sequences[device] += len(data)
    return [path]


def write_mcap(folder: Path, sent: Iterator[Sent]) -> list[Path]:
    """Each device's `packets`."""
    with (path := folder / "long.mcap").open("wb") as file:
        writer = Writer(file, compression=CompressionType.NONE, enable_crcs=False)
        writer.start("ros2")
        schema = writer.register_schema("oxts_drivers/msg/Packet", "ros2msg", b"")
        channels = [writer.register_channel(f"/{name}/packets", "cdr", schema) for name in _NAMES]
        packet, counts = packet_serialiser("link"), [0] * len(_NAMES)
        for time_ns, device, data in sent:
            message = packet(time_ns, counts[device], Chunk(data, time_ns, "", device < 2))
            writer.add_message(channels[device], time_ns, message, time_ns)
            counts[device] += 1
        writer.finish()  # type: ignore[no-untyped-call]
    return [path]


FORMS = {"logs": write_logs, "pcap": write_pcap, "mcap": write_mcap}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--form", choices=FORMS, default="logs")
    parser.add_argument("--seconds", type=int, default=3600, help="an hour takes 22 GB")
    parser.add_argument("--bins", type=int, default=3768, help="the nearest so many are kept")
    arguments = parser.parse_args()
    (folder := arguments.folder.absolute()).mkdir(exist_ok=True)
    *_, sample, option, vehicle = record_the_simulators(folder, 2)
    radar = radar_frames(
        Path(sample), arguments.seconds, 13 * (arguments.form == "logs"), arguments.bins
    )
    sent = heapq.merge(slow_packets(arguments.seconds), radar, key=lambda each: each[0])
    print(*FORMS[arguments.form](folder, sent), option, vehicle)


if __name__ == "__main__":
    main()
