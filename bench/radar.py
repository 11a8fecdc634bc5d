"""`radar_node` as a process, on 400 x 6000 bins of 16 bits, with `points` subscribed."""

from __future__ import annotations

import socket
import statistics
import sys
import threading
import time
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path

import numpy as np
from harness import Observer, Row, cpu_seconds, observing
from numpy.typing import NDArray

from oxts_drivers.cli._processes import node_command
from oxts_drivers.protocols import navtech
from oxts_drivers.sim.radar_view import Mounting, SceneView

_CONFIGURATION = navtech.Configuration(400, 0.0438, 6000, 5600, 4.0, 1600)
_COUNTER, _SECONDS, _NANOSECONDS = slice(24, 26), slice(28, 32), slice(32, 36)


@cache
def _turn() -> NDArray[np.uint8]:
    """One rendered rotation, a frame per row. Sending it again and again costs next to nothing."""
    frames = [navtech.encode(row) for row in SceneView(_CONFIGURATION, 2, Mounting()).turn(10**18)]
    return np.frombuffer(b"".join(frames), np.uint8).reshape(400, -1).copy()


def node(namespace: str, **parameters: object) -> Callable[[int], list[str]]:
    """The command, given the radar's port."""
    return lambda port: node_command(
        "radar_node",
        {"source": f"tcp://127.0.0.1:{port}", "silence_timeout": 30, **parameters},
        namespace,
    )


def bare_loop(cloud_bytes: int) -> Callable[[int], list[str]]:
    script = str(Path(__file__).with_name("radar_baseline.py"))
    return lambda port: [sys.executable, script, *map(str, (port, _turn().shape[1], cloud_bytes))]


class Subject:
    """A process under test, and the radar that it is connected to.

    A cloud has arrived when the subscriber's middleware has it. This process's executor shares an
    interpreter with the radar, so its delay would be neither the node's nor a user's.
    """

    def __init__(
        self,
        observer: Observer,
        namespace: str,
        command: Callable[[int], list[str]],
        with_odometry: bool = False,
    ) -> None:
        from nav_msgs.msg import Odometry
        from sensor_msgs.msg import PointCloud2

        self.received: list[tuple[int, bytes]] = []
        self.ends: list[int] = []  # when each rotation's last azimuth was sent
        self._observer, self._counter = observer, 0
        self._poses = None
        if with_odometry:
            self._poses = observer.node.create_publisher(Odometry, f"/{namespace}/odometry", 100)
        observer.node.create_subscription(
            PointCloud2, f"/{namespace}/points", self._on_cloud, 5000, raw=True
        )
        with socket.create_server(("127.0.0.1", 0)) as server:
            self.process = observer.start(command(server.getsockname()[1]))
            server.settimeout(30)
            self._socket = server.accept()[0]
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._socket.sendall(navtech.encode(_CONFIGURATION))
        observer.require(lambda: self.run(2, 4) or self.received, "the radar's output")

    def run(self, turns: int, rate: float) -> bool:
        """Returns whether every rotation came out, by half a second after the last was due.

        The last is held until the next run begins, and counts there.
        """
        self.received.clear()
        self.ends.clear()
        sender = threading.Thread(target=self._send, args=(turns, rate))
        sender.start()
        whole = self._observer.spin_until(lambda: len(self.received) >= turns, turns / rate + 0.5)
        sender.join()
        return whole

    def clouds(self, turns: int) -> list[tuple[float, bytes]]:
        """Runs at 4 Hz. Gives each cloud with its delay in ms after its turn's last azimuth."""
        if not self.run(turns + 1, 4):
            raise SystemExit("bench: a rotation was lost at 19.3 MB/s")
        pairs = zip(self.ends, self.received[-turns:], strict=False)
        return [((arrival - end) / 1e6, cloud) for end, (arrival, cloud) in pairs]

    def _on_cloud(self, cloud: bytes, info: dict[str, int]) -> None:
        self.received.append((info["received_timestamp"], cloud))

    def _send_pose(self) -> None:
        """Of a vehicle that climbs, so that a corrected cloud is not flat."""
        from nav_msgs.msg import Odometry

        odometry, now_ns = Odometry(), time.time_ns()
        odometry.header.stamp.sec, odometry.header.stamp.nanosec = divmod(now_ns, 10**9)
        place, seconds = odometry.pose.pose.position, time.perf_counter()
        place.x, place.z = 20 * seconds, seconds
        assert self._poses
        self._poses.publish(odometry)

    def _send(self, turns: int, rate: float) -> None:
        frames, start, start_ns = _turn(), time.perf_counter(), time.time_ns()
        for turn in range(turns):
            numbers = np.arange(400 * turn, 400 * turn + 400)
            offsets = numbers / (400 * rate)
            seconds, nanoseconds = np.divmod(start_ns + (offsets * 1e9).astype(np.int64), 10**9)
            for place, values, kind in (
                (_COUNTER, numbers % 400 + self._counter, ">u2"),
                (_SECONDS, seconds, "<u4"),
                (_NANOSECONDS, nanoseconds, "<u4"),
            ):
                frames[:, place] = values.astype(kind)[:, None].view(np.uint8)
            self._counter += 400
            for row, offset in enumerate(offsets.tolist()):
                if (early := start + offset - time.perf_counter()) > 0:
                    time.sleep(early)
                sent = time.time_ns()
                self._socket.sendall(frames[row].data)
                # At 100 Hz, in a phase that shifts from turn to turn.
                if self._poses and (row + turn) % 16 == 0:
                    self._send_pose()
            self.ends.append(sent)


def cpu_in_turn(subjects: list[Subject], rounds: int) -> list[float]:
    """Per cent of a core. Each round is four rotations for each subject."""
    used = [0.0] * len(subjects)
    for _ in range(rounds):
        for number, subject in enumerate(subjects):
            before = cpu_seconds(subject.process)
            subject.clouds(3)
            used[number] += cpu_seconds(subject.process) - before
    return [100 * seconds / rounds for seconds in used]


def _is_corrected(cloud: bytes) -> bool:
    from rclpy.serialization import deserialize_message
    from sensor_msgs.msg import PointCloud2

    points = np.frombuffer(deserialize_message(cloud, PointCloud2).data, np.float32)
    return bool(points[2::5].any())


def _delays(observer: Observer, turns: int, with_odometry: bool) -> tuple[list[float], float]:
    """Those of each turn in ms, and the node's CPU in per cent of a core."""
    namespace = "corrected" if with_odometry else "plain"
    parameters = {"odometry_topic": "odometry"} if with_odometry else {}
    subject = Subject(observer, namespace, node(namespace, **parameters), with_odometry)
    if with_odometry:
        observer.require(lambda: _is_corrected(subject.clouds(2)[-1][1]), "a corrected cloud")
    before = cpu_seconds(subject.process)
    clouds = subject.clouds(turns + 1)[1:]  # odometry has only just resumed for the first
    used = (cpu_seconds(subject.process) - before) * 4 / (turns + 2)
    if any(_is_corrected(cloud) != with_odometry for _, cloud in clouds):
        raise SystemExit("bench: radar_node left a cloud uncorrected")
    return [delay for delay, _ in clouds], 100 * used


def rows(rounds: int) -> Iterator[Row]:
    with observing() as observer:
        ours = Subject(observer, "radar", node("radar"))
        bare = Subject(observer, "bare", bare_loop(len(ours.clouds(1)[0][1])))
        used = cpu_in_turn([ours, bare], rounds)
    yield Row("Radar at 19.3 MB/s, CPU", "% of a core", used[0], used[1], at_most=3.5)
    with observing() as observer:
        delay = statistics.median(_delays(observer, 2 * rounds, with_odometry=True)[0])
    yield Row("Radar, last azimuth to corrected cloud", "ms", delay, 250 / 30, at_most=1)


def limits() -> dict[str, str]:
    figures = {}
    for name, with_odometry in (("cloud", False), ("corrected cloud", True)):
        with observing() as observer:
            delays, cpu = _delays(observer, 80, with_odometry)
        figures[f"Radar, a turn's last azimuth to its {name}"] = (
            f"median {statistics.median(delays):.1f} ms, 95 % within "
            f"{np.percentile(delays, 95):.1f} ms, longest {max(delays):.1f} ms; CPU {cpu:.1f} %"
        )
    with observing() as observer:
        subject = Subject(observer, "radar", node("radar"))
        held = 0
        for rate in range(8, 200, 8):
            if not subject.run(3 * rate, rate):
                break
            held = rate
    figures["Highest radar rate with no loss"] = f"{held} Hz, {held * _turn().size / 1e6:.0f} MB/s"
    return figures
