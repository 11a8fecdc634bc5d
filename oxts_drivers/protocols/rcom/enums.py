"""Names for the numbers that an RT-Range sends."""

from enum import IntEnum


class PacketType(IntEnum):
    OBSOLETE_RANGE = 0
    LANE = 1
    EXTENDED_RANGE = 2
    WRAPPED_NCOM = 3
    TRIGGER_TIME = 4
    POLYGON = 5
    SENSOR_POINTS = 6


class ReferencePlane(IntEnum):
    LEVEL = 0
    HUNTER = 1


class FeatureType(IntEnum):
    """The other numbers are the user's own."""

    DISABLED = 0
    UNKNOWN = 0xFE


class FeatureIndex(IntEnum):
    DISABLED = 0
    OUT_OF_RANGE = 0xFFFE
