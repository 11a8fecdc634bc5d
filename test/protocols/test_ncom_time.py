from datetime import datetime, timezone

import pytest

from oxts_drivers.protocols import gps_time
from oxts_drivers.protocols.ncom import Backdater, Decoder
from support.ncom_bytes import MINUTE, MINUTE_UTC, packet, with_minute

LAST_MINUTE_OF_A_WEEK = 2185 * 10080 - 1


def times(packets, arrivals=None, minute=MINUTE, backdate=False):
    """Milliseconds after the start of `minute`."""
    decoder, events = Decoder(), []
    for data, arrival in zip(packets, arrivals or [None] * len(packets), strict=True):
        events += decoder.feed_datagram(data, None if arrival is None else int(arrival * 1e9))
    if backdate:
        backdater = Backdater()
        events = backdater.feed(events) + backdater.flush()
    return [e.gps_time_ns and e.gps_time_ns // 10**6 - minute * 60000 for e in events]


@pytest.mark.parametrize("minute", [MINUTE, LAST_MINUTE_OF_A_WEEK])
class TestAcrossABoundary:
    def test_rollover(self, minute):
        packets = [with_minute(59990, minute), packet(0), with_minute(10, minute + 1), packet(20)]
        assert times(packets, minute=minute) == [59990, 60000, 60010, 60020]

    def test_reordering(self, minute):
        packets = [with_minute(59980, minute), packet(0), packet(59990), packet(10)]
        assert times(packets, minute=minute) == [59980, 60000, 59990, 60010]

    def test_a_measured_dropout_keeps_the_time(self, minute):
        assert times([with_minute(55000, minute), packet(4000)], [0, 9], minute) == [55000, 64000]

    @pytest.mark.parametrize("gap_ms", [2500, 29000, 31000, 59500, 60010, 120010, 3_600_010])
    def test_a_dropout_never_gives_a_wrong_time(self, minute, gap_ms):
        truth = [59000] + [59000 + gap_ms + step for step in (0, 10, 20)]
        packets = [with_minute(59000, minute), packet(truth[1] % 60000), packet(truth[2] % 60000)]
        packets.append(with_minute(truth[3] % 60000, minute + truth[3] // 60000))
        arrivals = [time / 1000 for time in truth]
        found = times(packets, arrivals, minute)
        assert all(time in (None, right) for time, right in zip(found, truth, strict=True))
        assert times(packets, arrivals, minute, backdate=True) == truth


def test_a_gap_in_a_file_is_bridged_from_the_next_minute_sent():
    packets = [with_minute(50000), packet(30000), with_minute(30010, MINUTE + 1)]
    assert times(packets) == [50000, None, 90010]
    assert times(packets, backdate=True) == [50000, 90000, 90010]


def test_a_step_of_the_hosts_clock_is_not_taken_for_a_minute():
    packets = [with_minute(100), packet(110), with_minute(120)]
    assert times(packets, [0, 60.01, 60.02], backdate=True) == [100, 110, 120]


def test_backdating_crosses_a_rollover_but_not_a_gap():
    packets = [packet(20000), packet(59990), packet(0), with_minute(10, MINUTE + 1)]
    assert times(packets, backdate=True) == [None, 59990, 60000, 60010]


def test_a_preamble_gives_the_minute_but_not_its_zero_milliseconds():
    assert times([with_minute(0, state=10), packet(0, 10), packet(45000)]) == [45000]


@pytest.mark.parametrize(("first", "said"), [(20, MINUTE - 1), (59900, MINUTE + 1)])
def test_a_preamble_from_across_a_rollover_gives_no_wrong_time(first, said):
    packets = [with_minute(0, said, state=10), packet(first), with_minute(first + 10)]
    assert times(packets) == [None, first + 10]
    assert times(packets, backdate=True) == [first, first + 10]


def test_utc_falls_back_on_leap_seconds_until_the_unit_says():
    decoder = Decoder()
    assert decoder.feed_datagram(with_minute(0))[0].utc_ns == MINUTE_UTC * 10**9
    told = decoder.feed_datagram(packet(1000, 4, 16, "0000 0000 0000 00 db"))  # -19
    assert told[0].utc_ns == MINUTE_UTC * 10**9


@pytest.mark.parametrize(
    ("utc", "offset"),
    [
        ("1980-06-01T00:00:00", 0),
        ("2008-12-31T23:59:59", -14),
        ("2009-08-20T00:00:00", -15),
        ("2014-07-23T00:00:00", -16),
        ("2016-12-31T23:59:59", -17),
        ("2017-01-01T00:00:00", -18),
    ],
)
def test_leap_seconds(utc, offset):
    unix = int(datetime.fromisoformat(utc).replace(tzinfo=timezone.utc).timestamp())
    gps_ns = (unix - 315964800 - offset) * 10**9
    assert gps_time.to_unix_ns(gps_ns) == unix * 10**9
    assert gps_time.from_unix_ns(unix * 10**9) == gps_ns
