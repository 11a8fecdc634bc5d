"""An RCP8 and its antenna: servos, limits, shutdown and a transmitter."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from math import asin, atan2, copysign, cos, pi, radians, remainder, sin, sqrt, tau

from oxts_drivers.geometry.rotations import euler_from_matrix, rotate
from oxts_drivers.protocols import rcp8
from oxts_drivers.protocols.rcp8.framing import ANTENNA
from oxts_drivers.sim import scene

STEP_NS = 10_000_000  # of the servo loop
_STEP = STEP_NS / 1e9
_TIME_PERIOD_NS = 5 * 10**9
_GAIN = 5.0  # 1/s, from position error to speed
_SOFT_LIMITS = radians(-5), radians(95)
_SHUTDOWN_MARGIN = radians(2)
_SCAN_PERIOD = 30  # s for a turn, and for a nod


@dataclass
class Servo:
    angle: float
    top_speed: float = radians(60)
    acceleration: float = radians(60)
    rate: float = 0.0

    def speed_towards(self, error: float) -> float:
        return copysign(min(_GAIN * abs(error), sqrt(self.acceleration * abs(error))), error)

    def step(self, speed: float) -> None:
        change = max(-self.top_speed, min(speed, self.top_speed)) - self.rate
        self.rate += copysign(min(abs(change), self.acceleration * _STEP), change)
        self.angle += self.rate * _STEP


class PedestalSimulator:
    """Assumes the worst of what is unknown: a move ignores the speed, and a scan never ends."""

    def __init__(
        self,
        status_format: rcp8.StatusFormat = rcp8.StatusFormat.RCV02,
        period_ns: int = 50_000_000,
        scan: bool = False,
        soft_limits: bool = True,
    ) -> None:
        """With `scan` it moves by itself until the first command."""
        self.azimuth, self.elevation = Servo(0.0), Servo(radians(10))
        self.command = rcp8.Command(servo_power=scan)
        self.shutdown_causes: set[str] = set()
        self.interlock_open = self.local_mode = False
        self._format, self._period_ns = status_format, period_ns
        self._scan, self._soft_limits = scan, soft_limits
        self._framer = rcp8.Framer()
        self._answers: list[bytes] = []
        self._reported: bytes | None = None
        self._status_due_ns = self._time_due_ns = 0

    def receive(self, data: bytes) -> None:
        for packet in self._framer.feed(data):
            with suppress(ValueError):
                if packet[0] == ANTENNA:
                    self._obey(rcp8.decode_command(packet))
                elif isinstance(request := rcp8.decode_bite(packet), rcp8.BiteRequest):
                    self._answer(request)

    def suffer(self, fault: str) -> None:
        """A reset clears a shutdown; the others last."""
        self.interlock_open |= fault == "interlock"
        self.local_mode |= fault == "local"
        if fault == "shutdown":
            self.shutdown_causes.add("azimuth_not_responding")

    def step(self, now_ns: int) -> Iterator[bytes]:
        """Call every `STEP_NS`."""
        self._move(now_ns)
        if now_ns >= self._status_due_ns:
            self._status_due_ns = (now_ns // self._period_ns + 1) * self._period_ns
            yield rcp8.encode_status(self._status(now_ns))
            if now_ns >= self._time_due_ns:
                self._time_due_ns = now_ns + _TIME_PERIOD_NS
                yield rcp8.encode_time(rcp8.Time(now_ns))
            if (internal := self._internal_bite()) != self._reported:
                self._reported = internal
                yield internal
        answers, self._answers = self._answers, []
        yield from answers

    def _obey(self, command: rcp8.Command) -> None:
        if command.reset and not self.command.reset:
            self.shutdown_causes.clear()
        self.command, self._scan = command, False

    def _answer(self, request: rcp8.BiteRequest) -> None:
        if request.action is rcp8.BiteAction.REPORT_QUANTITATIVE:
            self._answers.append(
                rcp8.encode_bite(rcp8.Bite(rcp8.BiteKind.QUANTITATIVE, 3, b"\x68\x07\x2a"))
            )
        elif request.unit in (None, rcp8.INTERNAL_UNIT):
            self._reported = None

    def _move(self, now_ns: int) -> None:
        azimuth, elevation, command = self.azimuth, self.elevation, self.command
        if self._scan:  # a function of the time, like the rest of the scene
            phase, pace = (
                tau * (now_ns % (_SCAN_PERIOD * 10**9)) / 1e9 / _SCAN_PERIOD,
                tau / _SCAN_PERIOD,
            )
            azimuth.angle, azimuth.rate = phase, pace
            elevation.angle = radians(10) * (1 + sin(phase) / 2)
            elevation.rate = radians(5) * pace * cos(phase)
            return
        turn, tilt = command.azimuth_speed, command.elevation_speed
        if not command.azimuth_scan:
            turn = azimuth.speed_towards(remainder(command.azimuth - azimuth.angle, tau))
        if not command.elevation_scan:
            tilt = elevation.speed_towards(command.elevation - elevation.angle)
        low, high = _SOFT_LIMITS
        if self._soft_limits:
            down, up = (elevation.speed_towards(limit - elevation.angle) for limit in (low, high))
            tilt = max(down, min(tilt, up))
        driven = command.servo_power and not (
            self.shutdown_causes or self.interlock_open or self.local_mode
        )
        azimuth.step(turn * driven)
        elevation.step(tilt * driven)
        # Only on the way out, so that it can be driven back after a reset.
        if elevation.rate > 0 and elevation.angle > high + _SHUTDOWN_MARGIN:
            self.shutdown_causes.add("elevation_past_upper_limit")
        if elevation.rate < 0 and elevation.angle < low - _SHUTDOWN_MARGIN:
            self.shutdown_causes.add("elevation_past_lower_limit")

    def _flags(self) -> rcp8.Flags:
        command, shutdown = self.command, bool(self.shutdown_causes)
        radiating = command.transmitter_power and command.radiate and not self.interlock_open
        return rcp8.Flags(
            servo_power=command.servo_power and not shutdown,
            local_mode=self.local_mode,
            interlock_open=self.interlock_open,
            standby=command.transmitter_power and not radiating,
            radiating=radiating,
            shutdown=shutdown,
            transmitter_power=command.transmitter_power,
            magnetron_current_normal=radiating,
            azimuth_calibrated=True,
            elevation_calibrated=True,
        )

    def _internal_bite(self) -> bytes:
        names = {name for name, value in self._flags()._asdict().items() if value}
        return rcp8.encode_internal_bite(
            names - {"azimuth_calibrated", "elevation_calibrated"} | self.shutdown_causes
        )

    def _status(self, now_ns: int) -> rcp8.Status:
        azimuth, elevation = self.azimuth, self.elevation
        moving = self._format is rcp8.StatusFormat.RCV03
        return rcp8.Status(
            *(self._format, azimuth.angle, elevation.angle, self._flags()),
            *(azimuth.rate, elevation.rate, self.command.attenuation),
            milliseconds=now_ns // 10**6 % rcp8.COUNTER_WRAP,
            platform=_platform(now_ns, azimuth.angle, elevation.angle) if moving else None,
        )


def _platform(now_ns: int, azimuth: float, elevation: float) -> rcp8.Platform:
    """The test vehicle carries the pedestal."""
    motion = scene.motion_at(now_ns)
    attitude = roll, pitch, yaw = euler_from_matrix(motion.rotation)
    later = euler_from_matrix(scene.motion_at(now_ns + STEP_NS).rotation)
    rates = [remainder(b - a, tau) / _STEP for a, b in zip(attitude, later, strict=True)]
    beam = cos(elevation) * cos(azimuth), -cos(elevation) * sin(azimuth), sin(elevation)
    east, north, up = rotate(motion.rotation, beam)
    latitude, longitude, height = scene.FRAME.geodetic(motion.position)
    return rcp8.Platform(
        *(atan2(east, north), asin(max(-1.0, min(up, 1.0)))),
        *(-roll, pitch, pi / 2 - yaw, -rates[0], rates[1], -rates[2]),
        *(latitude, longitude, height - scene.UNDULATION, *motion.velocity),
    )
