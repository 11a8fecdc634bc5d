"""Our own messages, in the RCP8's axes."""

from __future__ import annotations

from array import array
from contextlib import suppress

from oxts_drivers.messages.fill import UNKNOWN, set_record, set_time, with_frame
from oxts_drivers.msg import PedestalBite, PedestalState
from oxts_drivers.protocols.rcp8 import Bite, BiteKind, Flags, Platform, Status, split_values

_FROM_STATUS = (
    "azimuth",
    "elevation",
    "azimuth_rate",
    "elevation_rate",
    "milliseconds",
    "signal_generator_level",
    "identification",
)
_FROM_FLAGS = [name for name in (*Flags._fields, "pulse_width") if hasattr(PedestalState, name)]


def fill_state(message: PedestalState, stamp_ns: int | None, status: Status) -> None:
    set_time(message.header.stamp, stamp_ns)
    message.format, message.layout_confirmed = int(status.format), status.format.confirmed
    flags = status.flags
    if flags.elevation_calibrated is None:
        flags = flags._replace(elevation_calibrated=flags.azimuth_calibrated)
    for record, names in ((status, _FROM_STATUS), (flags, _FROM_FLAGS)):
        for name in names:
            value = getattr(record, name)
            setattr(
                message, name, UNKNOWN if value is None else type(getattr(message, name))(value)
            )
    set_record(message, status.platform or Platform())
    message.extra = array("B", status.extra)


def bite_message(
    stamp_ns: int | None, frame_id: str, bite: Bite, widths: dict[int, list[int]]
) -> PedestalBite:
    message = PedestalBite(
        kind=int(bite.kind),
        unit=bite.unit,
        data=array("B", bite.data),
        shutdown_causes=list(bite.shutdown_causes),
        conditions=list(bite.conditions),
    )
    if bite.kind is BiteKind.QUANTITATIVE:
        with suppress(ValueError):  # the widths do not fit; diagnostics say so
            message.values = split_values(bite.data, widths.get(bite.unit, []))
    set_time(message.header.stamp, stamp_ns)
    return with_frame(message, frame_id)
