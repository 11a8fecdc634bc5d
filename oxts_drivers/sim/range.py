"""An RT-Range on the own vehicle, measuring the traffic and the lanes. It is asked for each tick.

Places are east + i north in the scene's frame, which is also the local coordinates.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from oxts_drivers.geometry.rotations import euler_from_matrix
from oxts_drivers.protocols import gps_time, rcom
from oxts_drivers.protocols.gps_time import MILLISECOND, MINUTE, SECOND
from oxts_drivers.protocols.rcom import layouts
from oxts_drivers.protocols.rcom.lane_table import LINES
from oxts_drivers.protocols.rcom.target_table import SENSORS
from oxts_drivers.sim import range_setup as setup
from oxts_drivers.sim import scene, track, traffic
from oxts_drivers.sim.ins import InsSimulator


class _Pose(NamedTuple):
    place: complex
    velocity: complex
    roll: float
    pitch: float
    yaw: float

    def seen(self, step: complex) -> complex:
        """Ahead + i left."""
        return step * cmath.rect(1, -self.yaw)


@lru_cache(maxsize=32)  # rates need the ticks before and after as well
def _pose(unix_ns: int, route: scene.Route) -> _Pose:
    motion = scene.motion_at(unix_ns, route)
    angles = euler_from_matrix(motion.rotation)
    return _Pose(complex(*motion.position[:2]), complex(*motion.velocity[:2]), *angles)


class RangeSimulator:
    def __init__(
        self,
        period_ns: int = 10 * MILLISECOND,
        targets: Sequence[traffic.Target] = traffic.TARGETS,
        *,
        lane: bool = True,
        wrapped: bool = False,
    ) -> None:
        self._period_ns, self._targets, self._has_lane = period_ns, targets, lane
        self._count = 0
        self._setup = setup.packets(targets)
        self._statuses = [setup.target_status(target) for target in targets]
        routes = {"hunt": scene.own_route, **{f"tgt{each.number}": each.route for each in targets}}
        self._units = {
            name: InsSimulator(period_ns=period_ns, route=route, serial_number=number)
            for number, (name, route) in enumerate(routes.items(), 1001)
            if wrapped
        }

    def packets(self, now_ns: int) -> list[bytes]:
        """What the device sends on the tick at that Unix time, a multiple of the period."""
        gps_ns = gps_time.from_unix_ns(now_ns)
        minute, millisecond = divmod(gps_ns // MILLISECOND, MINUTE // MILLISECOND)
        offset = gps_time.utc_offset_on(gps_ns)
        packets = []
        for target, steady in zip(self._targets, self._statuses, strict=True):
            status = steady._replace(
                gps_minute=minute,
                utc_offset=offset,
                wlan_packets=self._count,
                ethernet_packets=self._count,
            )
            measurement = self._measure_target(now_ns, millisecond, target)
            channel = self._in_turn(layouts.TARGET_STATUS.channels)
            packets.append(rcom.encode_target(measurement, channel, status))
        if self._has_lane:
            lane_status = setup.LANE_STATUS._replace(gps_minute=minute, utc_offset=offset)
            channel = self._in_turn(layouts.LANE_STATUS.channels)
            packets.append(
                rcom.encode_lane(_measure_lane(now_ns, millisecond), channel, lane_status)
            )
        if self._units and not self._count:
            packets.append(rcom.encode_trigger(gps_ns))
        for name, unit in self._units.items():
            packets += [rcom.encode_wrapped(name, packet) for packet in unit.packets(now_ns)]
        turn = self._count % max(SECOND // self._period_ns, len(self._setup))
        if turn < len(self._setup):
            packets.append(self._setup[turn])
        self._count += 1
        return packets

    def _in_turn(self, channels: list[int]) -> int:
        return channels[self._count % len(channels)]

    def _measure_target(
        self, now_ns: int, millisecond: int, target: traffic.Target
    ) -> rcom.TargetMeasurement:
        def range_at(unix_ns: int) -> complex:
            hunter = _pose(unix_ns, scene.own_route)
            return hunter.seen(_pose(unix_ns, target.route).place - hunter.place)

        before, place, after = (range_at(now_ns + n * self._period_ns) for n in (-1, 0, 1))
        step = self._period_ns / SECOND
        rate, acceleration = (after - before) / (2 * step), (after - 2 * place + before) / step**2
        own, other = _pose(now_ns, scene.own_route), _pose(now_ns, target.route)
        velocity = own.seen(own.velocity)
        middle = other.place + cmath.rect(target.length / 2, other.yaw)
        corners = [
            own.seen(middle + complex(x, -y) * cmath.rect(1, other.yaw) - own.place)
            for x, y, _ in setup.outline(target.length, target.width)
        ]
        sensed = [_sense(sensor, place, corners) for sensor in setup.SENSOR_POINTS]
        ranges, visible, occupied = (_padded(each, SENSORS) for each in zip(*sensed, strict=True))
        return rcom.TargetMeasurement(
            millisecond,
            target.number,
            len(self._targets),
            lateral_range=-place.imag,
            longitudinal_range=place.real,
            lateral_range_rate=-rate.imag,
            longitudinal_range_rate=rate.real,
            lateral_range_acceleration=-acceleration.imag,
            longitudinal_range_acceleration=acceleration.real,
            hunter_forward_velocity=velocity.real,
            hunter_lateral_velocity=-velocity.imag,
            hunter_point_x=own.place.real,
            hunter_point_y=own.place.imag,
            hunter_unit_x=own.place.real,
            hunter_unit_y=own.place.imag,
            hunter_polygon_x=own.place.real,
            hunter_polygon_y=own.place.imag,
            target_point_x=other.place.real,
            target_point_y=other.place.imag,
            target_unit_x=other.place.real,
            target_unit_y=other.place.imag,
            target_polygon_x=middle.real,
            target_polygon_y=middle.imag,
            hunter_heading=(math.pi / 2 - own.yaw) % math.tau,
            hunter_pitch=-own.pitch,
            hunter_roll=own.roll,
            target_heading=(math.pi / 2 - other.yaw) % math.tau,
            target_pitch=-other.pitch,
            target_roll=other.roll,
            feature_type=0,
            feature_index=0,
            sensor_ranges=ranges,
            sensor_target_visible=visible,
            sensor_view_occupied=occupied,
        )


def _sense(
    sensor: rcom.SensorPoint, point: complex, corners: list[complex]
) -> tuple[float, float, float]:
    """The range, and by bearings alone the parts of target and view that overlap."""
    origin, half = complex(sensor.x, -sensor.y), sensor.half_horizontal_view
    distance = abs(point - origin)
    bearing = cmath.phase((point - origin) * cmath.rect(1, sensor.heading))
    edges = [bearing + cmath.phase((corner - origin) / (point - origin)) for corner in corners]
    overlap = max(0.0, min(max(edges), half) - max(min(edges), -half))
    overlap *= sensor.minimum_distance <= distance <= sensor.maximum_distance
    return distance, overlap / (max(edges) - min(edges)), overlap / (2 * half)


def _measure_lane(now_ns: int, millisecond: int) -> rcom.LaneMeasurement:
    """The own vehicle holds the centre line, so only the curvatures change."""
    along = scene.own_route(scene.lap_time(now_ns))[0]
    bend = track.curvature(along)

    def distances(right: float) -> tuple[float, ...]:
        return _padded([-left - right for left in traffic.LANE_LINES], LINES)

    def curvature(left: float) -> float:
        return -bend / (1 - bend * left)

    b_right, c_right = setup.LANE_STATUS.b_lever_arm_y, setup.LANE_STATUS.c_lever_arm_y
    a, b, c = distances(0.0), distances(b_right), distances(c_right)
    left = sum(line > 0 for line in traffic.LANE_LINES)
    right = left + 1
    return rcom.LaneMeasurement(
        millisecond,
        *(left, right, along),
        *(a[left - 1], 0.0, 0.0),
        *(a[right - 1], 0.0, 0.0),
        *(a, b[left - 1], c[right - 1]),
        *(left, right, left, right),
        a_velocities=_padded([0.0] * len(traffic.LANE_LINES), LINES),
        b_distances=b,
        c_distances=c,
        line_curvatures=_padded([curvature(line) for line in traffic.LANE_LINES], LINES),
        a_curvature=curvature(0.0),
        b_curvature=curvature(-b_right),
        c_curvature=curvature(-c_right),
        left_heading=0.0,
        right_heading=0.0,
    )


def _padded(values: Sequence[float], count: int) -> tuple[float, ...]:
    return (*values, *[math.nan] * (count - len(values)))
