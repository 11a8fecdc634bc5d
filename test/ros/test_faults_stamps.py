"""Stamps under loss, copies, disorder and steps of the host's clock."""

import random

import pytest

from faults.devices import MAIN_TOPICS, MAIN_TYPES
from faults.targets import make_pipeline
from faults.units import KINDS, TICK_NS, Unit
from oxts_drivers.links.chunk import Chunk
from oxts_drivers.messages.packets import packet_message
from oxts_drivers.msg import Packet
from support.devices import UdpDevice, free_port
from support.graph import values_of
from support.ros_values import Collector, stamp_ns

MS, S = 10**6, 10**9
ROLLOVER = (1_800_000_000 - 18) * S  # of the GPS minute


def sent(kind, start_ns, end_ns):
    """What a device sends, with the time of each tick."""
    unit = Unit(kind)
    unit.connect(streaming=True)
    for now in range(start_ns, end_ns, TICK_NS):
        packets = unit.packets(now)
        yield from ((now, each) for each in ([b"".join(packets)] if kind == "radar" else packets))


def stamps_of(kind, time_source, chunks):
    topics = Collector(make_pipeline(kind, time_source))
    topics.wants = MAIN_TOPICS[kind].__eq__
    return list(map(stamp_ns, topics.feed(*chunks)[MAIN_TOPICS[kind]])), topics.pipeline.counts()


def stepped(traffic, step_ns):
    return [Chunk(data, now + step_ns * (now >= ROLLOVER), "device") for now, data in traffic]


@pytest.mark.parametrize("kind", KINDS)
def test_a_step_of_the_hosts_clock_gives_the_old_time_or_the_new_and_no_other(kind):
    # The pedestal's time packets come at -4.5, 0.5 and 5.5 s.
    traffic = list(sent(kind, ROLLOVER - 4500 * MS, ROLLOVER + 7 * S))
    truth = {name: stamps_of(kind, name, stepped(traffic, 0))[0] for name in ("aligned", "device")}
    for seconds in (-3599.8, -60, -45, -10, 3, 20, 60, 75, 3615):
        step = round(seconds * S)
        stamps, counts = stamps_of(kind, "aligned", stepped(traffic, step))
        shifts = [round((a - b) / 1e8) for a, b in zip(stamps, truth["aligned"], strict=True)]
        assert set(shifts) == {0, round(seconds * 10)}, seconds
        assert all(shifts[len(shifts) * 6 // 10 :]), seconds
        assert not counts.lost, seconds

        stamps, _ = stamps_of(kind, "device", stepped(traffic, step))
        errors = [a - b for a, b in zip(stamps, truth["device"], strict=True) if a]
        assert max(map(abs, errors)) < 20 * MS, seconds
        assert stamps[-1], seconds


def test_the_nodes_follow_a_step_of_the_hosts_clock_in_a_bag(graph):
    started = []
    for kind in KINDS:
        namespace = f"{graph.namespace}/{kind}"
        received = graph.subscribe(f"{namespace}/{MAIN_TOPICS[kind]}", MAIN_TYPES[kind])
        graph.start(f"{kind}_node", namespace, source="topic")
        bag = graph.node.create_publisher(Packet, f"{namespace}/packets", 1000)
        started.append((kind, namespace, received, bag))
    for kind, namespace, received, bag in started:
        graph.wait(bag.get_subscription_count)
        graph.wait_until_connected(namespace)
        chunks = stepped(sent(kind, ROLLOVER - 700 * MS, ROLLOVER + S), -45 * S)
        for number, chunk in enumerate(chunks):
            bag.publish(packet_message(chunk, chunk.arrival_ns, "", number))
        expected, _ = stamps_of(kind, "aligned", chunks)
        graph.wait(lambda: len(received) == len(expected))  # noqa: B023
        assert list(map(stamp_ns, received)) == expected
        assert -45 * S < expected[-1] - ROLLOVER < -44 * S


def mistreated(traffic, seed):
    """A tenth is lost, a tenth comes twice, and a fifth is overtaken. The ends are spared."""
    dice, arrivals = random.Random(seed), traffic[:15] + traffic[-15:]
    for now, data in traffic[15:-15]:
        fate = dice.random()
        arrival = now + (dice.randrange(25 * MS, 200 * MS) if fate > 0.8 else 0)
        arrivals += [(arrival, data)] * (0 if fate < 0.1 else 2 if fate < 0.2 else 1)
    return sorted(arrivals, key=lambda each: each[0])


@pytest.mark.parametrize("time_source", ["aligned", "device"])
@pytest.mark.parametrize("kind", ["ins", "range", "pedestal"])
def test_loss_copies_and_disorder_across_a_minute(kind, time_source):
    traffic = list(sent(kind, ROLLOVER - 1500 * MS, ROLLOVER + 1500 * MS))
    true_time = {}
    for now, data in traffic:
        true_time.setdefault(data, now)
    for seed in range(20):
        arrivals = mistreated(traffic, seed)
        chunks = [Chunk(data, now, "127.0.0.2", True, port=3000) for now, data in arrivals]
        stamps, counts = stamps_of(kind, time_source, chunks)
        arrived = {true_time[data] for _, data in arrivals if is_measurement(kind, data)}
        assert len(stamps) == len(arrived), seed
        assert set(stamps) - {0} >= arrived - {traffic[0][0]}, seed
        # A late count cannot be told from a damaged one, so the pedestal's figure is rough.
        slack = 15 if kind == "pedestal" else 0
        assert counts.lost == pytest.approx(150 - len(arrived), abs=slack), seed


def is_measurement(kind, data):
    return {"ins": True, "range": data[1] == 2, "pedestal": data[0] == 0x80}[kind]


@pytest.mark.parametrize("kind", ["ins", "range"])
def test_a_bad_network_and_a_second_unit_on_the_port(graph, kind):
    port, received = free_port(), graph.subscribe(MAIN_TOPICS[kind], MAIN_TYPES[kind])
    ours, other = UdpDevice("127.0.0.2", port), UdpDevice("127.0.0.3", port)
    graph.start(f"{kind}_node", source=ours.source, time_source="device")
    graph.wait_until_connected()
    traffic = list(sent(kind, ROLLOVER - S, ROLLOVER + S))
    # A copy counts as one only within 30 ms, which a busy machine cannot promise.
    ours_sends = list(dict.fromkeys(data for _, data in mistreated(traffic, 1)))
    others = sent(kind, ROLLOVER + 600 * S, ROLLOVER + 602 * S)
    for data, (_, foreign) in zip(ours_sends, others, strict=False):
        ours.send(data)
        other.send(foreign)
    expected = [now for now, data in traffic if data in ours_sends and is_measurement(kind, data)]
    graph.wait(lambda: len(received) >= len(expected))
    assert sorted(map(stamp_ns, received)) == expected
    values = values_of(graph.wait_for_report("ignoring 127.0.0.3"))
    assert int(values["lost packets"]) == 100 - len(expected) > 0
