"""`ins_node` as a process, with `imu`, `nav_sat_fix` and `odometry` subscribed."""

from __future__ import annotations

import itertools
import socket
import sys
import time
from collections.abc import Iterator
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np
from harness import Observer, Row, cpu_seconds, observing

from oxts_drivers.cli._processes import node_command
from oxts_drivers.links.ports import free_port
from oxts_drivers.sim.ins import InsSimulator

_RATE = 250


class Subject:
    """A process under test, and what has been measured of it."""

    def __init__(self, observer: Observer, namespace: str, raw: bool) -> None:
        from nav_msgs.msg import Odometry
        from sensor_msgs.msg import Imu, NavSatFix

        port = free_port()
        command = [sys.executable, str(Path(__file__).with_name("baselines.py")), "ins", str(port)]
        if namespace == "ins":
            command = node_command("ins_node", {"source": f"udp://127.0.0.1:{port}"})
        self.process = observer.start(command)
        self.latencies: list[float] = []
        self.cpu = 0.0
        self.received = [
            observer.arrivals(f"/{namespace}/{name}", kind, raw)
            for name, kind in (("imu", Imu), ("nav_sat_fix", NavSatFix), ("odometry", Odometry))
        ]
        self._observer, self._packets, self._address = observer, _packets(), ("127.0.0.1", port)
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)

    def warm_up(self) -> None:
        self._observer.require(lambda: self._send(25) and self.has(125), "the INS topics")
        self._observer.spin_until(bool, 0.2)

    def measure(self, count: int) -> None:
        self.forget()
        before = cpu_seconds(self.process)
        sent = self._send(count)
        self._observer.require(partial(self.has, count), f"every message at {_RATE} Hz")
        self.cpu += cpu_seconds(self.process) - before
        self.latencies += list(np.subtract(self.received[0], sent))

    def keeps_up(self, count: int, rate: float) -> bool:
        """Takes messages without an executor, which would give out long before the node does."""
        packets = iter(self._prepare(count))
        start, sent, taken = time.perf_counter(), 0, 0
        while taken < 3 * count and (elapsed := time.perf_counter() - start) < count / rate + 0.1:
            for packet in islice(packets, min(count, int(elapsed * rate)) - sent):
                self._socket.sendto(packet, self._address)
                sent += 1
            for each in self._observer.node.subscriptions:
                while each.handle.take_message(each.msg_type, True):
                    taken += 1
            time.sleep(0.001)
        return taken == 3 * count

    def has(self, count: int) -> bool:
        return min(map(len, self.received)) >= count

    def _send(self, count: int) -> list[float]:
        """Receives between datagrams, and returns when each was sent."""
        sent: list[float] = []
        packets, start = self._prepare(count), time.perf_counter()
        for packet in packets:
            self._observer.spin_until(bool, start + len(sent) / _RATE - time.perf_counter())
            sent.append(time.perf_counter())
            self._socket.sendto(packet, self._address)
        return sent

    def _prepare(self, count: int) -> list[bytes]:
        return list(islice(self._packets, count))

    def forget(self) -> None:
        for times in self.received:
            times.clear()


def _packets() -> Iterator[bytes]:
    """Without end, since the node would take a loop for a reboot and hold back odometry."""
    unit = InsSimulator(period_ns=10**9 // _RATE)
    for now in itertools.count(18 * 10**17, 10**9 // _RATE):
        yield from unit.packets(now)


def rows(rounds: int) -> Iterator[Row]:
    """Each round is a second for the node and a second for the bare loop."""
    with observing() as observer:
        ours, bare = (Subject(observer, name, raw=False) for name in ("ins", "bare"))
        for subject in (ours, bare):
            subject.warm_up()
        for _ in range(rounds):
            for subject in (ours, bare):
                subject.measure(_RATE)
    for name, share, limit in (("median", 50, 1.3), ("99th percentile", 99, 2)):
        one, other = (1e6 * float(np.percentile(s.latencies, share)) for s in (ours, bare))
        yield Row(f"INS at 250 Hz, {name} latency", "us", one, other, at_most=limit)
    one, other = (100 * subject.cpu / rounds for subject in (ours, bare))
    yield Row("INS at 250 Hz, CPU", "% of a core", one, other, at_most=1.5)


def highest_rate() -> str:
    """Rising rates, 3 s each, until a message is lost or the backlog takes over 0.1 s to clear."""
    held = 0
    with observing() as observer:
        node = Subject(observer, "ins", raw=True)
        node.warm_up()
        for rate in range(500, 20000, 500):
            if not node.keeps_up(3 * rate, rate):
                break
            held = rate
    return f"{held} Hz"
