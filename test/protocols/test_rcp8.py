"""RCP8 packets against literal bytes, and streams against damage."""

import random
from math import degrees, inf, isnan, nan, radians
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from oxts_drivers.protocols import rcp8
from oxts_drivers.protocols.rcp8 import BiteAction, BiteKind, BiteRequest, Command, StatusFormat
from support.data import real_file
from support.rcp8_bytes import RCV01, RCV02, RCV03, RCV05, TIME, rcv02

XMT01 = rcp8.CommandFormat.XMT01
hexed = bytes.fromhex


def decoded(packet, **options):
    (event,) = rcp8.Decoder(**options).feed(packet)
    return event


def set_flags(flags):
    return {name for name, value in flags._asdict().items() if value}


def test_the_worked_rcv02():
    status = decoded(RCV02)
    assert [
        degrees(value) for value in (status.azimuth, status.elevation, status.azimuth_rate)
    ] == pytest.approx([90, -2, 12], abs=0.011)
    assert (status.elevation_rate, status.signal_generator_level, status.milliseconds) == (
        0,
        127,
        1000,
    )
    assert set_flags(status.flags) == {"servo_power", "azimuth_calibrated", "elevation_calibrated"}


@pytest.mark.parametrize("packet", [RCV01, RCV02, RCV03, RCV05])
def test_status_encodes_to_the_same_bytes(packet):
    assert rcp8.encode_status(decoded(packet)) == packet


def test_rcv01_has_no_rates_and_rcv05_keeps_its_tail():
    old, dual = decoded(RCV01), decoded(RCV05)
    assert (degrees(old.azimuth), degrees(old.elevation)) == pytest.approx((359.978, 45), abs=1e-3)
    assert isnan(old.azimuth_rate) and old.milliseconds is None and old.flags.iris_mode is None
    assert old.flags.calibrated
    assert dual == decoded(RCV02)._replace(format=StatusFormat.RCV05, extra=bytes(range(1, 9)))


def test_every_status_bit():
    rows = [
        "radiating standby interlock_open local_mode servo_power "
        "waveguide_pressure_low air_flow_low",
        "magnetron_current_normal pulse_width_high_bit azimuth_calibrated transmitter_local_mode "
        "transmitter_power pulse_width_low_bit shutdown",
        "signal_generator_cw signal_generator_on signal_generator_fault elevation_calibrated "
        "iris_mode iris_mode iris_mode",
    ]
    for byte, row in enumerate(rows):
        for bit, name in enumerate(row.split()):
            flags = [(1 << bit) * (index == byte) for index in range(3)]
            assert set_flags(decoded(rcv02(flags=flags)).flags) == {name}
    assert [decoded(rcv02(flags=(0, bits, 0))).flags.pulse_width for bits in (0x20, 0x02)] == [1, 2]


def test_rcv03():
    status = decoded(RCV03)
    assert (degrees(status.azimuth), degrees(status.elevation), status.milliseconds) == (
        45,
        22.5,
        1000,
    )
    angles = [135, 45, 11.25, -2, 90, 12, 0, -12, 45, -90]
    assert list(map(degrees, status.platform[:10])) == pytest.approx(angles, abs=0.011)
    assert status.platform[10:] == pytest.approx((-3, 2.56, -1.28, 0.02))


@pytest.mark.parametrize(
    ("offset", "name"), [(22, "roll"), (24, "heading"), (40, "latitude"), (44, "altitude")]
)
def test_rcv03_invalid_values_are_nan(offset, name):
    packet = bytearray(RCV03)
    packet[offset] |= 1
    platform = decoded(bytes(packet)).platform
    assert {
        each
        for each in ("roll", "heading", "latitude", "altitude")
        if isnan(getattr(platform, each))
    } == {name}


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        (
            Command(radians(90), radians(45), False, False),
            "80 00 20 00 10 20 0A 00 7F 00 00 00 00 FF",
        ),
        (
            Command(0, radians(45), True, False, radians(12)),
            "80 00 00 00 10 21 0A 00 7F 22 04 00 00 FF",
        ),
        (Command(radians(90), radians(45)), "80 00 20 00 10 23 0A 00 7F 00 00 00 00 FF"),
        (
            Command(0, radians(-2), elevation_speed=radians(-12)),
            "80 00 00 25 7F 23 0A 00 7F 00 00 5E 7B FF",
        ),
        (
            Command(radiate=True, transmitter_power=True),
            "80 00 00 00 00 23 07 00 7F 00 00 00 00 FF",
        ),
        (Command(reset=True, pulse_width=2), "80 00 00 00 00 43 4A 00 7F 00 00 00 00 FF"),
    ],
)
def test_xmt02(command, expected):
    command = command._replace(servo_power=True)
    assert rcp8.encode_command(command) == hexed(expected)
    assert rcp8.decode_command(hexed(expected)) == pytest.approx(command, abs=2e-4)


def test_xmt01():
    command = Command(0, radians(45), True, False, radians(-11), servo_power=True)
    packet = hexed("80 00 00 00 10 21 0A 00 7F 6C FF")
    assert rcp8.encode_command(command, XMT01) == packet
    assert rcp8.decode_command(packet).azimuth_speed == pytest.approx(radians(-11))
    with pytest.raises(ValueError, match="one speed"):
        rcp8.encode_command(Command(azimuth_speed=0.1), XMT01)


@pytest.mark.parametrize(
    "bad",
    [
        *(
            {name: value}
            for name in ("azimuth", "elevation", "azimuth_speed", "elevation_speed")
            for value in (nan, inf, 7.0)
        ),
        {"azimuth": -0.1},
        {"elevation": radians(-100)},
        {"azimuth_speed": radians(180)},
        {"attenuation": 128},
        {"pulse_width": 4},
    ],
)
def test_a_command_is_never_wrapped(bad):
    with pytest.raises(ValueError):
        rcp8.encode_command(Command(**bad))


@pytest.mark.parametrize(
    ("packet", "request_"),
    [
        ("C0 4D FF", BiteRequest()),
        ("90 01 FF", BiteRequest(BiteAction.REPORT_QUANTITATIVE)),
        ("C1 05 4D FF", BiteRequest(BiteAction.REPORT, 5)),
        ("C1 05 44 FF", BiteRequest(BiteAction.SAMPLE, 5)),
        ("C1 05 43 FF", BiteRequest(BiteAction.RESET, 5)),
    ],
)
def test_bite_requests(packet, request_):
    assert rcp8.encode_bite_request(request_) == hexed(packet)
    assert decoded(hexed(packet)) == request_


def test_bite():
    packet = hexed("C0 01 20 08 00 00 10 00 20 04 00 00 FF")
    bite = decoded(packet)
    assert bite.shutdown_causes == ("azimuth_overspeed", "elevation_past_upper_limit")
    assert bite.conditions == ("shutdown", "no_inu_data", "interlock_open")
    assert rcp8.encode_internal_bite(bite.shutdown_causes + bite.conditions) == packet
    assert decoded(packet, internal_unit=2) == rcp8.Bite(BiteKind.GENERIC, 1, packet[2:-1])
    numbers = decoded(hexed("AF 07 05 68 07 FF"))
    assert (numbers.unit, rcp8.split_values(numbers.data, [1, 2])) == (7, [5, 1000])
    assert rcp8.encode_bite(numbers) == hexed("AF 07 05 68 07 FF")


def test_time():
    assert decoded(TIME).utc_ns == 1_709_210_096_780_000_000  # date -ud "2024-02-29 12:34:56"
    assert rcp8.encode_time(decoded(TIME)) == TIME
    decoder = rcp8.Decoder()
    assert not decoder.feed(TIME[:3] + b"\x0d" + TIME[4:])
    assert decoder.rejected == 1


def test_damage_is_counted_and_the_rest_is_kept():
    decoder = rcp8.Decoder()
    chat, like_rcv01 = hexed("F1 41 FF"), RCV02[:4] + RCV02[12:]
    pieces = [RCV02[5:], RCV02[:9], chat, like_rcv01, RCV02[:3] + RCV02[4:], b"text", b""]
    assert decoder.feed(RCV02.join(pieces)) == [decoded(RCV02)] * 6
    assert (decoder.rejected, decoder.skipped) == (4, 1)


def test_the_format_changes_only_if_it_is_free_and_the_change_lasts():
    stream = RCV02 + RCV01 * 4
    assert [status.format for status in rcp8.Decoder().feed(stream)] == [2, 1, 1]
    fixed = rcp8.Decoder(StatusFormat.RCV02)
    assert (len(fixed.feed(stream)), fixed.wrong_size) == (1, 8)


@given(st.lists(st.binary(max_size=200), max_size=8), st.integers(1, 50))
def test_any_garbage_and_any_cuts(garbage, size):
    stream = RCV02.join([b"", *garbage, b""])
    whole, cut = rcp8.Decoder(StatusFormat.RCV02), rcp8.Decoder(StatusFormat.RCV02)
    events = whole.feed(stream)
    assert events.count(decoded(RCV02)) == len(garbage) + 1
    assert events == [
        e for at in range(0, len(stream), size) for e in cut.feed(stream[at : at + size])
    ]
    assert whole.rejected == cut.rejected


def test_the_counter_unwraps():
    counter = rcp8.MillisecondCounter()
    assert [counter.unwrap(n % 16384) for n in range(16000, 56000, 400)] == list(
        range(0, 40000, 400)
    )
    counter = rcp8.MillisecondCounter()
    assert [counter.unwrap(n % 16384, n * 10**6) for n in (0, 50, 60050)] == [0, 50, 60050]


@pytest.mark.parametrize("bit", range(14))
@pytest.mark.parametrize("timed", [False, True])
def test_a_flipped_counter_bit_spoils_one_packet(bit, timed):
    counter = rcp8.MillisecondCounter()
    counts = [5000, 5050, 5100 ^ 1 << bit, 5150, 5200]
    totals = [counter.unwrap(n, 50_000_000 * i if timed else None) for i, n in enumerate(counts)]
    assert totals[3:] == [150, 200]


@pytest.mark.parametrize("packet", [RCV01, RCV02, RCV03, RCV05])
def test_rcp8_is_recognised_wherever_it_is_cut(packet):
    assert rcp8.looks_like_rcp8(packet)
    stream = packet * 5 + TIME + packet * 5
    for start in range(len(packet)):
        assert all(
            rcp8.looks_like_rcp8(stream[start:end]) for end in range(2 * len(packet), len(stream))
        )
    assert rcp8.looks_like_rcp8(stream + b"\xfe\x00noise" + stream)


def test_nothing_else_is_recognised():
    noise, text = random.Random(1).randbytes(1 << 20), Path(__file__).read_bytes()
    others = [
        b"",
        text,
        text.decode().encode("utf-16"),
        text + RCV02 * 4,
        TIME,
        rcp8.encode_command(Command()) * 9,
    ]
    others += [bytes([byte]) * 999 for byte in (0, 0x80, 0xFF)]
    others += [
        noise[at : at + size] for size in (16, 72, 4096) for at in range(0, len(noise), size)
    ]
    assert not any(map(rcp8.looks_like_rcp8, others))


@pytest.mark.parametrize("name", ["fr2021_static_rtk.ncom", "us2017_initialising.ncom"])
def test_real_ncom_is_not_recognised(name):
    data = real_file(f"oxts/{name}").read_bytes()[: 1 << 19]
    pieces = [data[at : at + size] for size in (72, 256, 65536) for at in range(0, len(data), size)]
    assert not any(map(rcp8.looks_like_rcp8, pieces))
