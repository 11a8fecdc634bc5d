"""What the decoder returns. Read the fields by name: later releases may add more."""

from __future__ import annotations

from typing import NamedTuple

from oxts_drivers.protocols import gps_time
from oxts_drivers.protocols.rcom.lane_table import LaneMeasurement, LaneStatus
from oxts_drivers.protocols.rcom.setup_table import SensorPoint, Vertex
from oxts_drivers.protocols.rcom.target_table import TargetMeasurement, TargetStatus

HUNTER = 0  # as an owner; a target is its number


def _utc_ns(event: Target | Lane | Trigger) -> int | None:
    if event.gps_time_ns is None:
        return None
    return gps_time.to_unix_ns(event.gps_time_ns, event.utc_offset)


class Target(NamedTuple):
    """An extended range packet."""

    number: int
    gps_time_ns: int | None  # since 1980-01-06; None while the minute is unknown
    utc_offset: float  # s to add to GPS time; NaN until the device has sent one
    measurement: TargetMeasurement
    status: TargetStatus  # this target's, as it stood after this packet

    @property
    def utc_ns(self) -> int | None:
        """Unix time, by the device's UTC offset or else the leap seconds of that date."""
        return _utc_ns(self)


class Lane(NamedTuple):
    gps_time_ns: int | None
    utc_offset: float
    measurement: LaneMeasurement
    status: LaneStatus

    @property
    def utc_ns(self) -> int | None:
        return _utc_ns(self)


class Trigger(NamedTuple):
    """What started the logging of a file, which may also hold data from before it."""

    gps_time_ns: int | None
    utc_offset: float

    @property
    def utc_ns(self) -> int | None:
        return _utc_ns(self)


class WrappedNcom(NamedTuple):
    """Feed `packet` to an `ncom.Decoder` kept for that `unit`."""

    unit: str  # "hunt", "tgt1", an IP address, "COM1", or "" if the packet does not say
    packet: bytes


class Polygon(NamedTuple):
    """A whole outline that is new or has changed."""

    owner: int
    vertices: tuple[Vertex, ...]


class SensorPoints(NamedTuple):
    """A whole list that is new or has changed. Sensor 1 comes first."""

    owner: int
    points: tuple[SensorPoint, ...]


Event = Target | Lane | Trigger | WrappedNcom | Polygon | SensorPoints
