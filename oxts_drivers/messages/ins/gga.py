"""The `nmea` topic."""

from __future__ import annotations

from math import isnan, nan, pi, tau

from oxts_drivers.messages.cdr import stamped
from oxts_drivers.messages.ins import solution
from oxts_drivers.messages.ins.sensors import has_no_fix
from oxts_drivers.messages.pipeline import Sink, Topic
from oxts_drivers.messages.rate_limit import RateLimit
from oxts_drivers.protocols.ncom import GnssMode as Mode
from oxts_drivers.protocols.ncom import Navigation
from oxts_drivers.protocols.nmea import Gga, Quality, encode_gga
from oxts_drivers.settings.ins import InsSettings

NMEA = Topic("nmea", "nmea_msgs/Sentence")

_MODES = {
    Quality.DIFFERENTIAL: (
        *(Mode.DIFFERENTIAL, Mode.DIFFERENTIAL_PP, Mode.GX_DIFFERENTIAL, Mode.IX_DIFFERENTIAL),
        *(Mode.WAAS, Mode.CDGPS, Mode.GX_SBAS, Mode.IX_SBAS, Mode.PPP_CONVERGING, Mode.PPP),
        *(Mode.OMNISTAR, Mode.OMNISTAR_HP, Mode.OMNISTAR_XP),
    ),
    Quality.RTK_FLOAT: (Mode.RTK_FLOAT, Mode.RTK_FLOAT_PP, Mode.GX_FLOAT, Mode.IX_FLOAT),
    Quality.RTK_INTEGER: (Mode.RTK_INTEGER, Mode.RTK_INTEGER_PP, Mode.GX_INTEGER, Mode.IX_INTEGER),
}
_QUALITIES: dict[int | None, Quality] = {
    mode: quality for quality, modes in _MODES.items() for mode in modes
}


def has_position(navigation: Navigation) -> bool:
    """However rough. Exactly 0 N 0 E is a receiver that has none."""
    latitude, longitude = navigation.measurement.latitude, navigation.measurement.longitude
    return abs(latitude) <= pi / 2 and abs(longitude) <= tau and bool(latitude or longitude)


def quality_of(navigation: Navigation) -> Quality:
    if has_no_fix(navigation.status):
        return Quality.DEAD_RECKONING if solution.is_navigating(navigation) else Quality.NONE
    return _QUALITIES.get(navigation.status.position_mode, Quality.STAND_ALONE)


def gga_of(navigation: Navigation, altitude_reference: str) -> Gga:
    m, status = navigation.measurement, navigation.status
    altitude, undulation = m.altitude, status.undulation
    if altitude_reference == "ellipsoid":
        # As receivers without a geoid model do: the sum, which a caster uses, is still right.
        undulation = 0.0 if isnan(undulation) else undulation
        altitude -= undulation
    quality = quality_of(navigation)
    return Gga(
        navigation.utc_ns,
        m.latitude,
        m.longitude,
        quality,
        status.satellites,
        status.hdop,
        altitude,
        undulation,
        status.correction_age if quality in _MODES else nan,
        status.base_station,
    )


class GgaTopic:
    def __init__(self, settings: InsSettings) -> None:
        self._altitude_reference = settings.altitude_reference
        self._limit = RateLimit(settings.nmea_rate)
        self._sentence = stamped(NMEA.type_name, settings.frame_id, "sentence")

    def emit(self, stamp_ns: int, navigation: Navigation, sink: Sink) -> None:
        if has_position(navigation) and self._limit.passes(stamp_ns):
            sentence = encode_gga(gga_of(navigation, self._altitude_reference))
            sink.send(NMEA.name, self._sentence(stamp_ns, sentence))
