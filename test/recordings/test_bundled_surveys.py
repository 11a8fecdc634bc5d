"""A survey takes many messages or segments at once, and finds what it would one by one."""

import dataclasses

import pytest

from oxts_drivers.recordings import Recording
from oxts_drivers.recordings.devices import Survey
from support import bag_writing, logs
from support.capture_bytes import ETHERNET, SECONDS, pcap, tcp, udp


def assert_is_as_one_by_one(path):
    survey = Survey()
    for device, chunk in (slow := Recording(path)).chunks():
        survey.feed_known(device, chunk)
    survey.flush()
    found, expected = (quick := Recording(path)).summaries(), survey.summaries()
    assert found.keys() == expected.keys()
    for device, summary in expected.items():
        offset = pytest.approx(summary.clock_offset_s, abs=0.01)
        assert found[device] == dataclasses.replace(summary, clock_offset_s=offset)
    assert (quick.damage, quick.notes) == (slow.damage, slow.notes)
    return sorted(summary.packets for summary in found.values())


@pytest.mark.parametrize("compression", [None, "MESSAGE"])
def test_two_topics_in_sqlite_with_a_lost_and_a_damaged_message(tmp_path, compression):
    one, other = (bag_writing.packets(f"/{name}/packets", logs.ins(3000)) for name in "ab")
    del one[1500]
    other[2000] = (*other[2000][:3], other[2000][3][:-9])
    records = sorted(one + other, key=lambda record: record[2])
    bag = bag_writing.write_folder(tmp_path / "bag", records, compression=compression)
    assert assert_is_as_one_by_one(bag) == [2999, 2999]


def test_bursts_of_tcp_with_a_hole_and_another_device_between(tmp_path):
    stream, units = b"".join(logs.radar(6)), iter(logs.ins())
    packets = []
    for number, at in enumerate(range(0, len(stream), 1448)):
        packets += [tcp(at, stream[at : at + 1448])] * (number != 300)
        if number % 7 == 0:
            packets.append(udp(next(units), host=10))
    frames = [(SECONDS * 10**6 + 300 * n, ETHERNET + each) for n, each in enumerate(packets)]
    (path := tmp_path / "a.pcap").write_bytes(pcap(frames))
    assert assert_is_as_one_by_one(path) == [56, 2394]
