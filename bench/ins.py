"""`ins_node` as a process, with `imu`, `nav_sat_fix` and `odometry` subscribed."""

from __future__ import annotations

import itertools
import socket
import sys
import time
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path

import numpy as np
from harness import Observer, Row, cpu_seconds, observing, real_file

from oxts_drivers.cli._processes import node_command
from oxts_drivers.links.ports import free_port
from oxts_drivers.protocols.ncom import NavigationStatus
from oxts_drivers.protocols.ncom.framing import STATUS_AT
from oxts_drivers.recordings import Recording
from oxts_drivers.sim.ins import InsSimulator

_RATE = 250
_CAPTURE = real_file("oxts/fr2021_drive_rtk_wire.pcapng")
_BARE = [sys.executable, str(Path(__file__).with_name("baselines.py"))]
_COMMANDS: dict[str, Callable[[int], list[str]]] = {
    "ins": lambda port: node_command("ins_node", {"source": f"udp://127.0.0.1:{port}"}),
    "bare": lambda port: [*_BARE, str(port), "bare", "default"],
    "tuned": lambda port: [*_BARE, str(port), "tuned"],
    "plain": lambda port: [*_BARE, str(port), "plain", "plain"],
}


class Subject:
    """A process under test, and what has been measured of it.

    A message has arrived when the subscriber's middleware has it. An executor in Python would add
    the same long delay to every subject, and so bring all ratios nearer to 1.
    """

    def __init__(self, observer: Observer, namespace: str, packets: Iterator[bytes]) -> None:
        from nav_msgs.msg import Odometry
        from sensor_msgs.msg import Imu, NavSatFix

        port = free_port()
        self.process = observer.start(_COMMANDS[namespace](port))
        self._subscriptions = {
            name: observer.node.create_subscription(kind, f"/{namespace}/{name}", _unused, 5000)
            for name, kind in (("imu", Imu), ("nav_sat_fix", NavSatFix), ("odometry", Odometry))
        }
        self.latencies_us: dict[str, list[float]] = {name: [] for name in self._subscriptions}
        self.cpu, self._since_ns = 0.0, 0
        self._arrivals_ns: dict[str, list[int]] = {name: [] for name in self._subscriptions}
        self._observer, self._packets, self._address = observer, packets, ("127.0.0.1", port)
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)

    def warm_up(self) -> None:
        topics = [each.topic_name for each in self._subscriptions.values()]
        self._observer.require(lambda: all(map(self._observer.node.count_publishers, topics)), "it")
        while not self._has(125, 0.1):
            if not self._send(25):
                raise SystemExit("bench: gave up waiting for the INS topics")
        self._has(sys.maxsize, 0.2)

    def measure(self, count: int) -> None:
        self._forget()
        before = cpu_seconds(self.process)
        sent_ns = self._send(count)
        if not self._has(count, 30):
            raise SystemExit(f"bench: gave up waiting for every message at {_RATE} Hz")
        self.cpu += cpu_seconds(self.process) - before
        for name, arrivals_ns in self._arrivals_ns.items():
            self.latencies_us[name] += list(np.subtract(arrivals_ns, sent_ns) / 1000)

    def keeps_up(self, count: int, rate: float) -> bool:
        self._forget()
        packets, start, sent = iter(list(islice(self._packets, count))), time.perf_counter(), 0
        while (elapsed := time.perf_counter() - start) < count / rate + 0.1:
            for packet in islice(packets, min(count, int(elapsed * rate)) - sent):
                self._socket.sendto(packet, self._address)
                sent += 1
            if self._has(count, 0):
                return True
        return False

    def _has(self, count: int, patience: float) -> bool:
        """Whether so many have come on every topic."""
        deadline = time.perf_counter() + patience
        while True:
            time.sleep(0.001)
            for name, each in self._subscriptions.items():
                while taken := each.handle.take_message(each.msg_type, True):
                    if taken[1]["source_timestamp"] >= self._since_ns:  # not of an earlier round
                        self._arrivals_ns[name].append(taken[1]["received_timestamp"])
            has_all = min(map(len, self._arrivals_ns.values())) >= count
            if has_all or time.perf_counter() > deadline:
                return has_all

    def _send(self, count: int) -> list[int]:
        """Returns when each was sent."""
        sent_ns: list[int] = []
        packets, start = list(islice(self._packets, count)), time.perf_counter()
        for number, packet in enumerate(packets, 1):
            sent_ns.append(time.time_ns())
            self._socket.sendto(packet, self._address)
            time.sleep(max(0.0, start + number / _RATE - time.perf_counter()))
        return sent_ns

    def _forget(self) -> None:
        self._since_ns = time.time_ns()
        for times in self._arrivals_ns.values():
            times.clear()


def _unused(_message: object) -> None:
    """A subscription needs a callback, but no executor runs."""


def _simulated() -> Iterator[bytes]:
    """Without a loop, which the node would take for a reboot."""
    unit = InsSimulator(period_ns=10**9 // _RATE)
    for now in islice(itertools.count(18 * 10**17, 10**9 // _RATE), 2_000_000):
        yield from unit.packets(now)


def _packets() -> Iterator[bytes]:
    if _CAPTURE is None:
        return _simulated()
    sent = [chunk.data for device, chunk in Recording(_CAPTURE).chunks() if device.kind == "ins"]
    return (packet for packet in sent if packet[STATUS_AT] == NavigationStatus.LOCKED)


def rows(rounds: int) -> Iterator[Row]:
    """Each round is a second for the node, and one for each bare loop."""
    with observing() as observer:
        subjects = [Subject(observer, name, _packets()) for name in _COMMANDS]
        for subject in subjects:
            subject.warm_up()
        for _ in range(rounds):
            for subject in subjects:
                subject.measure(_RATE)
    work = f"INS, {'real' if _CAPTURE else 'simulated'}"
    ours, bare, tuned, plain = subjects
    for topic, name, share, loop, limit in (
        ("imu", "median latency", 50, bare, None),
        ("odometry", "median latency", 50, bare, 1.5),
        ("odometry", "median, against plain rclpy", 50, plain, None),
        ("odometry", "99th percentile latency", 99, bare, 2),
    ):
        one, other = (float(np.percentile(s.latencies_us[topic], share)) for s in (ours, loop))
        yield Row(f"{work}: {topic} {name}", "us", one, other, at_most=limit)
    for name, loop, limit in (
        ("CPU", bare, 1.7),
        ("CPU, against plain rclpy", plain, None),
        ("CPU, our DDS settings on both", tuned, None),
    ):
        one, other = (100 * subject.cpu / rounds for subject in (ours, loop))
        yield Row(f"{work}: {name}", "% of a core", one, other, at_most=limit)


def highest_rate() -> str:
    """Rising rates, 3 s each, until a message is lost or the backlog takes over 0.1 s to clear."""
    held = 0
    with observing() as observer:
        node = Subject(observer, "ins", _simulated())
        node.warm_up()
        for rate in range(1000, 30000, 1000):
            if not node.keeps_up(3 * rate, rate):
                break
            held = rate
    return f"{held} Hz"
