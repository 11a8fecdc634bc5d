"""XMT01 and XMT02. Each one commands the transmitter as well as the antenna."""

from __future__ import annotations

from enum import IntEnum
from math import isfinite, pi, tau
from typing import Any, NamedTuple

from oxts_drivers.protocols.rcp8.command_table import CommandFields, Xmt01Speed, Xmt02Speeds
from oxts_drivers.protocols.rcp8.framing import ANTENNA, frame
from oxts_drivers.protocols.rcp8.numbers import ANGLE_STEP, XMT01_SPEED_STEP
from oxts_drivers.protocols.table import Layout

_SHARED, _ONE_SPEED, _TWO_SPEEDS = Layout(CommandFields), Layout(Xmt01Speed), Layout(Xmt02Speeds)


class CommandFormat(IntEnum):
    XMT01 = 1
    XMT02 = 2

    @property
    def size(self) -> int:
        return 11 if self is CommandFormat.XMT01 else 14

    @property
    def speed_step(self) -> float:
        return XMT01_SPEED_STEP if self is CommandFormat.XMT01 else ANGLE_STEP

    @property
    def top_speed(self) -> float:
        return self.speed_step * (63 if self is CommandFormat.XMT01 else 8191)


class Command(NamedTuple):
    """The defaults are a stop with everything off. All zeros on the wire would be a move."""

    azimuth: float = 0.0  # rad, 0 to 2 pi, clockwise
    elevation: float = 0.0  # rad, -pi/2 to 3 pi/2, up
    azimuth_scan: bool = True  # follow the speed, not the angle
    elevation_scan: bool = True
    azimuth_speed: float = 0.0  # rad/s
    elevation_speed: float = 0.0
    servo_power: bool = False
    transmitter_power: bool = False
    radiate: bool = False
    reset: bool = False
    pulse_width: int | None = None  # 0 to 3; None keeps it
    noise_source: bool = False
    signal_generator_on: bool = False
    signal_generator_cw: bool = False
    attenuation: int = 127  # dB; 0 is the strongest test signal
    iris_mode: int = 0
    health: int = 0


_SAME_NAMES = [name for name in Command._fields if name in CommandFields._fields]


def encode_command(command: Command, command_format: CommandFormat = CommandFormat.XMT02) -> bytes:
    """Raises ValueError for a value that the RCP8 would read as another."""
    if not 0 <= command.azimuth <= tau:
        raise ValueError(f"azimuth {command.azimuth!r} is not from 0 to 2 pi")
    # The servo takes the circle to run from -90 to 270 degrees.
    if not -pi / 2 <= command.elevation < 1.5 * pi - ANGLE_STEP:
        raise ValueError(f"elevation {command.elevation!r} is not from -pi/2 to 3 pi/2")
    if not isfinite(command.azimuth_speed + command.elevation_speed):
        raise ValueError("a speed is not a finite number")
    if command.pulse_width not in (None, 0, 1, 2, 3):
        raise ValueError(f"pulse width {command.pulse_width!r} is not from 0 to 3")
    values: dict[str, Any] = {name: getattr(command, name) for name in _SAME_NAMES}
    high, low = divmod(command.pulse_width or 0, 2)
    fields = CommandFields(
        **values,
        do_not_radiate=not command.radiate,
        keep_pulse_width=command.pulse_width is None,
        pulse_width_high_bit=bool(high),
        pulse_width_low_bit=bool(low),
    )
    buffer = bytearray(command_format.size - 1)
    _SHARED.encode_into(buffer, fields)
    if command_format is CommandFormat.XMT01:
        _ONE_SPEED.encode_into(buffer, Xmt01Speed(_single_speed(command)))
    else:
        _TWO_SPEEDS.encode_into(buffer, Xmt02Speeds(command.azimuth_speed, command.elevation_speed))
    return frame(ANTENNA, bytes(buffer[1:]))


def decode_command(packet: bytes) -> Command:
    """Of either format. Raises ValueError for any other packet."""
    if packet[0] != ANTENNA or len(packet) not in [each.size for each in CommandFormat]:
        raise ValueError("neither XMT01 nor XMT02")
    fields = _SHARED.decode(packet)
    if fields.radiate == fields.do_not_radiate:
        raise ValueError("the two radiate bits contradict each other")
    if len(packet) == CommandFormat.XMT01.size:
        azimuth_speed = elevation_speed = _ONE_SPEED.decode(packet).speed
    else:
        azimuth_speed, elevation_speed = _TWO_SPEEDS.decode(packet)
    width = 2 * fields.pulse_width_high_bit + fields.pulse_width_low_bit
    return Command(**{name: getattr(fields, name) for name in _SAME_NAMES})._replace(
        elevation=fields.elevation + tau * (fields.elevation < -pi / 2),
        azimuth_speed=azimuth_speed,
        elevation_speed=elevation_speed,
        pulse_width=None if fields.keep_pulse_width else width,
    )


def _single_speed(command: Command) -> float:
    azimuth, elevation = command.azimuth_speed, command.elevation_speed
    if command.azimuth_scan != command.elevation_scan:
        return azimuth if command.azimuth_scan else elevation
    if command.azimuth_scan and azimuth != elevation:
        raise ValueError("XMT01 has one speed for both axes")
    return min(azimuth, elevation, key=abs)
