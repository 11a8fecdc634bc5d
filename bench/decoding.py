"""The decoders and the detector, in this process."""

from __future__ import annotations

import importlib
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from harness import Row, rates_in_turn
from numpy.typing import NDArray
from recordings import write_log

from oxts_drivers.protocols import navtech, ncom, rcom
from oxts_drivers.radar.detectors import ca_cfar
from oxts_drivers.radar.rotation import Rotation
from oxts_drivers.recordings import read_ins
from oxts_drivers.sim.radar_view import Mounting, SceneView
from oxts_drivers.sim.range import RangeSimulator

_PIECE = 4096
_LANE, _EXTENDED_RANGE = 1, 2  # the packet types that rt-range can read


def rows(rounds: int) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "log.ncom")
        write_log(log, minutes=60)
        with log.open("rb") as file:
            packets = [file.read(72) for _ in range(15000)]
        streaming, arrays, theirs = rates_in_turn(
            rounds,
            _streaming(ncom.Decoder, packets),
            lambda: len(read_ins(log)["utc"]),
            _rt_range(packets[:3000]),
        )
    yield Row("Streaming NCOM decode, with status", "packets/s", streaming, theirs, at_least=6)
    yield Row("A whole NCOM log to arrays", "packets/s", arrays, theirs, at_least=100)

    device = RangeSimulator()
    sent = (packet for n in range(300) for packet in device.packets(18 * 10**17 + n * 10**7))
    packets = [packet for packet in sent if packet[1] in (_LANE, _EXTENDED_RANGE)]
    ours, theirs = rates_in_turn(rounds, _streaming(rcom.Decoder, packets * 5), _rt_range(packets))
    yield Row("Streaming RCOM decode", "packets/s", ours, theirs, at_least=4)

    configuration = navtech.Configuration(400, 0.0438, 3768, 5600, 4.0, 1600)
    scan = Rotation(configuration, SceneView(configuration, 1, Mounting()).turn(10**18))
    ours, theirs = rates_in_turn(
        rounds,
        lambda: len([ca_cfar(scan.power, scan.valid_bins, 40, 10, 36) for _ in range(10)]),
        lambda: len([_cumsum_cfar(scan.power, 40, 10, 36) for _ in range(3)]),
    )
    yield Row("CA-CFAR on 400 x 3768", "scans/s", ours, theirs, at_least=3)


def _streaming(make_decoder: Callable[[], Any], packets: list[bytes]) -> Callable[[], int]:
    """From a byte stream, so with the framing and checksums that rt-range does not do."""
    stream = b"".join(packets)
    pieces = [stream[start : start + _PIECE] for start in range(0, len(stream), _PIECE)]

    def decode() -> int:
        decoder = make_decoder()
        return sum(len(decoder.feed(piece)) for piece in pieces)

    return decode


def _rt_range(packets: list[bytes]) -> Callable[[], int]:
    parse = importlib.import_module("rt_range.ethernet.eth_parser").EthernetParser.parse_rt_ethernet
    return lambda: sum(1 for packet in packets if parse(packet))


def _cumsum_cfar(power: NDArray[Any], training: int, guard: int, margin: float) -> NDArray[Any]:
    reach, width = training + guard, power.shape[1]
    total = np.cumsum(np.pad(power, ((0, 0), (reach + 1, reach))), axis=1, dtype=np.int32)
    outer = total[:, 2 * reach + 1 :] - total[:, :width]
    inner = total[:, reach + guard + 1 :][:, :width] - total[:, training:][:, :width]
    return np.flatnonzero(power > (outer - inner) / (2 * training) + margin)
