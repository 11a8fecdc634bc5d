"""Every status channel of NCOM and MCOM. Offsets count from the channel's first byte."""

import math
from typing import NamedTuple

from oxts_drivers.protocols.ncom import enums, special
from oxts_drivers.protocols.table import (
    F32,
    HIGH_NIBBLE,
    LOW_NIBBLE,
    NOT_ALL_ONES,
    NOT_MOST_NEGATIVE,
    S8,
    S16,
    S24,
    S32,
    U8,
    U16,
    U24,
    U32,
    Gate,
    Not,
    Within,
    record,
)
from oxts_drivers.protocols.table import Channel as Ch

# Byte 6 guards the values before it. Invalid values hold leftovers, not zeros.
FRESH = Gate(6, 0, 149)
SET = Gate(6, 0, 0)
# Until a trigger has fired its minute is zero or less. The top byte has been 1 since late 2011.
HAS_FIRED = Gate(3, 1, 127)

BELOW_128 = Within(0, 127)
NOT_NEGATIVE = Within(0, math.inf)
IN_MINUTE = Within(0, 59999)
UPPER_BITS = S8.bits(1, 7)
FINE_ANGLE = math.radians(1e-7)


def odd(offset: int) -> Gate:
    return Gate(offset, 1, 1, mask=0x01)


def top_bit_clear(offset: int) -> Gate:
    return Gate(offset, 0, 0, mask=0x80)


def not_ff(offset: int) -> Gate:
    return Gate(offset, 0, 254)


# fmt: off
@record
class Status(NamedTuple):
    """The latest value of every status field: NaN, None or "" if invalid or not yet sent."""

    # Time and GNSS modes
    gps_minute: int | None = Ch(0).integer(0, S32, "minutes since 1980-01-06, as last sent", Within(1000, 2**31 - 1))
    satellites: int | None = Ch(0).integer(4, U8, "satellites tracked by the main receiver", BELOW_128)
    position_mode: int | None = Ch(0).integer(5, U8, "", BELOW_128, enum=enums.GnssMode)
    velocity_mode: int | None = Ch(0).integer(6, U8, "", BELOW_128, enum=enums.GnssMode)
    orientation_mode: int | None = Ch(0).integer(7, U8, "", BELOW_128, enum=enums.GnssMode)

    # Kalman filter innovations
    position_x_innovation: float = Ch(1).real(0, UPPER_BITS, 0.1, "standard deviations", odd(0))
    position_y_innovation: float = Ch(1).real(1, UPPER_BITS, 0.1, "standard deviations", odd(1))
    position_z_innovation: float = Ch(1).real(2, UPPER_BITS, 0.1, "standard deviations", odd(2))
    velocity_x_innovation: float = Ch(1).real(3, UPPER_BITS, 0.1, "standard deviations", odd(3))
    velocity_y_innovation: float = Ch(1).real(4, UPPER_BITS, 0.1, "standard deviations", odd(4))
    velocity_z_innovation: float = Ch(1).real(5, UPPER_BITS, 0.1, "standard deviations", odd(5))
    pitch_innovation: float = Ch(1).real(6, UPPER_BITS, 0.1, "standard deviations", odd(6))
    heading_innovation: float = Ch(1).real(7, UPPER_BITS, 0.1, "standard deviations", odd(7))

    # Primary receiver's traffic
    primary_characters: int | None = Ch(2).counter(0, U16, "count")
    primary_packets: int | None = Ch(2).counter(2, U16, "count")
    primary_skipped_characters: int | None = Ch(2).counter(4, U16, "count")
    primary_old_packets: int | None = Ch(2).counter(6, U16, "count")

    # Accuracy of the solution
    north_accuracy: float = Ch(3).real(0, U16, 1e-3, "m, 1 sigma", FRESH)
    east_accuracy: float = Ch(3).real(2, U16, 1e-3, "m, 1 sigma", FRESH)
    down_accuracy: float = Ch(3).real(4, U16, 1e-3, "m, 1 sigma", FRESH)
    position_accuracy_age: int | None = Ch(3).integer(6, U8, "cycles since the last update; stale from 150")
    umac_status: int | None = Ch(3).integer(7, U8, "ABD robot interface status byte", NOT_ALL_ONES)
    north_velocity_accuracy: float = Ch(4).real(0, U16, 1e-3, "m/s, 1 sigma", FRESH)
    east_velocity_accuracy: float = Ch(4).real(2, U16, 1e-3, "m/s, 1 sigma", FRESH)
    down_velocity_accuracy: float = Ch(4).real(4, U16, 1e-3, "m/s, 1 sigma", FRESH)
    velocity_accuracy_age: int | None = Ch(4).integer(6, U8, "cycles since the last update; stale from 150")
    processing: int | None = Ch(4).integer(7, U8, "", NOT_ALL_ONES, enum=enums.Processing)
    heading_accuracy: float = Ch(5).real(0, U16, 1e-5, "rad, 1 sigma", FRESH)
    pitch_accuracy: float = Ch(5).real(2, U16, 1e-5, "rad, 1 sigma", FRESH)
    roll_accuracy: float = Ch(5).real(4, U16, 1e-5, "rad, 1 sigma", FRESH)
    orientation_accuracy_age: int | None = Ch(5).integer(6, U8, "cycles since the last update; stale from 150")

    # IMU errors, as the filter estimates them
    gyro_bias_x: float = Ch(6).real(0, S16, 5e-6, "rad/s, IMU axes", FRESH)
    gyro_bias_y: float = Ch(6).real(2, S16, 5e-6, "rad/s, IMU axes", FRESH)
    gyro_bias_z: float = Ch(6).real(4, S16, 5e-6, "rad/s, IMU axes", FRESH)
    gyro_bias_age: int | None = Ch(6).integer(6, U8, "cycles since the last update; stale from 150")
    primary_gps_l1: int | None = Ch(6).integer(7, LOW_NIBBLE, "measurement count", NOT_ALL_ONES)
    primary_gps_l2: int | None = Ch(6).integer(7, HIGH_NIBBLE, "measurement count", NOT_ALL_ONES)
    accelerometer_bias_x: float = Ch(7).real(0, S16, 1e-4, "m/s^2, IMU axes", FRESH)
    accelerometer_bias_y: float = Ch(7).real(2, S16, 1e-4, "m/s^2, IMU axes", FRESH)
    accelerometer_bias_z: float = Ch(7).real(4, S16, 1e-4, "m/s^2, IMU axes", FRESH)
    accelerometer_bias_age: int | None = Ch(7).integer(6, U8, "cycles since the last update; stale from 150")
    secondary_gps_l1: int | None = Ch(7).integer(7, LOW_NIBBLE, "measurement count", NOT_ALL_ONES)
    secondary_gps_l2: int | None = Ch(7).integer(7, HIGH_NIBBLE, "measurement count", NOT_ALL_ONES)
    gyro_scale_x: float = Ch(8).real(0, S16, 1e-6, "ratio, IMU axes", FRESH)
    gyro_scale_y: float = Ch(8).real(2, S16, 1e-6, "ratio, IMU axes", FRESH)
    gyro_scale_z: float = Ch(8).real(4, S16, 1e-6, "ratio, IMU axes", FRESH)
    gyro_scale_age: int | None = Ch(8).integer(6, U8, "cycles since the last update; stale from 150")
    external_gps_l1: int | None = Ch(8).integer(7, LOW_NIBBLE, "measurement count", NOT_ALL_ONES)
    external_gps_l2: int | None = Ch(8).integer(7, HIGH_NIBBLE, "measurement count", NOT_ALL_ONES)
    gyro_bias_x_accuracy: float = Ch(9).real(0, U16, 1e-6, "rad/s, 1 sigma, IMU axes", FRESH)
    gyro_bias_y_accuracy: float = Ch(9).real(2, U16, 1e-6, "rad/s, 1 sigma, IMU axes", FRESH)
    gyro_bias_z_accuracy: float = Ch(9).real(4, U16, 1e-6, "rad/s, 1 sigma, IMU axes", FRESH)
    gyro_bias_accuracy_age: int | None = Ch(9).integer(6, U8, "cycles since the last update; stale from 150")
    primary_glonass_l1: int | None = Ch(9).integer(7, LOW_NIBBLE, "measurement count", NOT_ALL_ONES)
    primary_glonass_l2: int | None = Ch(9).integer(7, HIGH_NIBBLE, "measurement count", NOT_ALL_ONES)
    accelerometer_bias_x_accuracy: float = Ch(10).real(0, U16, 1e-5, "m/s^2, 1 sigma, IMU axes", FRESH)
    accelerometer_bias_y_accuracy: float = Ch(10).real(2, U16, 1e-5, "m/s^2, 1 sigma, IMU axes", FRESH)
    accelerometer_bias_z_accuracy: float = Ch(10).real(4, U16, 1e-5, "m/s^2, 1 sigma, IMU axes", FRESH)
    accelerometer_bias_accuracy_age: int | None = Ch(10).integer(6, U8, "cycles since the last update; stale from 150")
    # The manual has L2 first here. A real L1-only receiver shows that to be a misprint.
    secondary_glonass_l1: int | None = Ch(10).integer(7, LOW_NIBBLE, "measurement count", NOT_ALL_ONES)
    secondary_glonass_l2: int | None = Ch(10).integer(7, HIGH_NIBBLE, "measurement count", NOT_ALL_ONES)
    gyro_scale_x_accuracy: float = Ch(11).real(0, U16, 1e-6, "ratio, 1 sigma, IMU axes", FRESH)
    gyro_scale_y_accuracy: float = Ch(11).real(2, U16, 1e-6, "ratio, 1 sigma, IMU axes", FRESH)
    gyro_scale_z_accuracy: float = Ch(11).real(4, U16, 1e-6, "ratio, 1 sigma, IMU axes", FRESH)
    gyro_scale_accuracy_age: int | None = Ch(11).integer(6, U8, "cycles since the last update; stale from 150")
    external_glonass_l1: int | None = Ch(11).integer(7, LOW_NIBBLE, "measurement count", NOT_ALL_ONES)
    external_glonass_l2: int | None = Ch(11).integer(7, HIGH_NIBBLE, "measurement count", NOT_ALL_ONES)

    # Antennas
    antenna_x: float = Ch(12).real(0, S16, 1e-3, "m, primary antenna in IMU axes", FRESH)
    antenna_y: float = Ch(12).real(2, S16, 1e-3, "m, primary antenna in IMU axes", FRESH)
    antenna_z: float = Ch(12).real(4, S16, 1e-3, "m, primary antenna in IMU axes", FRESH)
    antenna_age: int | None = Ch(12).integer(6, U8, "cycles since the last update; stale from 150")
    baseline_heading: float = Ch(13).real(0, S16, 1e-4, "rad, of the line between the antennas in IMU axes", FRESH)
    baseline_pitch: float = Ch(13).real(2, S16, 1e-4, "rad, of the line between the antennas in IMU axes", FRESH)
    baseline_length: float = Ch(13).real(4, U16, 1e-3, "m, between the antennas", FRESH, NOT_ALL_ONES, Not(0))
    baseline_age: int | None = Ch(13).integer(6, U8, "cycles since the last update; stale from 150")
    heading_gps_available: int | None = Ch(13).integer(7, LOW_NIBBLE, "satellite count", NOT_ALL_ONES)
    heading_gps_used: int | None = Ch(13).integer(7, HIGH_NIBBLE, "satellite count", NOT_ALL_ONES)
    antenna_x_accuracy: float = Ch(14).real(0, U16, 1e-4, "m, 1 sigma, IMU axes", FRESH)
    antenna_y_accuracy: float = Ch(14).real(2, U16, 1e-4, "m, 1 sigma, IMU axes", FRESH)
    antenna_z_accuracy: float = Ch(14).real(4, U16, 1e-4, "m, 1 sigma, IMU axes", FRESH)
    antenna_accuracy_age: int | None = Ch(14).integer(6, U8, "cycles since the last update; stale from 150")
    position_gps_used: int | None = Ch(14).integer(7, LOW_NIBBLE, "satellite count", NOT_ALL_ONES)
    position_glonass_used: int | None = Ch(14).integer(7, HIGH_NIBBLE, "satellite count", NOT_ALL_ONES)
    baseline_heading_accuracy: float = Ch(15).real(0, U16, 1e-5, "rad, 1 sigma", FRESH)
    baseline_pitch_accuracy: float = Ch(15).real(2, U16, 1e-5, "rad, 1 sigma", FRESH)
    baseline_length_accuracy: float = Ch(15).real(4, U16, 1e-4, "m, 1 sigma", FRESH, NOT_ALL_ONES)
    baseline_accuracy_age: int | None = Ch(15).integer(6, U8, "cycles since the last update; stale from 150")
    heading_glonass_available: int | None = Ch(15).integer(7, LOW_NIBBLE, "satellite count", NOT_ALL_ONES)
    heading_glonass_used: int | None = Ch(15).integer(7, HIGH_NIBBLE, "satellite count", NOT_ALL_ONES)

    # Mounting and UTC
    vehicle_heading: float = Ch(16).real(0, S16, 1e-4, "rad, of the vehicle in IMU axes; outputs already include it", SET)
    vehicle_pitch: float = Ch(16).real(2, S16, 1e-4, "rad, of the vehicle in IMU axes; outputs already include it", SET)
    vehicle_roll: float = Ch(16).real(4, S16, 1e-4, "rad, of the vehicle in IMU axes; outputs already include it", SET)
    utc_offset: float = Ch(16).real(7, UPPER_BITS, 1, "s, added to GPS time to give UTC", odd(7))

    # Secondary receiver's and IMU's traffic
    secondary_characters: int | None = Ch(17).counter(0, U16, "count")
    secondary_packets: int | None = Ch(17).counter(2, U16, "count")
    secondary_skipped_characters: int | None = Ch(17).counter(4, U16, "count")
    secondary_old_packets: int | None = Ch(17).counter(6, U16, "count")
    imu_characters: int | None = Ch(18).counter(0, U32, "count")
    imu_packets: int | None = Ch(18).counter(4, U16, "count")
    imu_skipped_characters: int | None = Ch(18).counter(6, U16, "count")

    # Firmware, corrections and disk
    firmware: str = Ch(19).text(0, 8, "development id")
    correction_age: float = Ch(20).real(0, S16, 0.01, "s", NOT_ALL_ONES)
    base_station: str = Ch(20).text(2, 4, "id of the source of corrections")
    disk_space: int | None = Ch(21).integer(0, S32, "bytes free", NOT_NEGATIVE, scale=1024)
    log_size: int | None = Ch(21).integer(4, S32, "bytes in the current raw log", NOT_NEGATIVE, scale=1024)

    # Real-time processing
    time_mismatches: int | None = Ch(22).integer(0, U16, "count of disagreements between IMU and GPS time", NOT_ALL_ONES)
    imu_time_difference: float = Ch(22).real(2, U8, 1e-3, "s", NOT_ALL_ONES)
    imu_time_margin: float = Ch(22).real(3, U8, 1e-3, "s", NOT_ALL_ONES)
    imu_loop_time: float = Ch(22).real(4, U16, 1e-3, "s", NOT_ALL_ONES)
    output_loop_time: float = Ch(22).real(6, U16, 1e-3, "s", NOT_ALL_ONES)
    filter_lag: float = Ch(23).real(0, U16, 1e-3, "s", NOT_ALL_ONES)
    up_time: float = Ch(23).custom(float, 2, 2, "s; in whole minutes after 3 h, and hours after a week", special.read_up_time, special.write_up_time)
    position_rejections: int | None = Ch(23).integer(4, U8, "GNSS updates rejected in a row", NOT_ALL_ONES)
    velocity_rejections: int | None = Ch(23).integer(5, U8, "GNSS updates rejected in a row", NOT_ALL_ONES)
    attitude_rejections: int | None = Ch(23).integer(6, U8, "GNSS updates rejected in a row", NOT_ALL_ONES)
    ptp_status: int | None = Ch(23).integer(7, U8, "", NOT_ALL_ONES, enum=enums.PtpStatus)

    # Falling edge of the first trigger input
    falling_trigger_minute: int | None = Ch(24).integer(0, S32, "GPS minutes of the latest event", Within(1, 2**31 - 1))
    falling_trigger_millisecond: int | None = Ch(24).integer(4, U16, "ms into that minute", HAS_FIRED, IN_MINUTE)
    falling_trigger_fine_time: float = Ch(24).real(6, S8, 4e-6, "s, added to the millisecond", HAS_FIRED)
    falling_trigger_count: int | None = Ch(24).counter(7, U8, "count")

    # Displaced output
    displacement_x: float = Ch(26).real(0, S16, 1e-3, "m, axes unconfirmed; outputs already include it", SET)
    displacement_y: float = Ch(26).real(2, S16, 1e-3, "m, axes unconfirmed; outputs already include it", SET)
    displacement_z: float = Ch(26).real(4, S16, 1e-3, "m, axes unconfirmed; outputs already include it", SET)

    # Dual-antenna heading search
    heading_quality: int | None = Ch(27).integer(0, U8, "", BELOW_128, enum=enums.HeadingQuality)
    search_type: int | None = Ch(27).integer(1, U8, "", BELOW_128, enum=enums.SearchType)
    search_status: int | None = Ch(27).integer(2, U8, "", BELOW_128, enum=enums.SearchStatus)
    search_processing: bool | None = Ch(27).flag(3, 0, "processing, not waiting", Gate(3, 0, 1))
    search_initial_ambiguities: int | None = Ch(27).integer(4, U16, "count", NOT_ALL_ONES)
    search_remaining_ambiguities: int | None = Ch(27).integer(6, U16, "count", NOT_ALL_ONES)
    # The vendor's decoder adds 1 to each PRN; the manuals do not say so.
    search_master: int | None = Ch(28).integer(0, U8, "satellite PRN", NOT_ALL_ONES, bias=1)
    search_slave_1: int | None = Ch(28).integer(1, U8, "satellite PRN", NOT_ALL_ONES, bias=1)
    search_slave_2: int | None = Ch(28).integer(2, U8, "satellite PRN", NOT_ALL_ONES, bias=1)
    search_slave_3: int | None = Ch(28).integer(3, U8, "satellite PRN", NOT_ALL_ONES, bias=1)
    search_duration: float = Ch(28).real(4, U16, 1, "s", NOT_ALL_ONES)
    search_constraints: int | None = Ch(28).integer(6, U16, "count", NOT_ALL_ONES)

    # Settings
    starts_level: bool | None = Ch(29).flag(0, 0, "the vehicle starts within 15 degrees of level", Gate(0, 0, 1))
    vibration: int | None = Ch(29).integer(1, U8, "", BELOW_128, enum=enums.Vibration)
    sky_view: int | None = Ch(29).integer(2, U8, "", BELOW_128, enum=enums.SkyView)
    udp_output: int | None = Ch(29).integer(3, U8, "", BELOW_128, enum=enums.OutputFormat)
    serial_1_output: int | None = Ch(29).integer(4, U8, "", BELOW_128, enum=enums.OutputFormat)
    serial_2_output: int | None = Ch(29).integer(5, U8, "", BELOW_128, enum=enums.OutputFormat)
    search_option: int | None = Ch(29).integer(6, U8, "", BELOW_128, enum=enums.SearchOption)
    heave_coupling: int | None = Ch(29).integer(7, U8, "", Within(0, 2), enum=enums.HeaveCoupling)

    # Identity and hardware
    os_major: int | None = Ch(30).integer(0, U8, "operating system version", NOT_ALL_ONES)
    os_minor: int | None = Ch(30).integer(1, U8, "operating system version", NOT_ALL_ONES)
    os_revision: int | None = Ch(30).integer(2, U8, "operating system version", NOT_ALL_ONES)
    script_version: int | None = Ch(30).integer(3, S24, "start-up script version", NOT_NEGATIVE)
    short_serial_number: int | None = Ch(30).integer(6, U16, "serial number, if it is below 65535", NOT_ALL_ONES)
    imu_type: int | None = Ch(31).integer(0, U8, "vendor's code", NOT_ALL_ONES)
    primary_type: int | None = Ch(31).integer(1, U8, "", NOT_ALL_ONES, enum=enums.ReceiverType)
    secondary_type: int | None = Ch(31).integer(2, U8, "", NOT_ALL_ONES, enum=enums.ReceiverType)
    interconnect_board: int | None = Ch(31).integer(3, U8, "vendor's code", NOT_ALL_ONES)
    front_board: int | None = Ch(31).integer(4, U8, "vendor's code", NOT_ALL_ONES)
    interconnect_software: int | None = Ch(31).integer(5, U8, "vendor's code", NOT_ALL_ONES)
    hardware_configuration: int | None = Ch(31).integer(6, U8, "vendor's code", NOT_ALL_ONES)
    differential_enabled: bool | None = Ch(31).flag(7, 0, "receiver feature", top_bit_clear(7), inverted=True)
    sbas_enabled: bool | None = Ch(31).flag(7, 1, "receiver feature", top_bit_clear(7), inverted=True)
    omnistar_vbs_enabled: bool | None = Ch(31).flag(7, 3, "receiver feature", top_bit_clear(7), inverted=True)
    omnistar_hp_enabled: bool | None = Ch(31).flag(7, 4, "receiver feature", top_bit_clear(7), inverted=True)
    l1_differential_enabled: bool | None = Ch(31).flag(7, 5, "receiver feature", top_bit_clear(7), inverted=True)
    l1_l2_differential_enabled: bool | None = Ch(31).flag(7, 6, "receiver feature", top_bit_clear(7), inverted=True)

    # More innovations
    zero_velocity_x_innovation: float = Ch(32).real(0, UPPER_BITS, 0.1, "standard deviations", odd(0))
    zero_velocity_y_innovation: float = Ch(32).real(1, UPPER_BITS, 0.1, "standard deviations", odd(1))
    zero_velocity_z_innovation: float = Ch(32).real(2, UPPER_BITS, 0.1, "standard deviations", odd(2))
    lateral_slip_innovation: float = Ch(32).real(3, UPPER_BITS, 0.1, "standard deviations", odd(3))
    heading_lock_innovation: float = Ch(32).real(4, UPPER_BITS, 0.1, "standard deviations", odd(4))
    wheel_speed_innovation: float = Ch(32).real(5, UPPER_BITS, 0.1, "standard deviations", odd(5))
    clock_offset_innovation: float = Ch(32).real(6, UPPER_BITS, 0.1, "standard deviations", odd(6))
    clock_drift_innovation: float = Ch(32).real(7, UPPER_BITS, 0.1, "standard deviations", odd(7))

    # Zero-velocity and lateral no-slip updates
    zero_velocity_point_x: float = Ch(33).real(0, S16, 1e-3, "m, IMU axes", SET)
    zero_velocity_point_y: float = Ch(33).real(2, S16, 1e-3, "m, IMU axes", SET)
    zero_velocity_point_z: float = Ch(33).real(4, S16, 1e-3, "m, IMU axes", SET)
    zero_velocity_point_x_accuracy: float = Ch(34).real(0, U16, 1e-4, "m, 1 sigma, IMU axes", SET)
    zero_velocity_point_y_accuracy: float = Ch(34).real(2, U16, 1e-4, "m, 1 sigma, IMU axes", SET)
    zero_velocity_point_z_accuracy: float = Ch(34).real(4, U16, 1e-4, "m, 1 sigma, IMU axes", SET)
    lateral_slip_point_x: float = Ch(35).real(0, S16, 1e-3, "m, IMU axes", SET)
    lateral_slip_point_y: float = Ch(35).real(2, S16, 1e-3, "m, IMU axes", SET)
    lateral_slip_point_z: float = Ch(35).real(4, S16, 1e-3, "m, IMU axes", SET)
    lateral_slip_point_x_accuracy: float = Ch(36).real(0, U16, 1e-4, "m, 1 sigma, IMU axes", SET)
    lateral_slip_point_y_accuracy: float = Ch(36).real(2, U16, 1e-4, "m, 1 sigma, IMU axes", SET)
    lateral_slip_point_z_accuracy: float = Ch(36).real(4, U16, 1e-4, "m, 1 sigma, IMU axes", SET)
    heading_misalignment: float = Ch(37).real(0, S16, 1e-4, "rad", not_ff(6))
    heading_misalignment_accuracy: float = Ch(37).real(2, U16, 1e-5, "rad, 1 sigma", not_ff(6))
    position_satellites: int | None = Ch(37).integer(4, U8, "satellites used", NOT_ALL_ONES)
    velocity_satellites: int | None = Ch(37).integer(5, U8, "satellites used", NOT_ALL_ONES)
    attitude_satellites: int | None = Ch(37).integer(7, U8, "satellites used", NOT_ALL_ONES)
    zero_velocity_delay: float = Ch(38).real(0, U8, 1, "s", NOT_ALL_ONES)
    zero_velocity_period: float = Ch(38).real(1, U8, 0.1, "s", NOT_ALL_ONES)
    top_speed: float = Ch(38).real(2, U16, 0.5, "m/s", NOT_ALL_ONES)
    initialisation_speed: float = Ch(38).real(4, U8, 0.1, "m/s", NOT_ALL_ONES)
    serial_3_output: int | None = Ch(38).integer(5, U8, "", BELOW_128, enum=enums.OutputFormat)
    lateral_slip_delay: float = Ch(39).real(0, U8, 0.1, "s", NOT_ALL_ONES)
    lateral_slip_period: float = Ch(39).real(1, U8, 0.02, "s", NOT_ALL_ONES)
    lateral_slip_angle_deviation: float = Ch(39).real(2, U16, 1e-5, "rad", NOT_ALL_ONES)
    lateral_slip_horizontal_acceleration: float = Ch(39).real(4, U8, 0.04, "m/s^2", NOT_ALL_ONES)
    lateral_slip_vertical_acceleration: float = Ch(39).real(5, U8, 0.04, "m/s^2", NOT_ALL_ONES)
    lateral_slip_speed: float = Ch(39).real(6, U8, 0.1, "m/s", NOT_ALL_ONES)
    lateral_slip_radius: float = Ch(39).real(7, U8, 0.5, "m", NOT_ALL_ONES)

    # The encoder; the two formats differ from byte 4
    encoder_version: int | None = Ch(40).integer(0, U16, "of the format", Not(0), NOT_ALL_ONES)
    output_latency: float = Ch(40).real(2, U16, 0.01, "s, from buffering", NOT_ALL_ONES)
    long_serial_number: int | None = Ch(40, "NCOM").integer(4, U24, "serial number, on newer firmware", NOT_ALL_ONES)
    delayed_heave_latency: float = Ch(40, "MCOM").real(4, U16, 0.01, "s", NOT_ALL_ONES)
    delayed_heave_period: float = Ch(40, "MCOM").real(6, U8, 2e-3, "s; the manual gives the scale but no unit", NOT_ALL_ONES)
    delayed_heave_coupling: int | None = Ch(40, "MCOM").integer(7, U8, "", Within(0, 2), enum=enums.HeaveCoupling)

    # Ports
    serial_1_rate: int | None = Ch(41).integer(0, U8, "", NOT_ALL_ONES, enum=enums.SerialRate)
    serial_2_rate: int | None = Ch(41).integer(1, U8, "", NOT_ALL_ONES, enum=enums.SerialRate)
    serial_3_rate: int | None = Ch(41).integer(2, U8, "", NOT_ALL_ONES, enum=enums.SerialRate)
    can_rate: int | None = Ch(41).integer(3, U8, "", NOT_ALL_ONES, enum=enums.CanRate)
    wifi_address: str = Ch(41).custom(str, 4, 4, "IPv4", special.read_address, special.write_address)

    # Heading lock
    heading_lock_delay: float = Ch(42).real(0, U8, 1, "s", NOT_ALL_ONES)
    heading_lock_period: float = Ch(42).real(1, U8, 0.1, "s", NOT_ALL_ONES)
    heading_lock_angle_deviation: float = Ch(42).real(2, U16, 1e-5, "rad", NOT_ALL_ONES)
    stationary_delay: float = Ch(42).real(4, U8, 1, "s", NOT_ALL_ONES)
    stationary_speed: float = Ch(42).real(5, U8, 0.01, "m/s", NOT_ALL_ONES)
    heading_mode_raw_internal: bool | None = Ch(42).flag(6, 0, "option is on", top_bit_clear(6))
    heading_mode_attitude_internal: bool | None = Ch(42).flag(6, 1, "option is on", top_bit_clear(6))
    heading_mode_attitude_external: bool | None = Ch(42).flag(6, 3, "option is on", top_bit_clear(6))

    # Rising edge of the first trigger input
    rising_trigger_minute: int | None = Ch(43).integer(0, S32, "GPS minutes of the latest event", Within(1, 2**31 - 1))
    rising_trigger_millisecond: int | None = Ch(43).integer(4, U16, "ms into that minute", HAS_FIRED, IN_MINUTE)
    rising_trigger_fine_time: float = Ch(43).real(6, S8, 4e-6, "s, added to the millisecond", HAS_FIRED)
    rising_trigger_count: int | None = Ch(43).counter(7, U8, "count")

    # Wheel speed, warm-up and generic aiding
    wheel_scale: float = Ch(44).real(0, U16, 0.1, "pulses/m", NOT_ALL_ONES)
    wheel_scale_accuracy: float = Ch(44).real(2, U16, 2e-5, "ratio, 1 sigma", NOT_ALL_ONES)
    wheel_delay: float = Ch(44).real(4, U8, 0.1, "s", NOT_ALL_ONES)
    wheel_zero_velocity_delay: float = Ch(44).real(5, U8, 0.1, "s", NOT_ALL_ONES)
    wheel_noise: float = Ch(44).real(6, U8, 0.1, "pulses", NOT_ALL_ONES)
    warm_up_integer_duration: bool | None = Ch(44).flag(7, 0, "warm-up condition is met", not_ff(7))
    warm_up_gyro_bias: bool | None = Ch(44).flag(7, 1, "warm-up condition is met", not_ff(7))
    warm_up_accelerometer_bias: bool | None = Ch(44).flag(7, 2, "warm-up condition is met", not_ff(7))
    warm_up_lever_arm: bool | None = Ch(44).flag(7, 3, "warm-up condition is met", not_ff(7))
    warm_up_complete: bool | None = Ch(44).flag(7, 4, "warm-up condition is met", not_ff(7))
    wheel_pulses: int | None = Ch(45).counter(0, U32, "count")
    wheel_time: float = Ch(45).real(4, U16, 1e-3, "s into the GPS minute, when the pulses were counted", IN_MINUTE)
    wheel_idle_time: float = Ch(45).real(6, U8, 0.1, "s since the last pulse", NOT_ALL_ONES)
    position_aiding_active: bool | None = Ch(45).flag(7, 0, "generic aiding is in use", not_ff(7))
    velocity_aiding_active: bool | None = Ch(45).flag(7, 1, "generic aiding is in use", not_ff(7))
    attitude_aiding_active: bool | None = Ch(45).flag(7, 2, "generic aiding is in use", not_ff(7))
    wheel_point_x: float = Ch(46).real(0, S16, 1e-3, "m, IMU axes", SET)
    wheel_point_y: float = Ch(46).real(2, S16, 1e-3, "m, IMU axes", SET)
    wheel_point_z: float = Ch(46).real(4, S16, 1e-3, "m, IMU axes", SET)
    wheel_point_x_accuracy: float = Ch(47).real(0, U16, 1e-4, "m, 1 sigma, IMU axes", SET)
    wheel_point_y_accuracy: float = Ch(47).real(2, U16, 1e-4, "m, 1 sigma, IMU axes", SET)
    wheel_point_z_accuracy: float = Ch(47).real(4, U16, 1e-4, "m, 1 sigma, IMU axes", SET)

    # Geoid, dilution of precision and datum
    undulation: float = Ch(48).real(0, S16, 5e-3, "m, geoid above ellipsoid: add it to the altitude", NOT_MOST_NEGATIVE)
    hdop: float = Ch(48).real(2, U8, 0.1, "ratio", NOT_ALL_ONES)
    pdop: float = Ch(48).real(3, U8, 0.1, "ratio", NOT_ALL_ONES)
    datum_ellipsoid: int | None = Ch(48).integer(6, U8, "", NOT_ALL_ONES, enum=enums.Ellipsoid)
    datum_earth_frame: int | None = Ch(48).integer(7, U8, "", NOT_ALL_ONES, enum=enums.EarthFrame)
    datum: int | None = Ch(48, "NCOM").integer(5, U8, "", NOT_ALL_ONES, enum=enums.Datum)

    # OmniSTAR
    omnistar_frequency: float = Ch(49).real(0, U16, 1e3, "Hz", NOT_ALL_ONES, bias=1.52e9)
    omnistar_snr: float = Ch(49).real(2, U8, 0.2, "dB", NOT_ALL_ONES)
    omnistar_lock_time: float = Ch(49).real(3, U8, 1, "s", NOT_ALL_ONES)
    omnistar_status: int | None = Ch(49).integer(4, U8, "status bits", NOT_ALL_ONES)
    omnistar_serial_number: int | None = Ch(49).integer(5, U24, "serial number", NOT_ALL_ONES)

    # Command port's traffic
    command_characters: int | None = Ch(50).counter(0, U16, "count")
    command_packets: int | None = Ch(50).counter(2, U16, "count")
    command_skipped_characters: int | None = Ch(50).counter(4, U16, "count")
    command_errors: int | None = Ch(50).counter(6, U16, "count")

    # Additional slip points 1 to 4
    slip_point_1_x: float = Ch(51).real(0, S16, 1e-3, "m, IMU axes", SET)
    slip_point_1_y: float = Ch(51).real(2, S16, 1e-3, "m, IMU axes", SET)
    slip_point_1_z: float = Ch(51).real(4, S16, 1e-3, "m, IMU axes", SET)
    slip_point_2_x: float = Ch(52).real(0, S16, 1e-3, "m, IMU axes", SET)
    slip_point_2_y: float = Ch(52).real(2, S16, 1e-3, "m, IMU axes", SET)
    slip_point_2_z: float = Ch(52).real(4, S16, 1e-3, "m, IMU axes", SET)
    slip_point_3_x: float = Ch(53).real(0, S16, 1e-3, "m, IMU axes", SET)
    slip_point_3_y: float = Ch(53).real(2, S16, 1e-3, "m, IMU axes", SET)
    slip_point_3_z: float = Ch(53).real(4, S16, 1e-3, "m, IMU axes", SET)
    slip_point_4_x: float = Ch(54).real(0, S16, 1e-3, "m, IMU axes", SET)
    slip_point_4_y: float = Ch(54).real(2, S16, 1e-3, "m, IMU axes", SET)
    slip_point_4_z: float = Ch(54).real(4, S16, 1e-3, "m, IMU axes", SET)

    # Primary and secondary receivers
    primary_antenna_status: int | None = Ch(55).integer(0, U8.bits(0, 2), "", NOT_ALL_ONES, enum=enums.AntennaStatus)
    primary_antenna_power: int | None = Ch(55).integer(0, U8.bits(2, 2), "", NOT_ALL_ONES, enum=enums.AntennaPower)
    primary_cpu_load: float = Ch(55).real(1, U8, 0.01, "ratio", NOT_ALL_ONES)
    primary_core_noise: float = Ch(55).real(2, U8, 0.01, "ratio", NOT_ALL_ONES)
    primary_serial_rate: int | None = Ch(55).integer(3, U8, "", NOT_ALL_ONES, enum=enums.SerialRate)
    primary_satellites: int | None = Ch(55).integer(4, U8, "satellites tracked", NOT_ALL_ONES)
    primary_position_mode: int | None = Ch(55).integer(5, U8, "", NOT_ALL_ONES, enum=enums.GnssMode)
    primary_temperature: float = Ch(55).real(6, U8, 1, "degrees Celsius", NOT_ALL_ONES, bias=-70)
    primary_supply_voltage: float = Ch(55).real(7, U8, 0.1, "V", NOT_ALL_ONES)
    secondary_antenna_status: int | None = Ch(56).integer(0, U8.bits(0, 2), "", NOT_ALL_ONES, enum=enums.AntennaStatus)
    secondary_antenna_power: int | None = Ch(56).integer(0, U8.bits(2, 2), "", NOT_ALL_ONES, enum=enums.AntennaPower)
    secondary_cpu_load: float = Ch(56).real(1, U8, 0.01, "ratio", NOT_ALL_ONES)
    secondary_core_noise: float = Ch(56).real(2, U8, 0.01, "ratio", NOT_ALL_ONES)
    secondary_serial_rate: int | None = Ch(56).integer(3, U8, "", NOT_ALL_ONES, enum=enums.SerialRate)
    secondary_satellites: int | None = Ch(56).integer(4, U8, "satellites tracked", NOT_ALL_ONES)
    secondary_position_mode: int | None = Ch(56).integer(5, U8, "", NOT_ALL_ONES, enum=enums.GnssMode)
    secondary_temperature: float = Ch(56).real(6, U8, 1, "degrees Celsius", NOT_ALL_ONES, bias=-70)
    secondary_supply_voltage: float = Ch(56).real(7, U8, 0.1, "V", NOT_ALL_ONES)

    # Primary antenna, for distances beyond 32 m. A step of 255 means saturated
    far_antenna_step: int | None = Ch(57).integer(7, U8, "mm per count of the three distances", Not(0))
    far_antenna_x: float = Ch(57).real(0, S16, 1e-3, "m, primary antenna in IMU axes", FRESH, Gate(7, 1, 254), multiplier_at=7)
    far_antenna_y: float = Ch(57).real(2, S16, 1e-3, "m, primary antenna in IMU axes", FRESH, Gate(7, 1, 254), multiplier_at=7)
    far_antenna_z: float = Ch(57).real(4, S16, 1e-3, "m, primary antenna in IMU axes", FRESH, Gate(7, 1, 254), multiplier_at=7)
    far_antenna_age: int | None = Ch(57).integer(6, U8, "cycles since the last update; stale from 150")

    # Output frame
    output_heading: float = Ch(58).real(0, S16, 1e-4, "rad, of the output frame in vehicle axes", SET)
    output_pitch: float = Ch(58).real(2, S16, 1e-4, "rad, of the output frame in vehicle axes", SET)
    output_roll: float = Ch(58).real(4, S16, 1e-4, "rad, of the output frame in vehicle axes", SET)

    # IMU
    imu_missed_packets: int | None = Ch(59).counter(0, U16, "count")
    imu_resets: int | None = Ch(59).counter(2, U8, "count")
    imu_errors: int | None = Ch(59).counter(3, U8, "count")
    calibration_day: int | None = Ch(59).integer(4, U16, "days since 1980-01-06", NOT_ALL_ONES)
    imu_temperature: float = Ch(59).real(6, U16, 0.01, "degrees Celsius", NOT_ALL_ONES, bias=-70)

    # Road surface
    surface_heading: float = Ch(60).real(0, S16, 1e-4, "rad, of the surface in north-east-down axes", SET)
    surface_pitch: float = Ch(60).real(2, S16, 1e-4, "rad, of the surface in north-east-down axes", SET)
    surface_roll: float = Ch(60).real(4, S16, 1e-4, "rad, of the surface in north-east-down axes", SET)

    # External receiver
    external_characters: int | None = Ch(61).counter(0, U16, "count")
    external_packets: int | None = Ch(61).counter(2, U16, "count")
    external_skipped_characters: int | None = Ch(61).counter(4, U16, "count")
    external_old_packets: int | None = Ch(61).counter(6, U16, "count")
    external_antenna_status: int | None = Ch(62).integer(0, U8.bits(0, 2), "", NOT_ALL_ONES, enum=enums.AntennaStatus)
    external_antenna_power: int | None = Ch(62).integer(0, U8.bits(2, 2), "", NOT_ALL_ONES, enum=enums.AntennaPower)
    external_cpu_load: float = Ch(62).real(1, U8, 0.01, "ratio", NOT_ALL_ONES)
    external_core_noise: float = Ch(62).real(2, U8, 0.01, "ratio", NOT_ALL_ONES)
    external_serial_rate: int | None = Ch(62).integer(3, U8, "", NOT_ALL_ONES, enum=enums.SerialRate)
    external_satellites: int | None = Ch(62).integer(4, U8, "satellites tracked", NOT_ALL_ONES)
    external_position_mode: int | None = Ch(62).integer(5, U8, "", NOT_ALL_ONES, enum=enums.GnssMode)
    external_temperature: float = Ch(62).real(6, U8, 1, "degrees Celsius", NOT_ALL_ONES, bias=-70)
    external_supply_voltage: float = Ch(62).real(7, U8, 0.1, "V", NOT_ALL_ONES)

    # Angular acceleration filter
    angular_acceleration_filter_cutoff: float = Ch(63).real(0, F32, 1, "Hz", NOT_NEGATIVE)
    angular_acceleration_filter_damping: float = Ch(63).real(4, F32, 1, "ratio", NOT_NEGATIVE)

    # More hardware
    cpu_type: int | None = Ch(64).integer(0, U8, "", NOT_ALL_ONES, enum=enums.CpuType)
    external_type: int | None = Ch(64).integer(1, U8, "", NOT_ALL_ONES, enum=enums.ReceiverType)
    external_format: int | None = Ch(64).integer(2, U8, "", NOT_ALL_ONES, enum=enums.ReceiverFormat)
    ram_status: int | None = Ch(64).integer(3, U8, "", NOT_ALL_ONES, enum=enums.RamStatus)
    primary_position_rate: int | None = Ch(64).integer(4, LOW_NIBBLE, "", NOT_ALL_ONES, enum=enums.UpdateRate)
    primary_velocity_rate: int | None = Ch(64).integer(4, HIGH_NIBBLE, "", NOT_ALL_ONES, enum=enums.UpdateRate)
    primary_raw_rate: int | None = Ch(64).integer(5, LOW_NIBBLE, "", NOT_ALL_ONES, enum=enums.UpdateRate)
    secondary_raw_rate: int | None = Ch(64).integer(5, HIGH_NIBBLE, "", NOT_ALL_ONES, enum=enums.UpdateRate)
    # Byte 6 is known from the vendor's decoder alone.
    glonass_enabled: bool | None = Ch(64).flag(6, 0, "receiver feature", top_bit_clear(6), inverted=True)
    galileo_enabled: bool | None = Ch(64).flag(6, 1, "receiver feature", top_bit_clear(6), inverted=True)
    raw_range_enabled: bool | None = Ch(64).flag(6, 2, "receiver feature", top_bit_clear(6), inverted=True)
    raw_doppler_enabled: bool | None = Ch(64).flag(6, 3, "receiver feature", top_bit_clear(6), inverted=True)
    raw_l1_enabled: bool | None = Ch(64).flag(6, 4, "receiver feature", top_bit_clear(6), inverted=True)
    raw_l2_enabled: bool | None = Ch(64).flag(6, 5, "receiver feature", top_bit_clear(6), inverted=True)
    raw_l5_enabled: bool | None = Ch(64).flag(6, 6, "receiver feature", top_bit_clear(6), inverted=True)
    product_type: int | None = Ch(64).integer(7, U8, "", NOT_ALL_ONES, enum=enums.ProductType)

    # First trigger output
    output_trigger_minute: int | None = Ch(65).integer(0, S32, "GPS minutes of the latest event", Within(1, 2**31 - 1))
    output_trigger_millisecond: int | None = Ch(65).integer(4, U16, "ms into that minute", HAS_FIRED, IN_MINUTE)
    output_trigger_fine_time: float = Ch(65).real(6, S8, 4e-6, "s, added to the millisecond", HAS_FIRED)
    output_trigger_count: int | None = Ch(65).counter(7, U8, "count")

    # Origin of the unit's local coordinates
    origin_latitude: float = Ch(66).real(0, S32, FINE_ANGLE, "rad, north", NOT_MOST_NEGATIVE)
    origin_longitude: float = Ch(66).real(4, S32, FINE_ANGLE, "rad, east", NOT_MOST_NEGATIVE)
    origin_altitude: float = Ch(67).real(0, S32, 1e-3, "m, up", NOT_MOST_NEGATIVE)
    origin_heading: float = Ch(67).real(4, S32, FINE_ANGLE, "rad, of the x axis, clockwise from north", NOT_MOST_NEGATIVE)

    # Additional slip points 5 to 8
    slip_point_5_x: float = Ch(68).real(0, S16, 1e-3, "m, IMU axes", SET)
    slip_point_5_y: float = Ch(68).real(2, S16, 1e-3, "m, IMU axes", SET)
    slip_point_5_z: float = Ch(68).real(4, S16, 1e-3, "m, IMU axes", SET)
    slip_point_6_x: float = Ch(69).real(0, S16, 1e-3, "m, IMU axes", SET)
    slip_point_6_y: float = Ch(69).real(2, S16, 1e-3, "m, IMU axes", SET)
    slip_point_6_z: float = Ch(69).real(4, S16, 1e-3, "m, IMU axes", SET)
    slip_point_7_x: float = Ch(70).real(0, S16, 1e-3, "m, IMU axes", SET)
    slip_point_7_y: float = Ch(70).real(2, S16, 1e-3, "m, IMU axes", SET)
    slip_point_7_z: float = Ch(70).real(4, S16, 1e-3, "m, IMU axes", SET)
    slip_point_8_x: float = Ch(71).real(0, S16, 1e-3, "m, IMU axes", SET)
    slip_point_8_y: float = Ch(71).real(2, S16, 1e-3, "m, IMU axes", SET)
    slip_point_8_z: float = Ch(71).real(4, S16, 1e-3, "m, IMU axes", SET)

    # Accelerometer scale factors, and what the corrections hold
    accelerometer_scale_x: float = Ch(72).real(0, S16, 1e-6, "ratio, IMU axes", FRESH)
    accelerometer_scale_y: float = Ch(72).real(2, S16, 1e-6, "ratio, IMU axes", FRESH)
    accelerometer_scale_z: float = Ch(72).real(4, S16, 1e-6, "ratio, IMU axes", FRESH)
    accelerometer_scale_age: int | None = Ch(72).integer(6, U8, "cycles since the last update; stale from 150")
    correction_gps_l1: int | None = Ch(72).integer(7, LOW_NIBBLE, "measurement count", NOT_ALL_ONES)
    correction_gps_l2: int | None = Ch(72).integer(7, HIGH_NIBBLE, "measurement count", NOT_ALL_ONES)
    accelerometer_scale_x_accuracy: float = Ch(73).real(0, U16, 1e-6, "ratio, 1 sigma, IMU axes", FRESH)
    accelerometer_scale_y_accuracy: float = Ch(73).real(2, U16, 1e-6, "ratio, 1 sigma, IMU axes", FRESH)
    accelerometer_scale_z_accuracy: float = Ch(73).real(4, U16, 1e-6, "ratio, 1 sigma, IMU axes", FRESH)
    accelerometer_scale_accuracy_age: int | None = Ch(73).integer(6, U8, "cycles since the last update; stale from 150")
    correction_glonass_l1: int | None = Ch(73).integer(7, LOW_NIBBLE, "measurement count", NOT_ALL_ONES)
    correction_glonass_l2: int | None = Ch(73).integer(7, HIGH_NIBBLE, "measurement count", NOT_ALL_ONES)

    # Linear acceleration filter
    linear_acceleration_filter_cutoff: float = Ch(74).real(0, F32, 1, "Hz", NOT_NEGATIVE)
    linear_acceleration_filter_damping: float = Ch(74).real(4, F32, 1, "ratio", NOT_NEGATIVE)

    # Expiry, supply and IMU rate
    expiry_day: int | None = Ch(75).integer(0, U16, "days since 1980-01-06", NOT_ALL_ONES)
    supply_voltage: float = Ch(75).real(2, U8, 0.2, "V", NOT_ALL_ONES)
    imu_rate: float = Ch(75).real(3, U16, 0.02, "Hz", NOT_ALL_ONES)

    # Corrections
    correction_characters: int | None = Ch(76).counter(0, U16, "count")
    correction_packets: int | None = Ch(76).counter(2, U16, "count")
    correction_skipped_characters: int | None = Ch(76).counter(4, U16, "count")
    ntrip_status: int | None = Ch(76).integer(6, U8, "", NOT_ALL_ONES, enum=enums.NtripStatus)
    wifi_connection: int | None = Ch(76).integer(7, U8, "", NOT_ALL_ONES, enum=enums.WifiConnection)
    correction_format: int | None = Ch(77).integer(0, U8, "", NOT_ALL_ONES, enum=enums.CorrectionFormat)
    correction_type: int | None = Ch(77).integer(1, U8, "", NOT_ALL_ONES, enum=enums.CorrectionType)
    correction_stations: int | None = Ch(77).integer(2, U8, "count", NOT_ALL_ONES)

    # CAN bus
    can_sent: int | None = Ch(78).counter(0, U16, "count")
    can_received: int | None = Ch(78).counter(2, U16, "count")
    can_send_success: float = Ch(78).real(4, U8, 0.01, "ratio", NOT_ALL_ONES)
    can_receive_success: float = Ch(78).real(5, U8, 0.01, "ratio", NOT_ALL_ONES)
    can_errors: int | None = Ch(78).counter(6, U8, "count")
    can_last_error: int | None = Ch(78).integer(7, U8, "vendor's code")

    # Second trigger input and output
    falling_2_trigger_minute: int | None = Ch(79).integer(0, S32, "GPS minutes of the latest event", Within(1, 2**31 - 1))
    falling_2_trigger_millisecond: int | None = Ch(79).integer(4, U16, "ms into that minute", HAS_FIRED, IN_MINUTE)
    falling_2_trigger_fine_time: float = Ch(79).real(6, S8, 4e-6, "s, added to the millisecond", HAS_FIRED)
    falling_2_trigger_count: int | None = Ch(79).counter(7, U8, "count")
    rising_2_trigger_minute: int | None = Ch(80).integer(0, S32, "GPS minutes of the latest event", Within(1, 2**31 - 1))
    rising_2_trigger_millisecond: int | None = Ch(80).integer(4, U16, "ms into that minute", HAS_FIRED, IN_MINUTE)
    rising_2_trigger_fine_time: float = Ch(80).real(6, S8, 4e-6, "s, added to the millisecond", HAS_FIRED)
    rising_2_trigger_count: int | None = Ch(80).counter(7, U8, "count")
    output_2_trigger_minute: int | None = Ch(81).integer(0, S32, "GPS minutes of the latest event", Within(1, 2**31 - 1))
    output_2_trigger_millisecond: int | None = Ch(81).integer(4, U16, "ms into that minute", HAS_FIRED, IN_MINUTE)
    output_2_trigger_fine_time: float = Ch(81).real(6, S8, 4e-6, "s, added to the millisecond", HAS_FIRED)
    output_2_trigger_count: int | None = Ch(81).counter(7, U8, "count")

    # Development kit
    adk_version: str = Ch(85).custom(str, 0, 8, "development id, in hexadecimal", special.read_id, special.write_id)

    # Jerk filter
    jerk_filter_type: int | None = Ch(87).integer(0, LOW_NIBBLE, "", NOT_ALL_ONES, enum=enums.FilterType)
    jerk_filter_order: int | None = Ch(87).integer(0, HIGH_NIBBLE, "order", NOT_ALL_ONES)
    jerk_filter_cutoff: float = Ch(87).real(1, F32, 1, "Hz", NOT_NEGATIVE)
    jerk_filter_window: float = Ch(87).real(5, U24, 1e-3, "s", NOT_ALL_ONES)

    # Vertical no-slip updates, and Wi-Fi
    vertical_slip_innovation: float = Ch(88).real(0, UPPER_BITS, 0.1, "standard deviations", odd(0))
    vertical_slip_point_x: float = Ch(89).real(0, S16, 1e-3, "m, IMU axes", SET)
    vertical_slip_point_y: float = Ch(89).real(2, S16, 1e-3, "m, IMU axes", SET)
    vertical_slip_point_z: float = Ch(89).real(4, S16, 1e-3, "m, IMU axes", SET)
    wifi_access_point: int | None = Ch(89).integer(7, U8, "", NOT_ALL_ONES, enum=enums.WifiAccessPoint)
    vertical_slip_point_x_accuracy: float = Ch(90).real(0, U16, 1e-4, "m, 1 sigma, IMU axes", SET)
    vertical_slip_point_y_accuracy: float = Ch(90).real(2, U16, 1e-4, "m, 1 sigma, IMU axes", SET)
    vertical_slip_point_z_accuracy: float = Ch(90).real(4, U16, 1e-4, "m, 1 sigma, IMU axes", SET)
    wifi_region: int | None = Ch(90).integer(7, U8, "", NOT_ALL_ONES, enum=enums.WifiRegion)
    pitch_misalignment: float = Ch(91).real(0, S16, 1e-4, "rad", not_ff(6))
    pitch_misalignment_accuracy: float = Ch(91).real(2, U16, 1e-5, "rad, 1 sigma", not_ff(6))

    # Galileo, BeiDou and timing
    position_galileo_used: int | None = Ch(93).integer(1, LOW_NIBBLE, "satellite count", NOT_ALL_ONES)
    position_beidou_used: int | None = Ch(93).integer(1, HIGH_NIBBLE, "satellite count", NOT_ALL_ONES)
    nmea_enabled: int | None = Ch(93).integer(2, LOW_NIBBLE, "0 off, 1 on", NOT_ALL_ONES)
    ptp_epoch: int | None = Ch(93).integer(2, HIGH_NIBBLE, "", NOT_ALL_ONES, enum=enums.PtpEpoch)
    pps_status: int | None = Ch(93).integer(3, LOW_NIBBLE, "", NOT_ALL_ONES, enum=enums.PpsStatus)
    lidar_address: int | None = Ch(93).integer(4, U8, "last byte of the LiDAR's IP address", NOT_ALL_ONES)
    clock_source: int | None = Ch(93).integer(5, LOW_NIBBLE, "", NOT_ALL_ONES, enum=enums.ClockSource)
    primary_galileo_e1: int | None = Ch(94).integer(0, LOW_NIBBLE, "measurement count", NOT_ALL_ONES)
    primary_galileo_e5: int | None = Ch(94).integer(0, HIGH_NIBBLE, "measurement count", NOT_ALL_ONES)
    secondary_galileo_e1: int | None = Ch(94).integer(1, LOW_NIBBLE, "measurement count", NOT_ALL_ONES)
    secondary_galileo_e5: int | None = Ch(94).integer(1, HIGH_NIBBLE, "measurement count", NOT_ALL_ONES)
    external_galileo_e1: int | None = Ch(94).integer(2, LOW_NIBBLE, "measurement count", NOT_ALL_ONES)
    external_galileo_e5: int | None = Ch(94).integer(2, HIGH_NIBBLE, "measurement count", NOT_ALL_ONES)
    primary_beidou_b1: int | None = Ch(94).integer(3, LOW_NIBBLE, "measurement count", NOT_ALL_ONES)
    primary_beidou_b2: int | None = Ch(94).integer(3, HIGH_NIBBLE, "measurement count", NOT_ALL_ONES)
    secondary_beidou_b1: int | None = Ch(94).integer(4, LOW_NIBBLE, "measurement count", NOT_ALL_ONES)
    secondary_beidou_b2: int | None = Ch(94).integer(4, HIGH_NIBBLE, "measurement count", NOT_ALL_ONES)
    external_beidou_b1: int | None = Ch(94).integer(5, LOW_NIBBLE, "measurement count", NOT_ALL_ONES)
    external_beidou_b2: int | None = Ch(94).integer(5, HIGH_NIBBLE, "measurement count", NOT_ALL_ONES)
    correction_galileo_e1: int | None = Ch(94).integer(6, LOW_NIBBLE, "measurement count", NOT_ALL_ONES)
    correction_galileo_e5: int | None = Ch(94).integer(6, HIGH_NIBBLE, "measurement count", NOT_ALL_ONES)
    correction_beidou_b1: int | None = Ch(94).integer(7, LOW_NIBBLE, "measurement count", NOT_ALL_ONES)
    correction_beidou_b2: int | None = Ch(94).integer(7, HIGH_NIBBLE, "measurement count", NOT_ALL_ONES)

    # Generic aiding, for the stream last reported
    aiding_stream: int | None = Ch(95).integer(0, U8, "id", Not(0))
    aiding_rejections: int | None = Ch(95).integer(1, U8, "updates rejected in a row", NOT_ALL_ONES)
    aiding_1_innovation: float = Ch(95).real(2, UPPER_BITS, 0.1, "standard deviations", odd(2))
    aiding_2_innovation: float = Ch(95).real(3, UPPER_BITS, 0.1, "standard deviations", odd(3))
    aiding_3_innovation: float = Ch(95).real(4, UPPER_BITS, 0.1, "standard deviations", odd(4))
    aiding_time: float = Ch(95).real(5, U16, 1e-3, "s into the GPS minute", IN_MINUTE)

    @property
    def serial_number(self) -> int | None:
        return self.long_serial_number or self.short_serial_number
