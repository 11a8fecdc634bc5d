"""The lane packet. Offsets count from the sync byte, or from a channel's first byte."""

from typing import NamedTuple

from oxts_drivers.protocols.rcom.rows import CENTIDEGREE, IN_MINUTE, number, scaled
from oxts_drivers.protocols.rcom.rows import Rows as Ch
from oxts_drivers.protocols.table import S16, S24, S32, U8, U16, U24, integer, record, repeated

LANE_CHANNEL_AT = 49
LINES = 8


# fmt: off
@record
class LaneMeasurement(NamedTuple):
    """From points A, B and C on the hunter to the lines of the map. All are signed as sent."""

    millisecond: int | None = integer(4, U16, "ms into the GPS minute", IN_MINUTE)
    line_left_of_a: int | None = number(6, "line number")
    line_right_of_a: int | None = number(7, "line number")
    distance_along_lane: float = scaled(8, S32, 1e-3, "m, along lane 1")
    left_distance: float = scaled(12, S16, 1e-3, "m, from A to the line on its left; taken as positive right")
    left_velocity: float = scaled(14, S16, 0.01, "m/s, the rate of that")
    left_acceleration: float = scaled(16, S16, 0.01, "m/s^2, the rate of that")
    right_distance: float = scaled(18, S16, 1e-3, "m, from A to the line on its right; taken as positive right")
    right_velocity: float = scaled(20, S16, 0.01, "m/s, the rate of that")
    right_acceleration: float = scaled(22, S16, 0.01, "m/s^2, the rate of that")
    a_distances: tuple[float, ...] = repeated(scaled(24, S16, 1e-3, "m, from A to each line, line 1 first; taken as positive right"), LINES)
    b_left_distance: float = scaled(40, S16, 1e-3, "m, from B to the line on the left of A")
    c_right_distance: float = scaled(42, S16, 1e-3, "m, from C to the line on the right of A")
    line_left_of_b: int | None = number(44, "line number")
    line_right_of_b: int | None = number(45, "line number")
    line_left_of_c: int | None = number(46, "line number")
    line_right_of_c: int | None = number(47, "line number")
    a_velocities: tuple[float, ...] = repeated(scaled(58, S16, 0.01, "m/s, the rates of a_distances"), LINES)
    b_distances: tuple[float, ...] = repeated(scaled(74, S16, 1e-3, "m, from B to each line"), LINES)
    c_distances: tuple[float, ...] = repeated(scaled(90, S16, 1e-3, "m, from C to each line"), LINES)
    line_curvatures: tuple[float, ...] = repeated(scaled(106, S16, 1e-4, "1/m, of each line; taken as positive bending right"), LINES)
    a_curvature: float = scaled(122, S16, 1e-4, "1/m, of point A; taken as positive bending right")
    b_curvature: float = scaled(124, S16, 1e-4, "1/m, of point B")
    c_curvature: float = scaled(126, S16, 1e-4, "1/m, of point C")
    left_heading: float = scaled(128, S16, CENTIDEGREE, "rad, of the hunter from the line on the left of A; taken as clockwise")
    right_heading: float = scaled(130, S16, CENTIDEGREE, "rad, of the hunter from the line on the right of A; taken as clockwise")


@record
class LaneStatus(NamedTuple):
    """The latest value of the lane's status fields. Vehicle axes: x forward, y right, z down."""

    gps_minute: int | None = Ch(0).minute(0)
    software_id: str = Ch(1).text(0, 8, "the RT-Range's software version")
    map_number: int | None = Ch(2).integer(0, U8, "of the map in use")
    os_major: int | None = Ch(6).number(0, "operating system version")
    os_minor: int | None = Ch(6).number(1, "operating system version")
    os_revision: int | None = Ch(6).number(2, "operating system version")
    script_version: int | None = Ch(6).number(3, "as sent", U24)
    utc_offset: float = Ch(7).scaled(0, S16, 1, "s, between GPS time and UTC, signed as sent")
    cpu_load: float = Ch(7).scaled(7, U8, 0.004, "0 to 1")
    a_lever_arm_x: float = Ch(8).scaled(0, S24, 1e-3, "m, forward, from the INS to point A")
    a_lever_arm_y: float = Ch(8).scaled(3, S24, 1e-3, "m, right")
    a_lever_arm_z: float = Ch(8).scaled(6, S16, 1e-3, "m, down")
    b_lever_arm_x: float = Ch(9).scaled(0, S24, 1e-3, "m, forward, from the INS to point B")
    b_lever_arm_y: float = Ch(9).scaled(3, S24, 1e-3, "m, right")
    b_lever_arm_z: float = Ch(9).scaled(6, S16, 1e-3, "m, down")
    c_lever_arm_x: float = Ch(10).scaled(0, S24, 1e-3, "m, forward, from the INS to point C")
    c_lever_arm_y: float = Ch(10).scaled(3, S24, 1e-3, "m, right")
    c_lever_arm_z: float = Ch(10).scaled(6, S16, 1e-3, "m, down")
    command_characters: int | None = Ch(15).counter(0, U16, "received by UDP")
    command_packets: int | None = Ch(15).counter(2, U16, "received by UDP")
    command_characters_skipped: int | None = Ch(15).counter(4, U16, "received by UDP")
    command_errors: int | None = Ch(15).counter(6, U16, "in commands received by UDP")
