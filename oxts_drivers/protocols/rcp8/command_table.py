"""What the host sends to move the antenna. Offsets count from the sync byte. All confirmed."""

from __future__ import annotations

from typing import NamedTuple

from oxts_drivers.protocols.rcp8.numbers import (
    XMT01_SPEED_STEP,
    angle,
    bearing,
    number,
    rate,
    whole,
)
from oxts_drivers.protocols.table import U8, flag, integer, record


@record
class CommandFields(NamedTuple):
    """What XMT01 and XMT02 share. XMT01 leaves byte 7 unused."""

    azimuth: float = bearing(1, "clockwise")
    elevation: float = angle(3, "up")
    pulse_width_high_bit: bool = flag(5, 6, "pulse width, high bit")
    keep_pulse_width: bool = flag(5, 5, "keep the present pulse width")
    signal_generator_on: bool = flag(5, 3, "signal generator on")
    signal_generator_cw: bool = flag(5, 2, "signal generator sends a continuous wave")
    elevation_scan: bool = flag(5, 1, "elevation follows the speed, not the angle")
    azimuth_scan: bool = flag(5, 0, "azimuth follows the speed, not the angle")
    reset: bool = flag(6, 6, "reset the RCP8, on an edge")
    noise_source: bool = flag(6, 5, "noise source on")
    pulse_width_low_bit: bool = flag(6, 4, "pulse width, low bit")
    do_not_radiate: bool = flag(6, 3, "always the inverse of radiate")
    radiate: bool = flag(6, 2, "radiate")
    servo_power: bool = flag(6, 1, "servo power on")
    transmitter_power: bool = flag(6, 0, "transmitter and receiver power on")
    iris_mode: int = integer(7, U8.bits(4, 3), "IRIS mode")
    health: int = integer(7, U8.bits(0, 4), "health of a dual system's computers")
    attenuation: int = whole(8, 1, "dB, of the signal generator")


@record
class Xmt01Speed(NamedTuple):
    """Confirmed. How it applies when both axes scan is not known."""

    speed: float = number(9, 1, XMT01_SPEED_STEP, "rad/s, one for both axes")


@record
class Xmt02Speeds(NamedTuple):
    """Confirmed. Whether they limit a move to a position is not known."""

    azimuth_speed: float = rate(9, "clockwise")
    elevation_speed: float = rate(11, "up")
