"""Antenna status, whatever its format."""

from __future__ import annotations

from collections.abc import Container
from enum import IntEnum
from math import isnan, nan, pi
from typing import Any, NamedTuple

from oxts_drivers.protocols.rcp8.framing import ANTENNA, frame
from oxts_drivers.protocols.rcp8.status_table import Flags, Rcv01, Rcv02, Rcv03
from oxts_drivers.protocols.table import Layout


class StatusFormat(IntEnum):
    RCV01 = 1
    RCV02 = 2
    RCV03 = 3
    RCV05 = 5

    @property
    def confirmed(self) -> bool:
        """Whether the layout is from the vendor's own tables."""
        return self in (StatusFormat.RCV01, StatusFormat.RCV02)

    @property
    def size(self) -> int:
        return _FORMATS[self][0]


_FORMATS: dict[StatusFormat, tuple[int, Any, Layout[Any]]] = {
    StatusFormat.RCV01: (8, Rcv01, Layout(Rcv01)),
    StatusFormat.RCV02: (16, Rcv02, Layout(Rcv02)),
    StatusFormat.RCV03: (47, Rcv03, Layout(Rcv03)),
    StatusFormat.RCV05: (24, Rcv02, Layout(Rcv02)),
}
FORMAT_BY_SIZE = {each.size: each for each in StatusFormat}


class Platform(NamedTuple):
    """What RCV03 adds, with the units and signs of its table. NaN is invalid."""

    earth_azimuth: float = nan
    earth_elevation: float = nan
    roll: float = nan
    pitch: float = nan
    heading: float = nan
    roll_rate: float = nan
    pitch_rate: float = nan
    heading_rate: float = nan
    latitude: float = nan
    longitude: float = nan
    altitude: float = nan
    east_velocity: float = nan
    north_velocity: float = nan
    up_velocity: float = nan

    def without(self, conditions: Container[str]) -> Platform:
        """With NaN for all that these conditions, of RCV03 or the internal BITE, make invalid."""
        spoilt = [names for condition, names in _SPOILS.items() if condition in conditions]
        return self._replace(**{name: nan for names in spoilt for name in names})


_EARTH = ("earth_azimuth", "earth_elevation")
_HORIZONTAL = ("latitude", "longitude", "east_velocity", "north_velocity")
_VERTICAL = ("altitude", "up_velocity")
_SPOILS = {
    "roll_invalid": ("roll", "roll_rate", *_EARTH),
    "heading_invalid": ("heading", "heading_rate", "earth_azimuth"),
    "position_invalid": _HORIZONTAL,
    "altitude_invalid": _VERTICAL,
    "roll_and_pitch_invalid": ("roll", "roll_rate", "pitch", "pitch_rate", *_EARTH),
    "horizontal_invalid": _HORIZONTAL,
    "vertical_invalid": _VERTICAL,
    "no_inu_data": Platform._fields,  # the RCP8 then sends zeros
}
_MARKERS = [name for name in Rcv03._fields if name in _SPOILS]


class Status(NamedTuple):
    format: StatusFormat
    azimuth: float  # rad, 0 to 2 pi, clockwise, relative to the base
    elevation: float  # rad, -pi to pi, up, relative to the base
    flags: Flags
    azimuth_rate: float = nan  # rad/s
    elevation_rate: float = nan
    signal_generator_level: int | None = None
    milliseconds: int | None = None  # as sent; `MillisecondCounter` unwraps it
    identification: int | None = None  # RCV03
    platform: Platform | None = None  # RCV03
    extra: bytes = b""  # RCV05: what follows the part that it shares with RCV02


def decode_status(packet: bytes) -> Status:
    """Raises ValueError unless the packet has the length of a format."""
    if len(packet) not in FORMAT_BY_SIZE:
        raise ValueError(f"no status format has {len(packet)} bytes")
    status_format = FORMAT_BY_SIZE[len(packet)]
    layout = _FORMATS[status_format][2]
    values = layout.decode(packet)._asdict()
    if status_format is StatusFormat.RCV03:
        invalid = [name for name in _MARKERS if values.pop(name)]
        platform = Platform(*map(values.pop, Platform._fields))
        if abs(platform.latitude) > pi / 2:
            invalid.append("position_invalid")
        values["platform"] = platform.without(invalid)
    return Status(status_format, **values, extra=packet[layout.size : -1])


def encode_status(status: Status) -> bytes:
    size, table, layout = _FORMATS[status.format]
    values = status._asdict()
    if status.format is StatusFormat.RCV03:
        values.update((status.platform or Platform())._asdict())
        values.update({name: isnan(values[_SPOILS[name][0]]) for name in _MARKERS})
    body = layout.encode(table(*(values[name] for name in table._fields)))[1:] + status.extra
    if len(body) > size - 2:
        raise ValueError(f"{status.format.name} has no room for {len(status.extra)} extra bytes")
    return frame(ANTENNA, body.ljust(size - 2, b"\0"))
