"""The status channels that the vendor's decoder cannot vouch for, on literal bytes."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from oxts_drivers.protocols.ncom import Decoder, Format, Status
from oxts_drivers.protocols.ncom.layouts import STATUS_TABLES
from oxts_drivers.protocols.table import ChannelState
from support.ncom_bytes import marine, packet

NAN = math.nan
ARM = "e803 30f8 b80b 00 ff"


def status_after(*channels, mcom=False):
    decoder = Decoder()
    for channel, data in channels:
        decoder.feed_datagram(packet(0, 10, channel, data, marine=marine() if mcom else b""))
    return decoder.status


def row(channel, data, **expected):
    return pytest.param(channel, data, expected, id=f"{channel}-{data}")


@pytest.mark.parametrize(
    ("channel", "data", "expected"),
    [
        row(0, "e7030000 80 22 ff 14", gps_minute=None, satellites=None, position_mode=34),
        row(0, "e8030000 00 63 ff 14", gps_minute=1000, position_mode=99, velocity_mode=None),
        row(1, "15 ed 14 01 81 7f 00 00", position_x_innovation=1.0, position_y_innovation=-1.0),
        row(1, "15 ed 14 01 81 7f 00 00", position_z_innovation=NAN, velocity_y_innovation=-6.4),
        row(3, "0100 0200 0300 95 09", down_accuracy=0.003, umac_status=9),
        row(3, "0100 0200 0300 96 ff", down_accuracy=NAN, umac_status=None),
        row(4, "0100 0200 0300 00 05", east_velocity_accuracy=0.002, processing=5),
        row(6, "0000 0000 0000 ff f9", gyro_bias_x=NAN, primary_gps_l1=9, primary_gps_l2=None),
        row(10, "0000 0000 0000 00 07", secondary_glonass_l1=7, secondary_glonass_l2=0),
        row(13, "0000 0000 409c 00 78", baseline_length=40.0, heading_gps_used=7),
        row(13, "1027 0000 0000 00 ff", baseline_length=NAN, baseline_heading=1.0),
        row(
            15, "1027 0000 ffff 00 ff", baseline_heading_accuracy=0.1, baseline_length_accuracy=NAN
        ),
        row(16, "0000 0000 0000 ff dd", vehicle_roll=NAN, utc_offset=-18),
        row(16, "0000 0000 0000 00 dc", vehicle_roll=0, utc_offset=NAN),
        row(19, "41 1b 5b 32 4a ff 00 42", firmware="A?[2J?"),
        row(20, "ffff 41424344 0000", correction_age=NAN, base_station="ABCD"),
        row(21, "00000000 ffffffff", disk_space=0, log_size=None),
        row(23, "0000 302a 000000 0a", up_time=10800, ptp_status=10),
        row(23, "0000 312a 000000 ff", up_time=181 * 60, ptp_status=None),
        row(23, "0000 dd50 000000 ff", up_time=169 * 3600),
        row(27, "04 03 12 01 0500 ffff", heading_quality=4, search_processing=True),
        row(29, "00 02 02 07 05 ff 03 01", starts_level=False, udp_output=7, heave_coupling=1),
        row(32, "00 00 00 00 00 03 05 fb", wheel_speed_innovation=0.1, clock_drift_innovation=-0.3),
        row(37, "6400 c800 0f 0e 09 ff", heading_misalignment=0.01, position_satellites=15),
        row(37, "6400 c800 ff 0e ff 08", heading_misalignment=NAN, attitude_satellites=8),
        row(40, "1600 0500 a08601 ff", serial_number=100000, delayed_heave_latency=NAN),
        row(41, "0b 0d ff 05 c0a80102", serial_2_rate=13, wifi_address="192.168.1.2"),
        row(42, "ffffffffffff 09 ff", heading_mode_attitude_external=True),
        row(42, "ffffffffffff 89 ff", heading_mode_attitude_external=None),
        row(44, "e803 f401 ffffff 12", wheel_scale=100, wheel_scale_accuracy=0.01),
        row(44, "ffffffffffffff 12", warm_up_complete=True, warm_up_lever_arm=False),
        row(45, "00000000 60ea ff 04", wheel_time=NAN, attitude_aiding_active=True),
        row(48, "ffff 07 0b ff 02 01 01", undulation=-0.005, datum=2, datum_ellipsoid=1),
        row(48, "0080 ff ff ff ff ff ff", undulation=NAN, hdop=NAN),
        row(49, "983a 32 05 08 010203", omnistar_frequency=1.535e9, omnistar_snr=10),
        row(49, "ffff ff ff 08 010203", omnistar_status=8, omnistar_serial_number=0x030201),
        *(
            row(channel, ARM, **{f"slip_point_{number}_y": -2.0})
            for number, channel in enumerate((51, 52, 53, 54, 68, 69, 70, 71), 1)
        ),
        row(51, "e803 30f8 b80b 01 ff", slip_point_1_x=NAN),
        row(55, "f6 ffffffffffffff", primary_antenna_status=2, primary_antenna_power=1),
        row(62, "f1 32 0a 0b 09 06 41 32", external_antenna_status=1, external_temperature=-5),
        row(57, "e803 30f8 b80b 00 14", far_antenna_x=20, far_antenna_y=-40),
        row(57, "e803 30f8 b80b 00 00", far_antenna_x=NAN),
        row(57, "ff7f 30f8 b80b 00 ff", far_antenna_x=NAN, far_antenna_step=255),
        row(58, ARM, output_heading=0.1, output_pitch=-0.2),
        row(59, "0000 00 00 933b 1027", calibration_day=15251, imu_temperature=30),
        row(60, ARM, surface_roll=0.3),
        row(63, "000080bf 0000003f", angular_acceleration_filter_cutoff=NAN),
        row(64, "04 0e 01 0a 65 f2 ff 02", primary_velocity_rate=6, secondary_raw_rate=None),
        row(66, "0027b929 00000080", origin_latitude=math.radians(70), origin_longitude=NAN),
        row(67, "a0860100 00e9a435", origin_altitude=100, origin_heading=math.pi / 2),
        row(72, "e803 30f8 b80b 00 9a", accelerometer_scale_y=-0.002, correction_gps_l1=10),
        row(
            73, "e803 0000 0000 00 56", accelerometer_scale_x_accuracy=1e-3, correction_glonass_l2=5
        ),
        row(75, "1027 3c 8813 ffffff", expiry_day=10000, supply_voltage=12, imu_rate=100),
        row(76, "0100 0200 0300 06 02", correction_packets=2, ntrip_status=6, wifi_connection=2),
        row(77, "06 01 02 ffffffffff", correction_format=6, correction_stations=2),
        row(78, "0100 0200 64 32 03 04", can_receive_success=0.5, can_last_error=4),
        row(80, "a0d8ffff 0000 00 00", rising_2_trigger_minute=None),
        row(24, "a0d8ffff 0000 00 00", falling_trigger_millisecond=None),
        row(43, "00000000 0000 00 00", rising_trigger_millisecond=None),
        row(81, "0f055001 0a00 fe 03", output_2_trigger_fine_time=-8e-6, output_2_trigger_count=3),
        row(85, "0102030405060708", adk_version="0807060504030201"),
        row(
            87,
            "21 0000a040 f40100",
            jerk_filter_order=2,
            jerk_filter_cutoff=5,
            jerk_filter_window=0.5,
        ),
        row(88, "f7 00000000000000", vertical_slip_innovation=-0.5),
        row(89, "e803 30f8 b80b 00 02", vertical_slip_point_z=3, wifi_access_point=2),
        row(90, "e803 0000 0000 00 05", vertical_slip_point_x_accuracy=0.1, wifi_region=5),
        row(
            91, "9cff c800 ffff 05 ff", pitch_misalignment=-0.01, pitch_misalignment_accuracy=0.002
        ),
        row(93, "ff 65 31 f2 c9 f2 ffff", position_beidou_used=6, ptp_epoch=3, clock_source=2),
        row(94, "21 43 65 87 a9 cb ed f0", external_galileo_e5=6, primary_beidou_b1=7),
        row(
            95, "81 02 03 fd 00 e803 ff", aiding_stream=129, aiding_2_innovation=-0.2, aiding_time=1
        ),
    ],
)
def test_channel(channel, data, expected):
    status = status_after((channel, data))
    found = {name: getattr(status, name) for name in expected}
    assert found == pytest.approx(expected, nan_ok=True)


def test_channel_40_differs_in_mcom():
    status = status_after((40, "1600 0500 1027 32 01"), mcom=True)
    assert (status.delayed_heave_latency, status.delayed_heave_coupling) == (100, 1)
    assert (status.output_latency, status.serial_number) == (0.05, None)


def test_every_documented_channel_is_there():
    undocumented = {25, 82, 83, 84, 86, 92}
    assert set(STATUS_TABLES[Format.NCOM].channels) == set(range(96)) - undocumented


def test_an_unknown_channel_changes_nothing():
    assert repr(status_after((200, "0102030405060708"))) == repr(Status())


def test_a_value_that_turns_invalid_does_not_linger():
    assert math.isnan(status_after((26, ARM), (26, "e803 30f8 b80b ff ff")).displacement_x)


def test_counters_are_unwrapped():
    status = status_after((59, "feff fe 00 ffffffff"), (59, "0300 01 00 ffffffff"))
    assert (status.imu_missed_packets, status.imu_resets) == (65539, 257)


@given(st.sampled_from(Format), st.binary(min_size=8, max_size=8))
def test_whatever_decodes_encodes_to_the_same_values(form, data):
    table = STATUS_TABLES[form]
    for channel in table.channels:
        status = ChannelState(table).update(channel, data)
        again = ChannelState(table).update(channel, table.encode(channel, status))
        assert repr(again) == repr(status), channel
