"""What the decoder returns. Read the fields by name: later releases may add more."""

from __future__ import annotations

from typing import NamedTuple

from oxts_drivers.protocols import gps_time
from oxts_drivers.protocols.ncom.enums import Format, TriggerSource
from oxts_drivers.protocols.ncom.packet_table import Marine, Measurement
from oxts_drivers.protocols.ncom.status_table import Status


class Navigation(NamedTuple):
    """A packet with measurements. What its navigation status makes invalid is NaN or None."""

    format: Format
    navigation_status: int
    gps_time_ns: int | None  # since 1980-01-06; None while the minute is unknown
    measurement: Measurement
    marine: Marine | None
    status: Status  # as it stood after this packet

    @property
    def utc_ns(self) -> int | None:
        """Unix time, by the unit's UTC offset or else the leap seconds of that date."""
        if self.gps_time_ns is None:
            return None
        return gps_time.to_unix_ns(self.gps_time_ns, self.status.utc_offset)


class Trigger(NamedTuple):
    """An edge on a trigger pin. Each is returned once, however often the unit repeats it."""

    source: TriggerSource
    gps_time_ns: int
    number: int  # the unit's count for this source, unwrapped; a gap means missed events
    navigation: Navigation | None  # at that instant, if the unit sent a trigger packet
    status: Status

    @property
    def utc_ns(self) -> int:
        return gps_time.to_unix_ns(self.gps_time_ns, self.status.utc_offset)


Event = Navigation | Trigger
