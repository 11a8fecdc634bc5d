"""Chunking, damage and time."""

import random
import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st

from oxts_drivers.protocols import rcom
from support import ncom_bytes
from support import rcom_bytes as raw

seeds = st.integers(0, 2**32)
MS = 10**6


def random_packets(rng, count=40):
    target_size = rng.choice([59, 187, 189])

    def one():
        kind = rng.choice([1, 2, 2, 2, 3, 4, 5])
        if kind == 5:
            return raw.polygon(0, 64, 0, *[(rng.randrange(999), 87)] * rng.randint(1, 64))
        return raw.framed(kind, rng.randbytes({1: 133, 2: target_size, 3: 82, 4: 12}[kind] - 5))

    return [raw.target(size=target_size), *(one() for _ in range(count))]


def framed(stream, rng=None):
    framer, found, position = rcom.Framer(), [], 0
    while position < len(stream):
        size = rng.choice([1, 2, 3, 7, 132, 187, 188, 900]) if rng else len(stream)
        found += framer.feed(stream[position : position + size])
        position += size
    return found + framer.feed(b"", final=True), framer.rejected, framer.skipped_bytes


def damaged(rng, packets):
    """The stream, and the packets left intact in it."""
    stream, intact = packets[0], packets[:1]
    for data in packets[1:]:
        flipped = bytearray(data)
        flipped[rng.randrange(4, len(data))] ^= 1 << rng.randrange(8)
        false_header = struct.pack("<BBH", 0x57, rng.randrange(8), rng.choice([9, 183, 999, 65535]))
        harms = [
            data[: rng.randrange(1, len(data) - 1)],
            data[rng.randrange(2, len(data)) :],
            flipped,
        ]
        harms += [rng.randbytes(rng.randrange(200)), b"\x57" * rng.randrange(200), false_header]
        stream += rng.choice([*harms, *[b""] * 4]) + data
        intact.append(data)
    return stream, intact


@given(seeds)
def test_any_chunking_gives_the_same_packets(seed):
    rng = random.Random(seed)
    packets = random_packets(rng)
    assert framed(b"".join(packets), rng) == (packets, 0, 0)


@given(seeds)
def test_damage_costs_only_the_damaged_packets_however_it_is_chunked(seed):
    rng = random.Random(seed)
    stream, intact = damaged(rng, random_packets(rng))
    found, _, skipped = whole = framed(stream)
    assert framed(stream, rng) == whole
    assert skipped == len(stream) - sum(map(len, found))
    remaining = iter(found)
    assert all(data in remaining for data in intact)


@given(seeds)
def test_chunking_makes_no_difference_to_bytes_full_of_near_packets(seed):
    rng = random.Random(seed)
    stream = b""
    for _ in range(60):
        inner = raw.framed(rng.randrange(8), stream[-rng.randrange(1, 12) :])
        stream += rng.choice([inner, inner[:-1], inner[:3], inner[:4], b"\x57", b"\0"])
    assert framed(stream, rng) == framed(stream)


@pytest.mark.parametrize("kind", [2, 5, 99])
@pytest.mark.parametrize("length", [500, 1000, 65535])
@pytest.mark.parametrize("size", [59, 187])
def test_a_false_length_does_not_hold_up_the_next_packet(kind, length, size):
    good = raw.target(size=size)
    framer = rcom.Framer()
    assert framer.feed(good + struct.pack("<BBH", 0x57, kind, length) + good) == [good, good]


def test_a_cut_packet_whose_checksum_passes_by_chance_swallows_nothing():
    good = raw.target(10)
    for kept in range(7, 187):
        cut = bytearray(raw.target()[:kept])
        candidate = (cut + good)[:187]
        cut[4] = (candidate[-1] - sum(candidate[1:-1])) % 256
        assert rcom.is_packet(bytes(cut + good)[:187])
        assert framed(bytes(cut) + good + good)[0] == [good, good]


def test_a_packet_may_hold_the_bytes_of_another():
    outer = raw.target(at={120: rcom.encode_trigger(10**18)})
    assert framed(outer * 2)[0] == [outer, outer]


def test_garbage_is_not_kept():
    framer = rcom.Framer()
    for _ in range(50):
        assert framer.feed(b"\x57\x02\xfb\x03" * 250) == []
    assert framer.skipped_bytes > 50_000 - 2048


@given(seeds)
def test_no_intact_packet_makes_the_decoder_raise(seed):
    rng, decoder = random.Random(seed), rcom.Decoder()
    for _ in range(50):
        body = rng.randbytes(rng.choice([*range(12), 50, 128, 182, 700]))
        decoder.feed_datagram(raw.framed(rng.randrange(8), body))
    assert decoder.packets == 50


@pytest.mark.parametrize(
    "bad", [raw.target()[:100], raw.target()[:-1] + b"\x01", b"\x57\x02\xff\xff"]
)
def test_a_bad_datagram_does_not_affect_the_next(bad):
    framer, good = rcom.Framer(), raw.lane()
    assert [framer.feed_datagram(data) for data in (bad, good, good * 2)] == [
        [],
        [good],
        [good] * 2,
    ]
    assert framer.rejected == 1


def test_what_looks_like_rcom():
    ncom = ncom_bytes.with_minute(0)
    yes = [
        raw.lane(),
        raw.target(size=59),
        (raw.target() * 4)[50:-50],
        raw.wrapped(b"hunt\x10", ncom),
    ]
    no = [
        b"",
        b"W",
        ncom,
        ncom * 50,
        raw.lane()[:-1],
        raw.framed(9, b"?"),
        random.Random(1).randbytes(4000),
    ]
    assert all(map(rcom.looks_like_rcom, yes)) and not any(map(rcom.looks_like_rcom, no))


def times(*packets):
    """Milliseconds after the test minute began."""
    backdater = rcom.Backdater()
    events = backdater.feed(rcom.Decoder().feed(b"".join(packets))) + backdater.flush()
    return [event.utc_ns and (event.utc_ns - raw.MINUTE_UNIX_NS) // MS for event in events]


def test_one_minute_serves_every_target_and_the_lane_across_a_rollover():
    packets = [raw.target(59990, 2), raw.lane(59990, **raw.minute()), raw.target(0, 1)]
    packets += [raw.target(59990, 3), raw.target(0xFFFF), raw.lane(10)]
    assert times(*packets) == [59990, 59990, 60000, 59990, None, 60010]


def test_packets_before_the_minute_are_dated_back_but_not_across_a_gap():
    packets = [
        raw.target(30000),
        raw.target(59990),
        raw.target(0, **raw.minute()),
        raw.target(9000),
    ]
    assert times(*packets) == [None, -10, 0, None]


@pytest.mark.parametrize("marker", [-0x80000000, 0x8000000, 0])
def test_an_invalid_minute_gives_no_time(marker):
    assert times(raw.lane(5, **raw.minute(marker))) == [None]


@pytest.mark.parametrize(("sent", "later_ms"), [(-17, 1000), (17, 1000), (0, 0), (-0x8000, 0)])
def test_the_utc_offset_of_either_sign_serves_all_targets(sent, later_ms):
    offset = raw.lane(channel=7, status=struct.pack("<h", sent))
    assert times(offset, raw.target(**raw.minute()))[-1] == later_ms


def test_lost_packets_are_counted_but_a_target_that_was_away_starts_afresh():
    decoder = rcom.Decoder()
    decoder.feed(raw.target(0, 1, **raw.minute()) + raw.target(0, 2, channel=1, status=b"old"))
    for ms in range(100, 12000, 100):
        events = decoder.feed_datagram(raw.target(ms, 2)) if ms < 500 or ms > 11500 else []
        if ms not in (700, 800):
            decoder.feed_datagram(raw.target(ms, 1))
    assert (decoder.lost, events[0].status.software_id) == (2, "")
    decoder.feed(raw.target(13500, 1) + raw.target(13500, 2))
    assert decoder.lost == 2 + 2 * 15
