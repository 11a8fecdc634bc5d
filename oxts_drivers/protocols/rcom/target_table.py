"""The extended range packet. Offsets count from the sync byte, or from a channel's first byte."""

from typing import NamedTuple

from oxts_drivers.protocols.ncom import GnssMode
from oxts_drivers.protocols.rcom.enums import FeatureIndex, FeatureType, ReferencePlane
from oxts_drivers.protocols.rcom.rows import CENTIDEGREE, FINE_ANGLE, IN_MINUTE, number, scaled
from oxts_drivers.protocols.rcom.rows import Rows as Ch
from oxts_drivers.protocols.table import (
    F32,
    S16,
    S24,
    S32,
    U8,
    U16,
    U24,
    U32,
    Within,
    integer,
    record,
    repeated,
)

TARGET_CHANNEL_AT = 41
SENSORS = 12
_BELOW_128 = Within(0, 127)
_NOT_NEGATIVE = Within(0, 1e9)


# fmt: off
@record
class TargetMeasurement(NamedTuple):
    """One target, seen from the hunter. Local x is along `origin_heading`, and y to its left."""

    millisecond: int | None = integer(4, U16, "ms into the GPS minute", IN_MINUTE)
    target_number: int | None = integer(6, U8, "from 1")
    target_count: int | None = integer(7, U8, "targets in all")
    lateral_range: float = scaled(8, S32, 1e-3, "m, to the hunter's right")
    longitudinal_range: float = scaled(12, S32, 1e-3, "m, ahead of the hunter")
    lateral_range_rate: float = scaled(16, S16, 0.01, "m/s, moving right")
    longitudinal_range_rate: float = scaled(18, S16, 0.01, "m/s, drawing ahead")
    hunter_point_x: float = scaled(20, S32, 1e-3, "m, local x of the hunter's measurement point for this target")
    hunter_point_y: float = scaled(24, S32, 1e-3, "m, local y")
    target_point_x: float = scaled(28, S32, 1e-3, "m, local x of the target's measurement point")
    target_point_y: float = scaled(32, S32, 1e-3, "m, local y")
    hunter_heading: float = scaled(36, U16, CENTIDEGREE, "rad, clockwise from north, 0 to 2 pi")
    target_heading: float = scaled(38, U16, CENTIDEGREE, "rad, clockwise from north, 0 to 2 pi")
    range_status: int | None = integer(40, U8, "as sent; its meaning is not published")
    hunter_forward_velocity: float = scaled(50, S16, 0.01, "m/s, forward")
    hunter_lateral_velocity: float = scaled(52, S16, 0.01, "m/s, right")
    lateral_range_acceleration: float = scaled(54, S16, 0.01, "m/s^2, right")
    longitudinal_range_acceleration: float = scaled(56, S16, 0.01, "m/s^2, ahead")
    target_vertex_to_point_left: int | None = number(58, "the target's vertex nearest the hunter's point, on the left")
    target_vertex_to_point_right: int | None = number(59, "the same, on the right")
    target_visibility: float = scaled(60, U8, 0.01, "0 hidden to 1 wholly visible")
    feature_type: int | None = number(61, "of the feature point", enum=FeatureType)
    feature_index: int | None = number(62, "of the feature point", U16, FeatureIndex)
    hunter_vertex_to_point_left: int | None = number(64, "the hunter's vertex nearest the target's point, on the left")
    hunter_vertex_to_point_right: int | None = number(65, "the same, on the right")
    target_vertex_to_polygon_left: int | None = number(66, "the target's vertex nearest the hunter's polygon, on the left")
    target_vertex_to_polygon_right: int | None = number(67, "the same, on the right")
    hunter_vertex_to_polygon_left: int | None = number(68, "the hunter's vertex nearest the target's polygon, on the left")
    hunter_vertex_to_polygon_right: int | None = number(69, "the same, on the right")
    target_vertex_to_point_scale: float = scaled(70, U8, 0.004, "0 to 1, goes with the left and right vertex of that name")
    hunter_vertex_to_point_scale: float = scaled(71, U8, 0.004, "0 to 1, likewise")
    target_vertex_to_polygon_scale: float = scaled(72, U8, 0.004, "0 to 1, likewise")
    hunter_vertex_to_polygon_scale: float = scaled(73, U8, 0.004, "0 to 1, likewise")
    hunter_polygon_x: float = scaled(74, S32, 1e-3, "m, local x of the origin of the hunter's polygon")
    hunter_polygon_y: float = scaled(78, S32, 1e-3, "m, local y")
    target_polygon_x: float = scaled(82, S32, 1e-3, "m, local x of the origin of the target's polygon")
    target_polygon_y: float = scaled(86, S32, 1e-3, "m, local y")
    hunter_unit_x: float = scaled(90, S32, 1e-3, "m, local x of the hunter's INS")
    hunter_unit_y: float = scaled(94, S32, 1e-3, "m, local y")
    target_unit_x: float = scaled(98, S32, 1e-3, "m, local x of the target's INS")
    target_unit_y: float = scaled(102, S32, 1e-3, "m, local y")
    hunter_pitch: float = scaled(106, S16, CENTIDEGREE, "rad, nose up")
    hunter_roll: float = scaled(108, S16, CENTIDEGREE, "rad, right side down")
    target_pitch: float = scaled(110, S16, CENTIDEGREE, "rad, nose up")
    target_roll: float = scaled(112, S16, CENTIDEGREE, "rad, right side down")
    sensor_ranges: tuple[float, ...] = repeated(scaled(114, U32, 1e-3, "m, from each sensor point to the target; sensor 1 first"), SENSORS, 6)
    sensor_target_visible: tuple[float, ...] = repeated(scaled(118, U8, 0.01, "0 to 1, the part of the target in each field of view"), SENSORS, 6)
    sensor_view_occupied: tuple[float, ...] = repeated(scaled(119, U8, 0.01, "0 to 1, the part of each field of view that the target fills"), SENSORS, 6)


@record
class TargetStatus(NamedTuple):
    """The latest value of one target's status fields. Vehicle axes: x forward, y right, z down."""

    gps_minute: int | None = Ch(0).minute(0)
    hunter_position_mode: int | None = Ch(0).integer(4, U8, "", _BELOW_128, enum=GnssMode)
    target_position_mode: int | None = Ch(0).integer(5, U8, "", _BELOW_128, enum=GnssMode)
    target_latency: float = Ch(0).scaled(6, U16, 1e-3, "s, the age of the target's data; a snapshot")
    software_id: str = Ch(1).text(0, 8, "the RT-Range's software version")
    radio_characters: int | None = Ch(2).counter(0, U16, "from the target by radio")
    radio_packets: int | None = Ch(2).counter(2, U16, "from the target by radio")
    radio_characters_skipped: int | None = Ch(2).counter(4, U16, "from the target by radio")
    wlan_characters: int | None = Ch(3).counter(0, U16, "from the target by wireless LAN")
    wlan_packets: int | None = Ch(3).counter(2, U16, "from the target by wireless LAN")
    wlan_characters_skipped: int | None = Ch(3).counter(4, U16, "from the target by wireless LAN")
    ethernet_characters: int | None = Ch(4).counter(0, U16, "from the hunter")
    ethernet_packets: int | None = Ch(4).counter(2, U16, "from the hunter")
    ethernet_characters_skipped: int | None = Ch(4).counter(4, U16, "from the hunter")
    hunter_output_latency: float = Ch(5).scaled(0, U16, 1e-3, "s")
    longitudinal_offset: float = Ch(5).scaled(2, S16, 1e-3, "m, ahead; set on the RT-Range")
    lateral_offset: float = Ch(5).scaled(4, S16, 1e-3, "m, right; set on the RT-Range")
    os_major: int | None = Ch(6).number(0, "operating system version")
    os_minor: int | None = Ch(6).number(1, "operating system version")
    os_revision: int | None = Ch(6).number(2, "operating system version")
    script_version: int | None = Ch(6).number(3, "as sent", U24)
    utc_offset: float = Ch(7).scaled(0, S16, 1, "s, between GPS time and UTC, signed as sent")
    reference_plane: int | None = Ch(7).number(2, "in which ranges are measured", enum=ReferencePlane)
    feature_set: int | None = Ch(7).number(3, "its number; 0 is none")
    feature_count: int | None = Ch(7).number(4, "points in the feature set", U16)
    features_per_cell: int | None = Ch(7).number(6, "the most in any cell; 254 means at least that")
    cpu_load: float = Ch(7).scaled(7, U8, 0.004, "0 to 1")
    fixed_point_latitude: float = Ch(8).scaled(0, S32, FINE_ANGLE, "rad, north")
    fixed_point_longitude: float = Ch(8).scaled(4, S32, FINE_ANGLE, "rad, east")
    hunter_address: str = Ch(9).address(0, "IP address of the hunter's INS")
    target_address: str = Ch(9).address(4, "IP address of the target's INS")
    fixed_point_altitude: float = Ch(10).scaled(0, S32, 1e-3, "m, up")
    fixed_point_heading: float = Ch(10).scaled(4, U32, FINE_ANGLE, "rad, clockwise from north")
    origin_latitude: float = Ch(11).scaled(0, S32, FINE_ANGLE, "rad, north; of the local coordinates")
    origin_longitude: float = Ch(11).scaled(4, S32, FINE_ANGLE, "rad, east")
    origin_altitude: float = Ch(12).scaled(0, S32, 1e-3, "m, up")
    origin_heading: float = Ch(12).scaled(4, U32, FINE_ANGLE, "rad, of local x, clockwise from north")
    hunter_lever_arm_x: float = Ch(13).scaled(0, S24, 1e-3, "m, forward, from the INS to the measurement point")
    hunter_lever_arm_y: float = Ch(13).scaled(3, S24, 1e-3, "m, right")
    hunter_lever_arm_z: float = Ch(13).scaled(6, S16, 1e-3, "m, down")
    target_lever_arm_x: float = Ch(14).scaled(0, S24, 1e-3, "m, forward, from the INS to the measurement point")
    target_lever_arm_y: float = Ch(14).scaled(3, S24, 1e-3, "m, right")
    target_lever_arm_z: float = Ch(14).scaled(6, S16, 1e-3, "m, down")
    command_characters: int | None = Ch(15).counter(0, U16, "received by UDP")
    command_packets: int | None = Ch(15).counter(2, U16, "received by UDP")
    command_characters_skipped: int | None = Ch(15).counter(4, U16, "received by UDP")
    command_errors: int | None = Ch(15).counter(6, U16, "in commands received by UDP")
    longitudinal_accuracy: float = Ch(16).scaled(0, U16, 1e-3, "m")
    lateral_accuracy: float = Ch(16).scaled(2, U16, 1e-3, "m")
    vertical_accuracy: float = Ch(16).scaled(4, U16, 1e-3, "m, at right angles to the reference plane")
    resultant_accuracy: float = Ch(16).scaled(6, U16, 1e-3, "m")
    target_length: float = Ch(17).scaled(0, U16, 1e-3, "m")
    target_width: float = Ch(17).scaled(2, U16, 1e-3, "m")
    target_polygon_number: int | None = Ch(17).number(4, "as set on the RT-Range", U16)
    target_height: float = Ch(17).scaled(6, U16, 1e-3, "m")
    acceleration_filter_frequency: float = Ch(18).real(0, F32, 1, "Hz, cut-off; 0 is off", _NOT_NEGATIVE)
    acceleration_filter_damping: float = Ch(18).real(4, F32, 1, "ratio; 0 is off", _NOT_NEGATIVE)
    extrapolation_filter_frequency: float = Ch(19).real(0, F32, 1, "Hz, cut-off; 0 is off", _NOT_NEGATIVE)
    extrapolation_filter_damping: float = Ch(19).real(4, F32, 1, "ratio; 0 is off", _NOT_NEGATIVE)
    feature_latitude: float = Ch(20).scaled(0, S32, FINE_ANGLE, "rad, north")
    feature_longitude: float = Ch(20).scaled(4, S32, FINE_ANGLE, "rad, east")
    feature_altitude: float = Ch(21).scaled(0, S32, 1e-3, "m, up")
    feature_heading: float = Ch(21).scaled(4, U32, FINE_ANGLE, "rad, clockwise from north")
    hunter_length: float = Ch(22).scaled(0, U16, 1e-3, "m")
    hunter_width: float = Ch(22).scaled(2, U16, 1e-3, "m")
    hunter_polygon_number: int | None = Ch(22).number(4, "as set on the RT-Range", U16)
    hunter_height: float = Ch(22).scaled(6, U16, 1e-3, "m")
