"""Rotations out of what real radars send."""

import numpy as np
import pytest

from oxts_drivers.links.chunk import Chunk
from oxts_drivers.protocols.navtech import Decoder
from oxts_drivers.radar.assembly import Assembler, rotations
from oxts_drivers.radar.images import polar_image
from support.navtech_bytes import ROW_NS, START_NS, configuration, fft, turn

ROW = np.full(200, 9, np.uint8)


def assembled(*frames):
    return list(rotations([Chunk(b"".join(frames), None, "")]))


def shapes(*frames):
    return [(len(each.rows), each.lost, each.complete) for each in assembled(*frames)]


def test_a_first_azimuth_that_is_not_zero_and_a_counter_that_wraps():
    frames = [row for number in (162, 163, 164) for row in turn(number, first_azimuth=13)]
    assert shapes(configuration(), *frames[150:]) == [(250, 0, False), *[(400, 0, True)] * 2]
    assert assembled(configuration(), *frames)[1].slots.tolist() == list(range(400))


def test_repeated_missing_short_and_empty_rows():
    azimuths = [0, 14, 14, 56, 70]
    lengths = [200, 200, 200, 50, 0]
    rows = [fft(n, azimuths[n], START_NS + n * ROW_NS, ROW[: lengths[n]] + n) for n in range(5)]
    [rotation] = assembled(configuration(), *rows)
    assert (rotation.valid_bins.tolist(), rotation.lost) == (lengths, 0)
    assert rotation.power[:, 0].tolist() == [9, 10, 11, 12, 0]
    assert polar_image(rotation)[:6, 0].tolist() == [9, 11, 0, 0, 12, 0]
    assert rotation.power[3, 49:51].tolist() == [12, 0]


@pytest.mark.parametrize(
    ("gap", "expected"),
    [
        ((100, 110), [(390, 10, False), (400, 0, True), (400, 0, True)]),
        ((395, 403), [(395, 5, False), (397, 3, False), (400, 0, True)]),
        ((100, 550), [(100, 300, False), (250, 150, False), (400, 0, True)]),
    ],
)
def test_lost_messages(gap, expected):
    frames = turn(0) + turn(1) + turn(2)
    assert shapes(configuration(), *frames[: gap[0]], *frames[gap[1] :]) == expected


def test_a_pause_of_about_a_turn_ends_the_rotation():
    later = turn(0, start_ns=START_NS + 240_000_000)[100:]
    assert shapes(configuration(), *turn(0)[:100], *later) == [(100, 0, False), (300, 0, False)]


def test_a_counter_that_starts_again_is_no_loss():
    later = turn(0, start_ns=START_NS + 250_000_000)
    assert shapes(configuration(), *turn(0), *later) == [(400, 0, True)] * 2


@pytest.mark.parametrize("azimuths", [(1400, 1400), (1400, 1399), (0, 5599)])
def test_a_staring_radar_gives_blocks_of_a_turns_length(azimuths):
    rows = [fft(n, azimuths[n // 9 % 2], START_NS + n * ROW_NS, ROW) for n in range(1200)]
    found = assembled(configuration(), *rows)
    assert [(len(each.rows), each.complete) for each in found] == [(400, False)] * 3
    assert found[1].duration_ns == 399 * ROW_NS


def test_a_changed_configuration_ends_the_rotation_and_a_repeated_one_does_not():
    rows = turn()
    frames = [*rows[:100], configuration(), *rows[100:300], configuration(gain=2.0), *rows[300:]]
    found = assembled(configuration(), *frames)
    assert [(len(each.rows), each.configuration.range_gain) for each in found] == [
        (300, 1),
        (100, 2),
    ]


def test_a_change_of_width_ends_the_rotation():
    wide = turn(power=np.full((400, 200), 300, np.uint16))
    found = assembled(configuration(), *turn()[:100], *wide[100:])
    assert [each.power.max() for each in found] == [20, 300]


def test_rows_wait_for_the_configuration_but_not_without_limit():
    assert shapes(*turn(0), configuration(), *turn(1)) == [(400, 0, True)] * 2
    assembler = Assembler()
    [row] = Decoder().feed(fft(0, 0, 0, np.zeros(30000, np.uint16)))
    for _ in range(1000):
        assembler.add(row)
    assert (assembler.waiting, assembler.unconfigured) == (838, 162)


def test_an_azimuth_beyond_the_encoder_is_rejected():
    assembler = Assembler()
    for message in Decoder().feed(configuration() + fft(0, 6000, 0, ROW)):
        assembler.add(message)
    assert (assembler.rejected, assembler.flush()) == (1, [])


def test_times_come_from_the_encoder_when_the_clock_stands_still_or_steps_back():
    stepping = turn()[:200] + turn(start_ns=START_NS - 10**12)[200:]
    for rows in (turn(start_ns=0, row_ns=0), stepping):
        [rotation] = assembled(configuration(), *rows)
        assert rotation.time_offsets == pytest.approx(np.arange(400) * 625e-6)
    [slow] = assembled(configuration(), *turn(row_ns=2 * ROW_NS))
    assert slow.time_offsets[-1] == pytest.approx(399 * 1250e-6)
