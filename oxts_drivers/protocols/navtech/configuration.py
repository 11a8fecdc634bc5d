"""The message that says how to read all the others."""

from __future__ import annotations

import math
import struct
from typing import Any, NamedTuple

from oxts_drivers.protocols.navtech import protobuf
from oxts_drivers.protocols.navtech.azimuths import MOST_BINS
from oxts_drivers.protocols.navtech.ids import MessageId

MOST_AZIMUTHS = 8192
MOST_CELLS = 1 << 24  # azimuths times bins; five times the largest radar known

_FIXED = struct.Struct(">6H2f")
_BIN_SIZE_UNIT = 1e-4


class Configuration(NamedTuple):
    azimuth_samples: int
    range_resolution: float  # m
    bins: int
    encoder_size: int
    rotation_rate: float  # turns per second
    packet_rate: int  # azimuths per second
    range_gain: float = 1.0
    range_offset: float = 0.0  # m
    protobuf: bytes = b""

    @property
    def message_id(self) -> int:
        return MessageId.CONFIGURATION

    @property
    def details(self) -> dict[str, Any]:
        """The protobuf tail by the names in `protobuf_table`. Empty if absent or damaged."""
        try:
            return protobuf.parse("Configuration", self.protobuf) if self.protobuf else {}
        except ValueError:
            return {}

    @property
    def bin_length(self) -> float:
        """Metres from one bin to the next."""
        return self.range_resolution * self.range_gain

    def range_of(self, bin_number: Any) -> Any:
        """Metres, for a number or an array."""
        return bin_number * self.bin_length + self.range_offset

    def with_details(self, details: dict[str, Any]) -> Configuration:
        return self._replace(protobuf=protobuf.serialise("Configuration", details))

    def checked(self) -> Configuration:
        """Raises ValueError if no radar could be like this."""
        azimuths, bins = self.azimuth_samples, self.bins
        if not (0 < azimuths <= MOST_AZIMUTHS and 0 < bins <= most_bins(azimuths)):
            raise ValueError(
                f"{azimuths} azimuths of {bins} bins are outside the limits of {MOST_AZIMUTHS} "
                f"azimuths, {MOST_BINS} bins and {MOST_CELLS} cells"
            )
        if not self.encoder_size:
            raise ValueError("the encoder size is 0")
        if not (1e-4 <= self.bin_length <= 100 and abs(self.range_offset) <= 1e4):
            raise ValueError("the resolution, gain and offset give no usable range")
        return self

    @classmethod
    def unpack(cls, payload: bytes) -> Configuration:
        azimuths, bin_size, bins, encoder, speed, rate, gain, offset = _FIXED.unpack_from(payload)
        coarse, tail = bin_size * _BIN_SIZE_UNIT, payload[_FIXED.size :]
        # A gain of 0 would put every bin at one range, so it can only mean that none was set.
        fixed = cls(azimuths, coarse, bins, encoder, speed / 1000, rate, gain or 1.0, offset, tail)
        exact = fixed.details.get("resolution", math.nan)
        return (fixed._replace(range_resolution=exact) if exact > 0 else fixed).checked()

    def pack(self) -> bytes:
        bin_size = round(self.range_resolution / _BIN_SIZE_UNIT)
        fixed = _FIXED.pack(
            *(self.azimuth_samples, bin_size, self.bins, self.encoder_size),
            *(round(self.rotation_rate * 1000), self.packet_rate),
            *(self.range_gain, self.range_offset),
        )
        return fixed + self.protobuf


def most_bins(azimuth_samples: int) -> int:
    return min(MOST_BINS, MOST_CELLS // azimuth_samples)
