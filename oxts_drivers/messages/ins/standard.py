"""Sends one packet on the standard topics, each as soon as what it needs is known."""

from __future__ import annotations

from oxts_drivers.geometry.clock import representable
from oxts_drivers.geometry.geodesy import LocalFrame, ecef_from_geodetic
from oxts_drivers.geometry.poses import Transform
from oxts_drivers.geometry.rotations import Matrix, Vector, matrix_from_euler
from oxts_drivers.geometry.tracing import untraced
from oxts_drivers.messages.cdr import stamped
from oxts_drivers.messages.ins import motion, solution
from oxts_drivers.messages.ins.body import Body
from oxts_drivers.messages.ins.optional import (
    GPS_FIX,
    ORIENTATION,
    GpsFixBuilder,
    OrientationBuilder,
)
from oxts_drivers.messages.ins.origin import ORIGIN_POSE, MapFrame, Origin
from oxts_drivers.messages.ins.placement import Due, Placement
from oxts_drivers.messages.ins.sensors import FixBuilder, ImuBuilder
from oxts_drivers.messages.ins.shortcut import Shortcut, compile_shortcut
from oxts_drivers.messages.pipeline import Sink, Topic, byte_sink
from oxts_drivers.messages.transforms import STATIC_TF, TF, numbers_of
from oxts_drivers.protocols.ncom import Navigation
from oxts_drivers.settings.ins import InsSettings

# A lowered rate on any other topic that is wanted rules out the shortcut.
_LIMITED_APART = frozenset({"path", "status", "navigation", "heave", "nmea"})


class StandardTopics:
    def __init__(self, settings: InsSettings, due: Due) -> None:
        self._settings, self._due = settings, due
        unit, reported = settings.frame_id, settings.reported_frame
        noise = settings.angular_velocity_stddev, settings.linear_acceleration_stddev
        self.origin = Origin(settings)
        self.placement = Placement(settings, due)
        self.is_held = settings.wait_for_init
        self._limited = frozenset[str]()
        self._shortcut: Shortcut | None = None
        self._shortcut_for: frozenset[str] | None = None  # the topics that were wanted
        self._body = Body(
            Transform.of(*settings.mount) if settings.report_at_base else None, *noise
        )
        self._imu = ImuBuilder(unit, *noise)
        self._fix = FixBuilder(unit, settings.altitude_reference)
        self._gps_fix = GpsFixBuilder(unit, settings.altitude_reference)
        self._orientation = OrientationBuilder(unit)
        self._velocity = stamped("geometry_msgs/TwistStamped", reported, "twist")
        self._twist = stamped("geometry_msgs/TwistWithCovarianceStamped", reported, "twist")
        self._acceleration = stamped("geometry_msgs/AccelWithCovarianceStamped", reported, "accel")
        self._ecef = stamped("geometry_msgs/PointStamped", "earth", "point")
        self._origin_pose = stamped(ORIGIN_POSE.type_name, "earth", "pose")
        self._time_reference = stamped(
            "sensor_msgs/TimeReference", unit, "time_ref", fixed={"source": "gnss_utc"}
        )

    def topics(self) -> list[Topic]:
        settings = self._settings
        has_static = settings.publish_earth_tf or settings.places_the_unit_on_its_base
        return [
            Topic("imu", "sensor_msgs/Imu"),
            Topic("nav_sat_fix", "sensor_msgs/NavSatFix"),
            Topic("velocity", "geometry_msgs/TwistStamped"),
            Topic("velocity_with_covariance", "geometry_msgs/TwistWithCovarianceStamped"),
            Topic("odometry", "nav_msgs/Odometry"),
            Topic("pose", "geometry_msgs/PoseWithCovarianceStamped"),
            Topic("acceleration", "geometry_msgs/AccelWithCovarianceStamped"),
            Topic("ecef_pos", "geometry_msgs/PointStamped"),
            Topic("time_reference", "sensor_msgs/TimeReference"),
            Topic("path", "nav_msgs/Path", depth=1),
            Topic("origin", "sensor_msgs/NavSatFix", latched=True),
            ORIGIN_POSE,
            *([TF] if settings.publish_tf else []),
            *([STATIC_TF] if has_static else []),
        ]

    def note_limits(self, topics: frozenset[str]) -> None:
        """Those that have a lowered rate from now on."""
        self._limited, self._shortcut_for = topics - _LIMITED_APART, None

    def emit(self, stamp_ns: int, navigation: Navigation, sink: Sink) -> None:
        wanted, frame, origin = getattr(sink, "wanted", None), self.placement.frame, self.origin
        if (
            wanted
            and origin.frame is frame
            and not self.is_held
            and not (origin.is_the_units and origin.update(navigation) is not frame)
        ):
            if wanted is not self._shortcut_for:
                self._shortcut, self._shortcut_for = None, wanted
                if isinstance(frame, LocalFrame) and not wanted & self._limited:
                    self._shortcut = compile_shortcut(self._emit_settled, wanted, frame)
            if self._shortcut and self._shortcut(stamp_ns, navigation, sink):
                return
        self._emit_any(stamp_ns, navigation, byte_sink(sink, self.topics))

    def finish(self, stamp_ns: int, sink: Sink) -> None:
        self.placement.finish(stamp_ns, byte_sink(sink, self.topics))

    def _emit_any(self, stamp_ns: int, navigation: Navigation, sink: Sink) -> None:
        placement = self.placement
        placement.send_mount_once(stamp_ns, sink)
        self._body.note_rate(stamp_ns, navigation)
        attitude = solution.attitude(navigation)
        if self._settings.wait_for_init:
            # UCOM may bring the attitude less often than the rest, so one instant cannot tell.
            self.is_held = not (
                attitude or (solution.is_navigating(navigation) and not self.is_held)
            )
            if self.is_held:
                return
        geodetic = solution.geodetic(navigation, self._settings.altitude_reference)
        located = solution.is_navigating(navigation) and solution.known(geodetic)
        self._emit_sensors(stamp_ns, navigation, attitude, located, sink)

        frame = self.origin.update(navigation)
        if frame is not None and frame is not placement.frame:
            placement.move_to(stamp_ns, frame, sink)
            self._shortcut_for = None
            if sink.wants(ORIGIN_POSE.name):
                anchor = numbers_of(self.origin.anchor.in_ecef)
                sink.send(ORIGIN_POSE.name, self._origin_pose(stamp_ns, anchor))
        self._emit_motion(
            stamp_ns, navigation, attitude, geodetic if located else None, frame, sink
        )

    def _emit_settled(
        self, stamp_ns: int, navigation: Navigation, sink: Sink, frame: MapFrame
    ) -> None:
        """What `_emit_any` comes to once the unit navigates in a frame. This is traced."""
        attitude = solution.attitude(navigation)
        geodetic = solution.geodetic(navigation, self._settings.altitude_reference)
        located = solution.known(geodetic)
        self._emit_sensors(stamp_ns, navigation, attitude, located, sink)
        self._emit_motion(
            stamp_ns, navigation, attitude, geodetic if located else None, frame, sink
        )
        self._body.note_rate(stamp_ns, navigation)

    def _emit_sensors(
        self,
        stamp_ns: int,
        navigation: Navigation,
        attitude: Vector | None,
        located: bool,
        sink: Sink,
    ) -> None:
        due, takes_any = self._due, not self._settings.wait_for_init
        is_whole = takes_any or (
            attitude is not None
            and solution.known(solution.angular_velocity(navigation))
            and solution.known(solution.acceleration(navigation))
        )
        if is_whole and due("imu", stamp_ns, sink):
            sink.send("imu", self._imu.build_with(stamp_ns, navigation, attitude))
        # Before the fix, which Autoware pairs with the latest orientation that it has.
        if attitude and sink.wants(ORIENTATION.name):
            sink.send(ORIENTATION.name, self._orientation.build(stamp_ns, navigation, attitude))
        if takes_any or located:
            if due("nav_sat_fix", stamp_ns, sink):
                sink.send("nav_sat_fix", self._fix.build(stamp_ns, navigation))
            if due(GPS_FIX.name, stamp_ns, sink):
                sink.send(GPS_FIX.name, self._gps_fix.build(stamp_ns, navigation, attitude))
        if sink.wants("time_reference"):
            self._emit_time_reference(stamp_ns, navigation, sink)

    @untraced()
    def _emit_time_reference(self, stamp_ns: int, navigation: Navigation, sink: Sink) -> None:
        utc_ns = representable(navigation.utc_ns)
        if utc_ns is not None and self._due("time_reference", stamp_ns, sink):
            sink.send("time_reference", self._time_reference(stamp_ns, utc_ns))

    def _emit_motion(
        self,
        stamp_ns: int,
        navigation: Navigation,
        attitude: Vector | None,
        geodetic: Vector | None,
        frame: MapFrame | None,
        sink: Sink,
    ) -> None:
        if attitude is not None:
            body_to_enu = matrix_from_euler(*attitude)
            is_placed = geodetic is not None and frame is not None
            twist = self._emit_twist(stamp_ns, navigation, body_to_enu, is_placed, sink)
            if sink.wants("acceleration"):
                self._emit_acceleration(stamp_ns, navigation, attitude, body_to_enu, sink)
            if geodetic is not None and frame is not None:
                pose = motion.pose_of(geodetic, body_to_enu, frame)
                self.placement.emit(stamp_ns, navigation, attitude, pose, twist, sink)
        if geodetic is not None and self._due("ecef_pos", stamp_ns, sink):
            sink.send("ecef_pos", self._ecef(stamp_ns, ecef_from_geodetic(*geodetic)))

    @untraced()
    def _emit_acceleration(
        self, stamp_ns: int, navigation: Navigation, attitude: Vector, to_enu: Matrix, sink: Sink
    ) -> None:
        numbers = self._body.acceleration(stamp_ns, navigation, attitude, to_enu)
        if numbers and self._due("acceleration", stamp_ns, sink):
            sink.send("acceleration", self._acceleration(stamp_ns, numbers))

    def _emit_twist(
        self, stamp_ns: int, navigation: Navigation, body_to_enu: Matrix, placed: bool, sink: Sink
    ) -> motion.Numbers | None:
        """Returns odometry's twist, if that is due."""
        twist, due = motion.twist_of(navigation, body_to_enu), self._due
        if twist is None:
            return None
        twist = self._body.moved(twist)
        if due("velocity", stamp_ns, sink):
            sink.send("velocity", self._velocity(stamp_ns, twist.linear + twist.angular))
        numbers = None
        if due("velocity_with_covariance", stamp_ns, sink):
            numbers = self._body.with_covariance(twist, navigation)
            sink.send("velocity_with_covariance", self._twist(stamp_ns, numbers))
        if placed and due("odometry", stamp_ns, sink):
            return numbers or self._body.with_covariance(twist, navigation)
        return None
