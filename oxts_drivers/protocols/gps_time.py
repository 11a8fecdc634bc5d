"""GPS time and UTC, in whole nanoseconds: a float cannot hold a date to better than 200 ns."""

from __future__ import annotations

import math
from bisect import bisect_right
from datetime import date, datetime, timedelta

MILLISECOND = 1_000_000
SECOND = 1_000_000_000
MINUTE = 60 * SECOND
WEEK = 7 * 24 * 60 * MINUTE
GPS_EPOCH = 315_964_800 * SECOND  # in Unix time

# The months that began with a new leap second, from the IERS.
_LEAP_MONTHS = (
    *((1981, 7), (1982, 7), (1983, 7), (1985, 7), (1988, 1), (1990, 1)),
    *((1991, 1), (1992, 7), (1993, 7), (1994, 7), (1996, 1), (1997, 7)),
    *((1999, 1), (2006, 1), (2009, 1), (2012, 7), (2015, 7), (2017, 1)),
)
_LEAPS_UNIX = [(date(*month, 1) - date(1970, 1, 1)).days * 86400 * SECOND for month in _LEAP_MONTHS]
LEAPS_GPS = [unix - GPS_EPOCH + count * SECOND for count, unix in enumerate(_LEAPS_UNIX, 1)]


def utc_offset_on(gps_ns: int) -> int:
    """The seconds to add to GPS time on that date: -18 since 2017."""
    return -bisect_right(LEAPS_GPS, gps_ns)


def to_unix_ns(gps_ns: int, utc_offset: float = math.nan) -> int:
    offset = utc_offset_on(gps_ns) if math.isnan(utc_offset) else int(utc_offset)
    return gps_ns + GPS_EPOCH + offset * SECOND


def iso_utc(unix_ns: int) -> str:
    time = datetime(1970, 1, 1) + timedelta(microseconds=unix_ns // 1000)
    return time.isoformat(timespec="milliseconds") + "Z"


def from_unix_ns(unix_ns: int) -> int:
    return unix_ns - GPS_EPOCH + bisect_right(_LEAPS_UNIX, unix_ns) * SECOND
