"""Navtech's Colossus protocol, in both directions. Units are metres, radians, seconds and dB."""

from oxts_drivers.protocols.navtech.azimuths import (
    DB_PER_COUNT,
    FULL_SCALE_DB,
    MOST_BINS,
    FftData,
    NavigationData,
    Peak,
)
from oxts_drivers.protocols.navtech.codec import Decoder, Message, decode, encode
from oxts_drivers.protocols.navtech.configuration import (
    MOST_AZIMUTHS,
    MOST_CELLS,
    Configuration,
    most_bins,
)
from oxts_drivers.protocols.navtech.framing import (
    HEADER_SIZE,
    LARGEST_PAYLOAD,
    SIGNATURE,
    Framer,
    frame,
    frame_size,
    looks_like_navtech,
)
from oxts_drivers.protocols.navtech.ids import PORT, MessageId
from oxts_drivers.protocols.navtech.requests import (
    Blanking,
    Contour,
    LoggingLevels,
    NavigationConfiguration,
    NavigationThreshold,
    RangeCalibration,
    SetNavigationConfiguration,
    Signal,
    check_within,
)
from oxts_drivers.protocols.navtech.status import Health, Metric, MetricStatus, Tilt, TimeStatus

__all__ = [
    "DB_PER_COUNT",
    "FULL_SCALE_DB",
    "HEADER_SIZE",
    "LARGEST_PAYLOAD",
    "MOST_AZIMUTHS",
    "MOST_BINS",
    "MOST_CELLS",
    "PORT",
    "SIGNATURE",
    "Blanking",
    "Configuration",
    "Contour",
    "Decoder",
    "FftData",
    "Framer",
    "Health",
    "LoggingLevels",
    "Message",
    "MessageId",
    "Metric",
    "MetricStatus",
    "NavigationConfiguration",
    "NavigationData",
    "NavigationThreshold",
    "Peak",
    "RangeCalibration",
    "SetNavigationConfiguration",
    "Signal",
    "Tilt",
    "TimeStatus",
    "check_within",
    "decode",
    "encode",
    "frame",
    "frame_size",
    "looks_like_navtech",
    "most_bins",
]
