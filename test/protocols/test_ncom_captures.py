"""The real captures against the output of OxTS's own C decoder."""

import math
import re

import pytest

from oxts_drivers.protocols.ncom import Decoder, Navigation
from support.data import real_file, vendor_rows, wire_datagrams

CAPTURES = [
    "fr2021_static_rtk",
    "fr2021_straight_rtk",
    "fr2021_drive_rtk_wire",
    "us2017_initialising",
]
DEG = 180 / math.pi


def decode(capture):
    decoder = Decoder()
    if capture.endswith("wire"):
        events = [event for _, data in wire_datagrams() for event in decoder.feed_datagram(data)]
    else:
        events = decoder.feed(real_file(f"oxts/{capture}.ncom").read_bytes()) + decoder.flush()
    return decoder, events


def as_vendor_row(event):
    m, s = event.measurement, event.status
    return {
        "nav_status": event.navigation_status,
        "gps_time_s": event.gps_time_ns and event.gps_time_ns / 1e9,
        "utc_offset_s": s.utc_offset,
        "lat_deg": m.latitude * DEG,
        "lon_deg": m.longitude * DEG,
        "alt_m": m.altitude,
        "undulation_m": s.undulation,
        "vn_mps": m.north_velocity,
        "ve_mps": m.east_velocity,
        "vd_mps": m.down_velocity,
        "heading_deg": m.heading * DEG % 360,
        "pitch_deg": m.pitch * DEG,
        "roll_deg": m.roll * DEG,
        **{f"a{axis}_mps2": getattr(m, f"acceleration_{axis}") for axis in "xyz"},
        **{f"w{axis}_degps": getattr(m, f"angular_rate_{axis}") * DEG for axis in "xyz"},
        "north_acc_m": s.north_accuracy,
        "east_acc_m": s.east_accuracy,
        "alt_acc_m": s.down_accuracy,
        "vn_acc_mps": s.north_velocity_accuracy,
        "ve_acc_mps": s.east_velocity_accuracy,
        "vd_acc_mps": s.down_velocity_accuracy,
        "heading_acc_deg": s.heading_accuracy * DEG,
        "pitch_acc_deg": s.pitch_accuracy * DEG,
        "roll_acc_deg": s.roll_accuracy * DEG,
        "pos_mode": s.position_mode,
        "num_sats": s.satellites,
    }


def is_missing(value):
    return value is None or value == "" or value != value


@pytest.mark.parametrize("capture", CAPTURES)
def test_every_packet_matches_to_the_last_printed_digit(capture):
    decoder, events = decode(capture)
    rows = vendor_rows(capture)
    assert len(events) == len(rows)
    assert all(isinstance(event, Navigation) for event in events)
    assert (decoder.framer.rejected, decoder.losses.lost, decoder.restarts) == (0, 0, 0)
    for number, (event, row) in enumerate(zip(events, rows, strict=True)):
        ours = as_vendor_row(event)
        assert set(ours) == set(row) - {"offset"}
        for name, value in ours.items():
            if row[name]:
                digits = len(row[name].partition(".")[2])
                assert abs(value - float(row[name])) <= 0.51 * 10**-digits, (number, name)
            elif name == "gps_time_s" and value:
                # The vendor gives no time for the packet that carries the first minute.
                assert value == pytest.approx(float(rows[number + 1][name]) - 0.01, abs=1e-4)
            else:
                assert is_missing(value), (number, name)


def test_utc_matches_the_desktop_softwares_export():
    export = real_file("oxts/expected/fr2021_static_rtk.oxts_export.csv").read_text("latin-1")
    assert export.splitlines()[1].startswith("18/11/2021;16:05:56.220")  # at UTC+1
    assert decode("fr2021_static_rtk")[1][0].utc_ns == 1637247956_220_000_000


# The vendor's name, then ours, then the factor from our unit to theirs.
STATUS_NAMES = """
SerialNumber serial_number; DevId firmware; OsVersion1 os_major; OsVersion2 os_minor
OsVersion3 os_revision; OsScriptId script_version; ImuType imu_type; CpuPcbType cpu_type
InterPcbType interconnect_board; FrontPcbType front_board; InterSwId interconnect_software
HwConfig hardware_configuration; DiskSpace disk_space; FileSize log_size; UpTime up_time
DualPortRamStatus ram_status; UmacStatus umac_status; GnssGlonassEnabled glonass_enabled
GnssGalileoEnabled galileo_enabled; PsrDiffEnabled differential_enabled; SBASEnabled sbas_enabled
OmniVBSEnabled omnistar_vbs_enabled; OmniHPEnabled omnistar_hp_enabled
L1DiffEnabled l1_differential_enabled; L1L2DiffEnabled l1_l2_differential_enabled
RawRngEnabled raw_range_enabled; RawDopEnabled raw_doppler_enabled; RawL1Enabled raw_l1_enabled
RawL2Enabled raw_l2_enabled; RawL5Enabled raw_l5_enabled; GpsPosMode position_mode
GpsVelMode velocity_mode; GpsAttMode orientation_mode; PDOP pdop; HDOP hdop; GpsNumObs satellites
Undulation undulation; BaseStationId base_station; GpsDiffAge correction_age
HeadQuality heading_quality; HeadSearchType search_type; HeadSearchStatus search_status
HeadSearchReady search_processing; HeadSearchInit search_initial_ambiguities
HeadSearchNum search_remaining_ambiguities; HeadSearchTime search_duration
HeadSearchConstr search_constraints; HeadSearchMaster search_master; HeadSearchSlave1 search_slave_1
HeadSearchSlave2 search_slave_2; HeadSearchSlave3 search_slave_3
OmniStarSerial omnistar_serial_number; OmniStarFreq omnistar_frequency; OmniStarSNR omnistar_snr
OmniStarLockTime omnistar_lock_time; OptionLevel starts_level; OptionVibration vibration
OptionGpsAcc sky_view; OptionUdp udp_output; OptionSer1 serial_1_output; OptionSer2 serial_2_output
OptionSer3 serial_3_output; OptionHeading search_option; OptionInitSpeed initialisation_speed
OptionTopSpeed top_speed; OptionSer1Baud serial_1_rate; OptionSer2Baud serial_2_rate
OptionSer3Baud serial_3_rate; OptionCanBaud can_rate; TimeUtcOffset utc_offset
NorthAcc north_accuracy; EastAcc east_accuracy; AltAcc down_accuracy; VnAcc north_velocity_accuracy
VeAcc east_velocity_accuracy; VdAcc down_velocity_accuracy; HeadingAcc heading_accuracy deg
PitchAcc pitch_accuracy deg; RollAcc roll_accuracy deg
LinAccFiltFreq linear_acceleration_filter_cutoff; LinAccFiltZeta linear_acceleration_filter_damping
AngAccFiltFreq angular_acceleration_filter_cutoff
AngAccFiltZeta angular_acceleration_filter_damping
W{a}Bias gyro_bias_{a} deg; W{a}BiasAcc gyro_bias_{a}_accuracy deg; W{a}Sf gyro_scale_{a}
W{a}SfAcc gyro_scale_{a}_accuracy; A{a}Bias accelerometer_bias_{a}
A{a}BiasAcc accelerometer_bias_{a}_accuracy; A{a}Sf accelerometer_scale_{a}
A{a}SfAcc accelerometer_scale_{a}_accuracy; GAP{a} antenna_{a}; GAP{a}Acc antenna_{a}_accuracy
AtH baseline_heading deg; AtP baseline_pitch deg; AtHAcc baseline_heading_accuracy deg
AtPAcc baseline_pitch_accuracy deg; BaseLineLength baseline_length
BaseLineLengthAcc baseline_length_accuracy; ImuMissedPkts imu_missed_packets
ImuResetCount imu_resets; ImuErrorCount imu_errors; GPSPosReject position_rejections
GPSVelReject velocity_rejections; GPSAttReject attitude_rejections; ImuChars imu_characters
ImuCharsSkipped imu_skipped_characters; ImuPkts imu_packets; CmdChars command_characters
CmdCharsSkipped command_skipped_characters; CmdPkts command_packets; CmdErrors command_errors
Imu2Veh{Angle} vehicle_{angle} deg; Ned2Surf{Angle} surface_{angle} deg
TrigTime falling_trigger_minute; Trig2Time rising_trigger_minute
DigitalOutTime output_trigger_minute; RemoteLeverArm{A} displacement_{a}; RefLat origin_latitude deg
RefLon origin_longitude deg; RefAlt origin_altitude; RefHeading origin_heading deg
ZeroVelLeverArm{A} zero_velocity_point_{a}; ZeroVelLeverArm{A}Acc zero_velocity_point_{a}_accuracy
OptionSZVDelay zero_velocity_delay; OptionSZVPeriod zero_velocity_period
NoSlipLeverArm{A} lateral_slip_point_{a}; NoSlipLeverArm{A}Acc lateral_slip_point_{a}_accuracy
OptionNSDelay lateral_slip_delay; OptionNSPeriod lateral_slip_period
OptionNSAngleStd lateral_slip_angle_deviation deg
OptionNSHAccel lateral_slip_horizontal_acceleration
OptionNSVAccel lateral_slip_vertical_acceleration; OptionNSSpeed lateral_slip_speed
OptionNSRadius lateral_slip_radius; HeadingMisAlign heading_misalignment deg
HeadingMisAlignAcc heading_misalignment_accuracy deg; WSpeedLeverArm{A} wheel_point_{a}
WSpeedLeverArm{A}Acc wheel_point_{a}_accuracy; OptionWSpeedDelay wheel_delay
OptionWSpeedZVDelay wheel_zero_velocity_delay; OptionWSpeedNoiseStd wheel_noise
WSpeedScale wheel_scale; WSpeedScaleStd wheel_scale_accuracy percent; WSpeedTime wheel_time
WSpeedCount wheel_pulses; WSpeedTimeUnchanged wheel_idle_time; OptionHLDelay heading_lock_delay
OptionHLPeriod heading_lock_period; OptionHLAngleStd heading_lock_angle_deviation deg
OptionStatDelay stationary_delay; OptionStatSpeed stationary_speed; TimeMismatch time_mismatches
ImuTimeDiff imu_time_difference ms; ImuTimeMargin imu_time_margin ms; ImuLoopTime imu_loop_time ms
OpLoopTime output_loop_time ms; BnsLag filter_lag ms; {R}.Type {r}_type
GpsExternal.Format external_format; GpsPrimary.RawRate primary_raw_rate
GpsSecondary.RawRate secondary_raw_rate; GpsPrimary.PosRate primary_position_rate
GpsPrimary.VelRate primary_velocity_rate; {R}.AntStatus {r}_antenna_status
{R}.AntPower {r}_antenna_power; {R}.PosMode {r}_position_mode; {R}.SerBaud {r}_serial_rate
{R}.NumSats {r}_satellites; {R}.CpuUsed {r}_cpu_load percent; {R}.CoreNoise {r}_core_noise percent
{R}.CoreTemp {r}_temperature; {R}.SupplyVolt {r}_supply_voltage; {R}.Chars {r}_characters
{R}.CharsSkipped {r}_skipped_characters; {R}.Pkts {r}_packets; {R}.OldPkts {r}_old_packets
"""
# Compared packet by packet above, or worked out by the vendor's decoder rather than sent.
NOT_STATUS = re.compile(
    r"OutputPacketType|InsNavMode|Time(Week.*)?|Lat|Lon|Alt|Heading|Pitch|Roll|[VAWY][a-z]|Iso.*|"
    r"Filt.*|Dist.*|Speed.*|Track|Slip|Curvature|VDOP|Surf2Out.*|WSpeedFreq|BnsLagFilt|"
    r"Gnss(Gps|BeiDou)Enabled"
)
STALE = {("GpsDiffAge", "-0.01"), ("HeadSearchTime", "65535"), ("HeadSearchConstr", "65535")}


def status_names():
    factors = {"deg": DEG, "percent": 100, "ms": 1000, "": 1}
    names = {}
    for a, angle, r in zip(
        "xyz", ("heading", "pitch", "roll"), ("primary", "secondary", "external"), strict=True
    ):
        text = STATUS_NAMES.format(
            a=a, A=a.upper(), angle=angle, Angle=angle.title(), r=r, R=f"Gps{r.title()}"
        )
        for entry in re.split(r"[;\n]", text.strip()):
            theirs, ours, unit = [*entry.split(), ""][:3]
            names[theirs] = ours, factors[unit]
    return names


@pytest.mark.parametrize("capture", CAPTURES)
def test_every_status_field_matches(capture):
    status, names = decode(capture)[0].status, status_names()
    for row in vendor_rows(capture, "status"):
        name, expected = row["field"], row["value"]
        if name.startswith("OmniStatus"):
            names[name] = "omnistar_status", 1
        if name not in names:
            assert NOT_STATUS.fullmatch(name) or row["valid"] == "0", name
            continue
        ours, factor = names[name]
        value = getattr(status, ours)
        if row["valid"] == "0" or (name, expected) in STALE:
            assert is_missing(value), name
        elif isinstance(value, str):
            assert value == expected, name
        elif name == "ImuType":
            assert (value, expected) == (9, "7")  # clamped to the table of 2013
        elif name == "WSpeedTime":
            assert value == pytest.approx(float(expected) % 60, abs=1e-4)
        else:
            assert value * factor == pytest.approx(float(expected), rel=1e-9), name
