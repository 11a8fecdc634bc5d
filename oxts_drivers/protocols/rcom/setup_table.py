"""The trigger time packet, and the blocks of polygon and sensor point packets.

A block is declared in three dimensions at low resolution; `blocks` derives its other layouts.
"""

from typing import NamedTuple

from oxts_drivers.protocols.rcom.rows import CENTIDEGREE, minute, scaled
from oxts_drivers.protocols.table import (
    NOT_MOST_NEGATIVE,
    S8,
    S16,
    U16,
    Within,
    integer,
    record,
    text,
)


# fmt: off
@record
class TriggerTime(NamedTuple):
    millisecond: int | None = integer(4, U16, "ms into the GPS minute, rounded", Within(0, 60000))
    nanoseconds: int | None = integer(6, S8, "ns to add", NOT_MOST_NEGATIVE, scale=4000)
    gps_minute: int | None = minute(7)


@record
class Vertex(NamedTuple):
    x: float = scaled(0, S16, 1e-3, "m, forward of the polygon's origin")
    y: float = scaled(2, S16, 1e-3, "m, right")
    z: float = scaled(4, S16, 1e-3, "m, down; 3-D only")


@record
class SensorPoint(NamedTuple):
    x: float = scaled(0, S16, 1e-3, "m, forward of the INS")
    y: float = scaled(2, S16, 1e-3, "m, right")
    z: float = scaled(4, S16, 1e-3, "m, down; 3-D only")
    heading: float = scaled(6, U16, CENTIDEGREE, "rad, clockwise from forward, 0 to 2 pi")
    pitch: float = scaled(8, S16, CENTIDEGREE, "rad, up; 3-D only")
    roll: float = scaled(10, S16, CENTIDEGREE, "rad, right side down; 3-D only")
    half_horizontal_view: float = scaled(12, U16, CENTIDEGREE, "rad, half the field of view")
    half_vertical_view: float = scaled(14, U16, CENTIDEGREE, "rad, half the field of view")
    minimum_distance: float = scaled(16, U16, 1e-3, "m")
    maximum_distance: float = scaled(18, U16, 1e-3, "m")
    name: str = text(20, 8, "as set on the RT-Range")
