"""Packets written out from the manuals' tables."""

import math
import struct

import pytest

from oxts_drivers.protocols import ncom
from oxts_drivers.protocols.ncom import Decoder, Format, Marine, Measurement, Trigger, TriggerSource
from support.ncom_bytes import (
    INERTIAL,
    MINUTE,
    SOLUTION,
    marine,
    packet,
    place,
    structure_b,
    trigger_status,
    with_minute,
)

VALUES = Measurement(
    *(1234, 1.0, -2.0, -9.8, 0.01, -0.02, 0.03),
    *(0.75, -0.125, 100.0, 10.0, -5.0, 0.5, 1.5, -0.1, 0.2),
)


def decode(*packets, decoder=None):
    decoder = decoder or Decoder()
    return [event for data in packets for event in decoder.feed_datagram(data)]


def triggers(*packets):
    return [event for event in decode(*packets) if isinstance(event, Trigger)]


def test_ncom_both_ways():
    (event,) = decode(packet(1234))
    assert event.measurement == pytest.approx(VALUES)
    assert (event.format, event.navigation_status, event.marine) == (Format.NCOM, 4, None)
    assert ncom.encode(4, VALUES, 255, bytes(8)) == packet(1234)


@pytest.mark.parametrize("sync", [0xE7, 0xE8])
def test_mcom_with_either_sync_byte(sync):
    (event,) = decode(with_minute(1234, marine=marine(513, summary=0b0101), sync=sync))
    assert event.format == Format.MCOM
    assert event.measurement == pytest.approx(VALUES)
    assert event.marine == (-1.0, 513, True, False, True, False)
    assert event.status.gps_minute == MINUTE


def test_mcom_encodes_to_the_manuals_layout():
    data = ncom.encode(4, VALUES, 255, bytes(8), Marine(-1.0, 513, True, False, True, False))
    assert data == packet(1234, marine=marine(513, summary=0b0101), sync=0xE8)


def test_invalid_heave_is_nan():
    assert math.isnan(decode(packet(marine=marine(heave="0080")))[0].marine.heave)


@pytest.mark.parametrize("number", range(12))
def test_invalid_marker_costs_only_its_field(number):
    words = bytearray(INERTIAL + SOLUTION[20:])
    words[3 * number : 3 * number + 3] = b"\x00\x00\x80"
    (event,) = decode(packet(inertial=bytes(words[:18]), solution=SOLUTION[:20] + words[18:]))
    missing = [index for index, value in enumerate(event.measurement) if math.isnan(value)]
    assert missing == [number + (1 if number < 6 else 4)]


@pytest.mark.parametrize("latitude", [math.inf, math.nan, 1.6, 1e300])
def test_impossible_latitude_is_nan(latitude):
    assert math.isnan(decode(packet(solution=place(latitude, 0.1)))[0].measurement.latitude)


def test_raw_imu_has_nothing_but_inertial_values():
    (event,) = decode(with_minute(5, state=1))
    assert event.measurement[1:7] == pytest.approx(VALUES[1:7])
    assert all(map(math.isnan, event.measurement[7:]))
    assert (event.gps_time_ns, event.measurement.millisecond) == (None, None)


def test_initialising_without_a_position_is_not_at_zero_zero():
    assert math.isnan(decode(packet(state=2, solution=place(0, 0)))[0].measurement.longitude)


@pytest.mark.parametrize("state", [0, 5, 6, 7])
def test_unusable_states_are_known_but_give_nothing(state):
    decoder = Decoder()
    assert decode(with_minute(0, state=state), decoder=decoder) == []
    assert (decoder.navigation_status, decoder.status.gps_minute) == (state, None)


@pytest.mark.parametrize("state", [8, 9, 12, 19, 23, 255])
def test_reserved_states_are_counted(state):
    decoder = Decoder()
    assert decode(packet(state=state), decoder=decoder) == []
    assert (decoder.ignored, decoder.navigation_status) == (1, None)


@pytest.mark.parametrize("size", [72, 84])
def test_structure_b_changes_nothing(size):
    decoder = Decoder()
    events = decode(with_minute(59990), structure_b(size), packet(0), decoder=decoder)
    assert [event.gps_time_ns // 10**6 - MINUTE * 60000 for event in events] == [59990, 60000]
    assert (decoder.framer.rejected, decoder.ignored, decoder.navigation_status) == (0, 0, 4)


@pytest.mark.parametrize("position", [22, 61, 71])
def test_each_checksum_is_checked_on_its_own(position):
    data = bytearray(packet())
    data[position] ^= 1
    for later in (61, 71):
        if later > position:
            data[later] = sum(data[1:later]) % 256
    decoder = Decoder()
    assert decode(bytes(data), decoder=decoder) == []
    assert decoder.framer.rejected == 1


def test_mcom_losses_across_the_counters_wrap():
    decoder = Decoder()
    decode(*(packet(marine=marine(n)) for n in (65533, 65534, 2, 1, 3, 3)), decoder=decoder)
    assert (decoder.losses.lost, decoder.losses.late) == (2, 1)


def test_ncom_losses_from_gaps_in_time():
    decoder = Decoder()
    decode(with_minute(59980), *map(packet, (59984, 59988, 4, 0, 8)), decoder=decoder)
    assert (decoder.losses.lost, decoder.losses.late) == (2, 1)


@pytest.mark.parametrize("source", TriggerSource)
@pytest.mark.parametrize("state", [20, 21, 22])
def test_trigger_packet(source, state):
    (trigger,) = decode(packet(1500, state, source, trigger_status(1500, 7, fine=-25)))
    assert (trigger.source, trigger.number) == (source, 7)
    assert trigger.gps_time_ns == MINUTE * 60 * 10**9 + 1_499_900_000
    assert trigger.navigation.navigation_status == state - 18
    assert trigger.navigation.measurement.latitude == 0.75


def test_late_trigger_packet_does_not_move_the_clock():
    late = packet(59995, 22, 24, trigger_status(59995, 1))
    events = decode(with_minute(59990), packet(0), packet(10), late, packet(20))
    times = [event.gps_time_ns // 10**6 - MINUTE * 60000 for event in events]
    assert times == [59990, 60000, 60010, 59995, 60020]


def test_repeats_are_new_only_when_the_count_changes():
    def repeat(now, when, count, minute=MINUTE):
        return packet(now, 4, 43, trigger_status(when, count, minute=minute))

    found = triggers(
        with_minute(1000),
        repeat(1010, 0, 0, minute=-10080),
        repeat(1500, 1200, 1),
        repeat(2000, 1200, 1),
        repeat(2500, 2400, 255),
        repeat(3000, 2900, 0),
    )
    assert [(t.number, t.navigation) for t in found] == [(1, None), (255, None), (256, None)]


def test_the_repeat_seen_on_joining_is_history():
    assert (
        triggers(with_minute(9000), packet(9010, 4, 24, trigger_status(5, 9)), packet(9500)) == []
    )


@pytest.mark.parametrize("order", [(22, 4), (4, 22)])
def test_a_trigger_sent_both_ways_is_reported_once_with_its_navigation(order):
    before = packet(990, 4, 24, trigger_status(5, 1))
    both = [packet(1010, state, 24, trigger_status(1003, 2)) for state in order]
    (trigger,) = triggers(with_minute(980), before, *both, packet(1100), both[0])
    assert trigger.number == 2
    assert trigger.navigation is not None


def test_a_restart_drops_the_old_status():
    accuracy = packet(10, 4, 3, "0600 0700 2800 01 ff")
    assert decode(accuracy, packet(20))[-1].status.north_accuracy == 0.006
    assert math.isnan(decode(accuracy, packet(20, state=1))[-1].status.north_accuracy)
    up = [packet(0, 4, 23, struct.pack("<2H4x", 0, seconds)) for seconds in (900, 40)]
    status = decode(up[0], accuracy, up[1])[-1].status
    assert math.isnan(status.north_accuracy)
    assert status.up_time == 40


@pytest.mark.parametrize(
    "change", [{"north_velocity": 900.0}, {"latitude": 2.0}, {"roll": math.inf}]
)
def test_the_encoder_refuses_what_does_not_fit(change):
    with pytest.raises(ValueError, match=next(iter(change))):
        ncom.encode(4, VALUES._replace(**change), 0, bytes(8))


@pytest.mark.parametrize("line", ["", " ", "!reset\n!reset", "!set é", "a" * 513])
def test_a_command_is_one_line_of_ascii(line):
    with pytest.raises(ValueError, match="one line"):
        ncom.encode_command(line)
