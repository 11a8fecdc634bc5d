"""What the RCP8 sends about the antenna and the time. Offsets count from the sync byte."""

from __future__ import annotations

from typing import NamedTuple

from oxts_drivers.protocols.rcp8.numbers import angle, bearing, number, rate, whole
from oxts_drivers.protocols.table import U8, Layout, custom, flag, integer, record


@record
class Flags(NamedTuple):
    """Status bytes 1 to 3, with offsets from the first. RCV01 lacks the third."""

    air_flow_low: bool = flag(0, 6, "air flow is low")
    waveguide_pressure_low: bool = flag(0, 5, "waveguide pressure is low")
    servo_power: bool = flag(0, 4, "the servos are powered")
    local_mode: bool = flag(0, 3, "the antenna is in local mode")
    interlock_open: bool = flag(
        0, 2, "the interlock is open; the polarity is stated for RCV02 only"
    )
    standby: bool = flag(0, 1, "the transmitter is in standby")
    radiating: bool = flag(0, 0, "the transmitter is radiating")
    shutdown: bool = flag(1, 6, "the RCP8 is in shutdown")
    pulse_width_low_bit: bool = flag(1, 5, "pulse width, low bit")
    transmitter_power: bool = flag(1, 4, "the transmitter and receiver are powered")
    transmitter_local_mode: bool = flag(1, 3, "the transmitter and receiver are in local mode")
    azimuth_calibrated: bool = flag(1, 2, "the azimuth encoder is calibrated; in RCV01, both are")
    pulse_width_high_bit: bool = flag(1, 1, "pulse width, high bit")
    magnetron_current_normal: bool = flag(1, 0, "magnetron current is normal")
    iris_mode: int | None = integer(2, U8.bits(4, 3), "IRIS mode")
    elevation_calibrated: bool | None = flag(2, 3, "the elevation encoder is calibrated")
    signal_generator_fault: bool | None = flag(2, 2, "the signal generator has a fault")
    signal_generator_on: bool | None = flag(2, 1, "the signal generator is on")
    signal_generator_cw: bool | None = flag(2, 0, "the signal generator sends a continuous wave")

    @property
    def pulse_width(self) -> int:
        return 2 * self.pulse_width_high_bit + self.pulse_width_low_bit

    @property
    def calibrated(self) -> bool:
        return bool(self.azimuth_calibrated) and self.elevation_calibrated is not False


def _flags(offset: int, size: int) -> Flags:
    layout = Layout(Flags)
    return custom(
        Flags,
        offset,
        size,
        "status bytes",
        layout.decode,
        lambda flags: layout.encode(flags)[:size],
    )


@record
class Rcv01(NamedTuple):
    """Confirmed."""

    azimuth: float = bearing(1, "clockwise")
    elevation: float = angle(3, "up")
    flags: Flags = _flags(5, 2)


@record
class Rcv02(NamedTuple):
    """Confirmed. That RCV05 begins in the same way is not."""

    azimuth: float = bearing(1, "clockwise")
    elevation: float = angle(3, "up")
    azimuth_rate: float = rate(5, "clockwise")
    elevation_rate: float = rate(7, "up")
    flags: Flags = _flags(9, 3)
    signal_generator_level: int = whole(12, 1, "0 is the strongest")
    milliseconds: int = whole(13, 2, "ms, wraps at 16384")


@record
class Rcv03(NamedTuple):
    """Unconfirmed from byte 5 on, and so is the length."""

    identification: int = whole(1, 1, "meaning unknown")
    earth_azimuth: float = bearing(2, "clockwise from north")
    earth_elevation: float = angle(4, "above the horizon")
    azimuth: float = bearing(6, "clockwise, relative to the deck (train order)")
    elevation: float = angle(8, "up, relative to the deck (elevation order)")
    pitch: float = angle(10, "bow down")
    roll: float = angle(12, "port side down")
    heading: float = bearing(14, "clockwise from north")
    azimuth_rate: float = rate(16, "clockwise")
    elevation_rate: float = rate(18, "up")
    pitch_rate: float = rate(20, "bow down", flagged=True)
    roll_rate: float = rate(22, "port side down", flagged=True)
    roll_invalid: bool = flag(22, 0, "roll is not valid")
    heading_rate: float = rate(24, "clockwise", flagged=True)
    heading_invalid: bool = flag(24, 0, "heading is not valid")
    flags: Flags = _flags(26, 3)
    signal_generator_level: int = whole(29, 1, "0 is the strongest")
    milliseconds: int = whole(30, 2, "ms, wraps at 16384")
    latitude: float = angle(32, "north", size=3)
    longitude: float = angle(35, "east", size=3)
    altitude: float = number(38, 2, 1.0, "m, up")
    east_velocity: float = number(40, 2, 0.01, "m/s", flagged=True)
    position_invalid: bool = flag(40, 0, "latitude and longitude are not valid")
    north_velocity: float = number(42, 2, 0.01, "m/s", flagged=True)
    up_velocity: float = number(44, 2, 0.01, "m/s", flagged=True)
    altitude_invalid: bool = flag(44, 0, "altitude is not valid")


@record
class TimeFields(NamedTuple):
    """Unconfirmed but for the sync byte. The time zone is not known, and is taken to be UTC."""

    year: int = whole(1, 2, "in full")
    month: int = whole(3, 1, "1 to 12")
    day: int = whole(4, 1, "1 to 31")
    hour: int = whole(5, 1, "0 to 23")
    minute: int = whole(6, 1, "0 to 59")
    second: int = whole(7, 1, "0 to 59")
    hundredths: int = whole(8, 1, "of a second")
    status: int = whole(9, 1, "meaning unknown")
