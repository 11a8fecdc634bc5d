"""Status on the standard topics, in REP-103."""

from __future__ import annotations

from math import degrees, isnan, nan, remainder, tau

from geometry_msgs.msg import TransformStamped
from sensor_msgs.msg import Imu, JointState, NavSatFix, NavSatStatus, TimeReference
from tf2_msgs.msg import TFMessage

from oxts_drivers.geometry.clock import representable
from oxts_drivers.geometry.covariance import euler_axes_in_body
from oxts_drivers.geometry.rotations import attitude_from_ned, quaternion_from_euler, rotate
from oxts_drivers.messages.fill import set_quaternion, set_time, set_vector, with_frame
from oxts_drivers.messages.pipeline import Sink, Topic
from oxts_drivers.protocols.rcp8 import Platform, Status, StatusFormat, Time
from oxts_drivers.settings.pedestal import PedestalSettings


class StandardTopics:
    def __init__(self, settings: PedestalSettings) -> None:
        self._settings = settings
        base, turning, head = settings.frame_id, settings.azimuth_frame_id, settings.head_frame_id
        self._joints = with_frame(JointState(name=settings.joint_names), base)
        self._tf = TFMessage(
            transforms=[
                with_frame(TransformStamped(child_frame_id=turning), base),
                with_frame(TransformStamped(child_frame_id=head), turning),
            ]
        )
        self._imu = with_frame(Imu(), base)
        set_vector(self._imu.linear_acceleration, (nan, nan, nan))
        self._imu.linear_acceleration_covariance[0] = -1.0
        self._fix = with_frame(NavSatFix(), base)
        self._time_reference = with_frame(TimeReference(source="rcp8"), base)

    def topics(self) -> list[Topic]:
        return [
            Topic("joint_states", JointState),
            Topic("time_reference", TimeReference),
            Topic("platform/imu", Imu),
            Topic("platform/nav_sat_fix", NavSatFix),
            *([Topic("/tf", TFMessage)] if self._settings.publish_tf else []),
        ]

    def emit_status(self, stamp_ns: int, status: Status, sink: Sink) -> None:
        # About z, which is up, and about y, which is left: both against the RCP8's sense.
        yaw, pitch = remainder(-status.azimuth, tau), -status.elevation
        if sink.wants("joint_states"):
            set_time(self._joints.header.stamp, stamp_ns)
            self._joints.position = [yaw, pitch]
            # RCV01 has no rates, and those of RCV03 may include the platform's.
            known = status.format in (StatusFormat.RCV02, StatusFormat.RCV05)
            self._joints.velocity = [-status.azimuth_rate, -status.elevation_rate] if known else []
            sink.send("joint_states", self._joints)
        if self._settings.publish_tf and sink.wants("/tf"):
            turns = quaternion_from_euler(0.0, 0.0, yaw), quaternion_from_euler(0.0, pitch, 0.0)
            for stamped, turn in zip(self._tf.transforms, turns, strict=True):
                set_time(stamped.header.stamp, stamp_ns)
                set_quaternion(stamped.transform.rotation, turn)
            sink.send("/tf", self._tf)
        if status.platform and sink.wants("platform/imu"):
            sink.send("platform/imu", self._build_imu(stamp_ns, status.platform))
        if status.platform and sink.wants("platform/nav_sat_fix"):
            sink.send("platform/nav_sat_fix", self._build_fix(stamp_ns, status.platform))

    def emit_time(self, stamp_ns: int, time: Time, sink: Sink) -> None:
        if sink.wants("time_reference") and representable(time.utc_ns):
            set_time(self._time_reference.header.stamp, stamp_ns)
            set_time(self._time_reference.time_ref, time.utc_ns)
            sink.send("time_reference", self._time_reference)

    def _build_imu(self, stamp_ns: int, platform: Platform) -> Imu:
        message = self._imu
        set_time(message.header.stamp, stamp_ns)
        # Port side down and bow down are both the opposite of north-east-down's sense.
        roll, pitch, yaw = attitude_from_ned(platform.heading, -platform.pitch, -platform.roll)
        unknown = isnan(roll + pitch + yaw)
        orientation = (0.0, 0.0, 0.0, 1.0) if unknown else quaternion_from_euler(roll, pitch, yaw)
        set_quaternion(message.orientation, orientation)
        message.orientation_covariance[0] = -1.0 if unknown else 0.0
        euler_rates = -platform.roll_rate, platform.pitch_rate, -platform.heading_rate
        rate = rotate(euler_axes_in_body(roll, pitch), euler_rates)
        set_vector(message.angular_velocity, rate)
        message.angular_velocity_covariance[0] = -1.0 if isnan(sum(rate)) else 0.0
        return message

    def _build_fix(self, stamp_ns: int, platform: Platform) -> NavSatFix:
        message, undulation = self._fix, self._settings.platform_undulation
        set_time(message.header.stamp, stamp_ns)
        message.latitude, message.longitude = (
            degrees(platform.latitude),
            degrees(platform.longitude),
        )
        message.altitude = nan if undulation is None else platform.altitude + undulation
        located = not isnan(platform.latitude)
        message.status.status = NavSatStatus.STATUS_FIX if located else NavSatStatus.STATUS_NO_FIX
        return message
