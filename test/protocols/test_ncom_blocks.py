"""The block decoder against the streaming one, on streams with every kind of trouble."""

import random
import struct

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from oxts_drivers.links.chunk import Chunk
from oxts_drivers.protocols.ncom import Backdater, Decoder, Measurement, Navigation, is_packet
from oxts_drivers.protocols.ncom.block_decoder import STATUS_COLUMNS, BlockDecoder
from oxts_drivers.recordings.columns import joined
from oxts_drivers.recordings.kinds import KINDS
from oxts_drivers.recordings.store import Store
from support.data import real_file
from support.ncom_bytes import (
    MINUTE,
    marine,
    packet,
    place,
    structure_b,
    trigger_status,
    with_minute,
)

CHANNELS = [0, 0, 0, 3, 4, 5, 16, 20, 23, 23, 48, 24, 19, 7, 255]
STEPS = [0, -10, -1000, -1001, 2000, 2001, 15000, 29999, 30000, 30001, 59990, 60010, 3_600_000]
MARKERS = [b"\0\0\x80", b"\0\0\0", b"\xff\xff\xff", b"\x01\x02\x03"]


def eventful_stream(rng, trouble, length):
    """Packets and their arrival times. `trouble` is the chance of each mishap per packet."""
    now = MINUTE * 60000 + rng.choice([0, 1990, 30000, 57990, 59500])
    host_ms, state, up_time, mute = 10**12, rng.choice([1, 2, 4, 4, 10]), 500, rng.choice([0, 300])
    is_marine = rng.random() < 0.3

    def mishap(weight=1):
        return rng.random() < trouble * weight

    for count in range(length):
        step = rng.choice(STEPS) if mishap() else 10
        now += step
        host_ms += rng.choice([0, 900, 19990, 20000]) if mishap() else max(step, 0)
        if mishap() or (state not in (1, 2, 3, 4) and rng.random() < 0.3):
            state = rng.choice([0, 1, 2, 3, 4, 4, 4, 5, 7, 9, 10, 10, 11, 20, 22, 99])
        is_marine ^= mishap(0.2)
        mute = rng.choice([5, 249, 250, 251]) if mishap(0.5) else mute - 1
        channel = rng.choice(CHANNELS[3:] if mute > 0 else CHANNELS)
        status = rng.randbytes(6) + rng.choice([b"\0", b"\x95", b"\x96"]) + rng.randbytes(1)
        if channel == 0 and not mishap():
            status = struct.pack("<i", now // 60000) + status[4:]
        elif channel == 23:
            up_time = rng.choice([0, up_time - 1, 20000, 65535]) % 65536 if mishap(9) else up_time
            status = status[:2] + struct.pack("<H", up_time) + status[4:]
        elif channel == 24:
            status = trigger_status(now % 60000, count // 8 % 256)
        more = {"marine": marine(count, rng.choice(["0080", "0cfe"]))} if is_marine else {}
        if mishap(5):
            more["inertial"] = b"".join(rng.choices(MARKERS, k=6))
            more["solution"] = rng.choice([place(0, 0), place(0, 1), rng.randbytes(38)])
        data = packet(60000 if mishap() else now % 60000, state, channel, status, **more)
        if state == 11:
            data = structure_b(len(data))
        if mishap():
            at = rng.randrange(len(data))
            junk = rng.choice([b"", b"\xe7" * 5, b"\xe8", bytes(1500), rng.randbytes(90)])
            data = data[:at] + junk + data[at + rng.choice([0, 1, 99]) :]
        yield data, host_ms * 10**6


def assert_same(decoder, events, bulk, blocks):
    backdater = Backdater()
    rows = [e for e in backdater.feed(events) + backdater.flush() if isinstance(e, Navigation)]
    expected = {
        "navigation_status": [row.navigation_status for row in rows],
        "gps_time_ms": [row.gps_time_ns and row.gps_time_ns // 10**6 for row in rows],
        "heave": [row.marine.heave if row.marine else np.nan for row in rows],
        **{name: [getattr(row.measurement, name) for row in rows] for name in Measurement._fields},
        **{name: [getattr(row.status, name) for row in rows] for name in STATUS_COLUMNS},
    }
    for name, values in expected.items():
        found = np.concatenate([[], *(block[name] for block in blocks)])
        np.testing.assert_array_equal(found, [-1 if v is None else v for v in values], name)
    for name in ("packets", "restarts", "format", "navigation_status"):
        assert getattr(bulk, name) == getattr(decoder, name), name
    assert bulk.framer.rejected == decoder.framer.rejected
    assert bulk.framer.skipped_bytes == decoder.framer.skipped_bytes


def pieces(sequence, size):
    return [sequence[start : start + size] for start in range(0, len(sequence), size)]


def check_bytes(data, size):
    decoder, bulk = Decoder(), BlockDecoder()
    blocks = [block for piece in pieces(data, size) for block in bulk.feed(piece)] + bulk.flush()
    assert_same(decoder, decoder.feed(data) + decoder.flush(), bulk, blocks)


streams = st.builds(
    lambda seed, trouble, length: list(eventful_stream(random.Random(seed), trouble, length)),
    st.integers(0, 2**32),
    st.sampled_from([0, 0.002, 0.01, 0.05, 0.3]),
    st.sampled_from([1, 20, 700, 700]),
)


@settings(max_examples=150)
@given(streams, st.sampled_from([333, 5000, 10**6]))
def test_a_byte_stream_gives_the_same_however_it_is_cut(stream, size):
    check_bytes(b"".join(data for data, _ in stream), size)


@given(streams, st.sampled_from([7, 100, 1000]))
def test_datagrams_with_arrival_times_give_the_same(stream, size):
    decoder, bulk = Decoder(), BlockDecoder()
    events = [event for data, at in stream for event in decoder.feed_datagram(data, at)]
    framed = [(found, at) for data, at in stream for found in bulk.framer.feed_datagram(data)]
    blocks = []
    for piece in pieces(framed, size):
        blocks += bulk.feed_packets([found for found, _ in piece], [at for _, at in piece])
    assert_same(decoder, events + decoder.flush(), bulk, blocks + bulk.flush())


def test_a_block_too_long_for_the_cache_gives_the_same():
    stream = eventful_stream(random.Random(0), 0, 9000)
    check_bytes(b"".join(data for data, _ in stream), 10**6)


@given(streams, st.sampled_from([333, 5000]), st.sampled_from([0, 100, 1000]))
def test_columns_placed_early_in_a_store_end_as_they_would_have(stream, size, likely_rows):
    chunks = [Chunk(data, None, "log") for data in pieces(b"".join(d for d, _ in stream), size)]
    plain, placing, store = KINDS["ins"].survey(), KINDS["ins"].survey(), Store(likely_rows)
    placing.use_store(store)
    blocks = list(plain.read(chunks))
    np.testing.assert_equal(store.gather(placing.read(chunks)), joined(blocks) if blocks else {})


@pytest.mark.parametrize("name", ["fr2021_straight_rtk.ncom", "us2017_initialising.ncom"])
def test_real_logs_give_the_same(name):
    check_bytes(real_file(f"oxts/{name}").read_bytes(), 100_000)


@pytest.mark.parametrize("first", [20, 1999, 2000, 57999, 58000])
def test_a_preamble_near_a_rollover_gives_the_same(first):
    preamble = with_minute(0, MINUTE - 1, state=10)
    check_bytes(preamble + packet(first) + with_minute(first + 10), 72)


def test_a_cut_packet_that_the_next_one_seems_to_complete_gives_the_same():
    following = packet(410)
    cuts = (packet(400, status=bytes([n]) + bytes(7))[:66] for n in range(256))
    cut = next(cut for cut in cuts if is_packet(cut + following[:6]))
    run = b"".join(packet(10 * n) for n in range(40))
    check_bytes(run + cut + following + run, 10**6)
