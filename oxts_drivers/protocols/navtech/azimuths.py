"""The messages that come once per azimuth. Their byte orders differ."""

from __future__ import annotations

import struct
from functools import lru_cache
from typing import NamedTuple

from oxts_drivers.protocols.navtech.framing import HEADER_SIZE
from oxts_drivers.protocols.navtech.ids import MessageId

FULL_SCALE_DB = 96.5
DB_PER_COUNT = {1: 0.5, 2: FULL_SCALE_DB / 36224}  # by bytes per bin
DOPPLER_BETA = 0.049  # s: the carrier over the chirp's slope, as published for the CTS350-X
MOST_BINS = 32000  # four times the longest radar known

_SECOND = 1_000_000_000
_FFT_PLACE, _FFT_TIME = struct.Struct(">3H"), struct.Struct("<2I")
_FFT_HEADER_SIZE = _FFT_PLACE.size + _FFT_TIME.size
# Ours, not a radar's: it lengthens the header of a row that a data set marks as a down-chirp.
_DOWN_CHIRP = b"down"
_NAVIGATION, _PEAK = struct.Struct(">HII"), struct.Struct(">IH")
_MOST_PEAKS = 4096


class FftData(NamedTuple):
    sweep_counter: int  # counts messages, and wraps at 65536
    azimuth: int  # encoder counts, clockwise
    time_ns: int  # Unix time, if the radar's clock is set
    power: bytes  # nearest bin first; little-endian
    bytes_per_bin: int = 1
    down_chirp: bool = False  # known only of data sets; it reverses the Doppler shift

    @property
    def message_id(self) -> int:
        return MessageId.FFT_DATA if self.bytes_per_bin == 1 else MessageId.FFT_DATA_16_BIT

    @property
    def bins(self) -> int:
        return len(self.power) // self.bytes_per_bin

    @classmethod
    def unpack(cls, payload: bytes, bytes_per_bin: int = 1) -> FftData:
        offset, counter, azimuth = _FFT_PLACE.unpack_from(payload)
        seconds, nanoseconds = _FFT_TIME.unpack_from(payload, _FFT_PLACE.size)
        size = len(payload) - offset
        if offset < _FFT_HEADER_SIZE or size % bytes_per_bin or size < 0:
            raise ValueError("the data offset does not fit the message")
        if size > MOST_BINS * bytes_per_bin:
            raise ValueError(f"an azimuth has more than {MOST_BINS} bins")
        time_ns = seconds * _SECOND + nanoseconds
        down = offset > _FFT_HEADER_SIZE and payload[_FFT_HEADER_SIZE:offset] == _DOWN_CHIRP
        return cls(counter, azimuth, time_ns, payload[offset:], bytes_per_bin, down)

    @classmethod
    def unpack_run(cls, frames: memoryview, size: int, bytes_per_bin: int) -> list[FftData] | None:
        """Whole frames of one size at once. None unless all are plain: `unpack` judges the rest."""
        if not (layouts := _run_layouts(size, bytes_per_bin)):
            return None
        places, rests = layouts[0].iter_unpack(frames), layouts[1].iter_unpack(frames)
        new = tuple.__new__
        rows = [
            new(cls, (counter, azimuth, s * _SECOND + ns, power, bytes_per_bin, False))
            for (offset, counter, azimuth), (s, ns, power) in zip(places, rests, strict=True)
            if offset == _FFT_HEADER_SIZE
        ]
        return rows if len(rows) * size == len(frames) else None

    def pack(self) -> bytes:
        mark = _DOWN_CHIRP if self.down_chirp else b""
        place = _FFT_PLACE.pack(_FFT_HEADER_SIZE + len(mark), self.sweep_counter, self.azimuth)
        return place + _FFT_TIME.pack(*divmod(self.time_ns, _SECOND)) + mark + self.power


@lru_cache(maxsize=16)
def _run_layouts(size: int, bytes_per_bin: int) -> tuple[struct.Struct, struct.Struct] | None:
    """Of a frame's big-endian part and its little-endian part, if an azimuth can have that size."""
    length = size - HEADER_SIZE - _FFT_HEADER_SIZE
    if not 0 <= length <= MOST_BINS * bytes_per_bin or length % bytes_per_bin:
        return None
    return (
        struct.Struct(f">{HEADER_SIZE}x3H{_FFT_TIME.size + length}x"),
        struct.Struct(f"<{HEADER_SIZE + _FFT_PLACE.size}x2I{length}s"),
    )


class Peak(NamedTuple):
    range: float  # m, with gain and offset applied
    power: float  # dB


class NavigationData(NamedTuple):
    azimuth: int
    time_ns: int
    peaks: tuple[Peak, ...]

    @property
    def message_id(self) -> int:
        return MessageId.NAVIGATION_DATA

    @classmethod
    def unpack(cls, payload: bytes) -> NavigationData:
        azimuth, seconds, nanoseconds = _NAVIGATION.unpack_from(payload)
        if len(payload) > _NAVIGATION.size + _MOST_PEAKS * _PEAK.size:
            raise ValueError(f"an azimuth has more than {_MOST_PEAKS} peaks")
        pairs = _PEAK.iter_unpack(payload[_NAVIGATION.size :])
        peaks = tuple(Peak(micrometres / 1e6, tenths / 10) for micrometres, tenths in pairs)
        return cls(azimuth, seconds * _SECOND + nanoseconds, peaks)

    def pack(self) -> bytes:
        return _NAVIGATION.pack(self.azimuth, *divmod(self.time_ns, _SECOND)) + b"".join(
            _PEAK.pack(round(peak.range * 1e6), round(peak.power * 10)) for peak in self.peaks
        )
