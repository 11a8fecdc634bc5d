"""`radar_node` as a process, on 400 x 6000 bins of 16 bits, with `points` subscribed."""

from __future__ import annotations

import socket
import statistics
import sys
import threading
import time
from collections.abc import Iterator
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


class Subject:
    """A process under test, and the radar that it is connected to."""

    def __init__(self, observer: Observer, bare: bool) -> None:
        from sensor_msgs.msg import Image, PointCloud2

        with socket.create_server(("127.0.0.1", 0)) as server:
            port = server.getsockname()[1]
            if bare:
                script = str(Path(__file__).with_name("baselines.py"))
                self.process = observer.start([sys.executable, script, "radar", str(port)])
                self.received = observer.arrivals("/bare/image", Image)
            else:
                parameters = {"source": f"tcp://127.0.0.1:{port}", "silence_timeout": 30}
                self.process = observer.start(node_command("radar_node", parameters))
                self.received = observer.arrivals("/radar/points", PointCloud2)
            server.settimeout(30)
            self._socket = server.accept()[0]
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if not bare:
            self._socket.sendall(navtech.encode(_CONFIGURATION))
        self._observer, self._counter = observer, 0
        self.ends: list[float] = []  # when each rotation's last byte was sent
        observer.require(lambda: self.run(2, 4) or self.received, "the radar's output")

    def run(self, turns: int, rate: float) -> bool:
        """Returns whether every rotation came out, by half a second after the last was due."""
        self.received.clear()
        self.ends.clear()
        sender = threading.Thread(target=self._send, args=(turns, rate))
        sender.start()
        whole = self._observer.spin_until(lambda: len(self.received) >= turns, turns / rate + 0.5)
        sender.join()
        return whole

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
            for frame, offset in zip(frames, offsets.tolist(), strict=True):
                if (early := start + offset - time.perf_counter()) > 0:
                    time.sleep(early)
                self._socket.sendall(frame.data)
            self.ends.append(time.perf_counter())


def rows(rounds: int) -> Iterator[Row]:
    """Each round is a second for the node and a second for the bare loop."""
    with observing() as observer:
        subjects = [Subject(observer, bare) for bare in (False, True)]
        used = [0.0, 0.0]
        for _ in range(rounds):
            for number, subject in enumerate(subjects):
                before = cpu_seconds(subject.process)
                # The bare loop's images are large enough for DDS to be slow with them.
                if not subject.run(4, 4) and number == 0:
                    raise SystemExit("bench: radar_node lost a rotation at 19.3 MB/s")
                used[number] += 100 * (cpu_seconds(subject.process) - before) / rounds
    yield Row("Radar at 19.3 MB/s, CPU", "% of a core", used[0], used[1], at_most=3)
    yield Row("Radar, against a third of a core", "% of a core", used[0], 100 / 3, at_most=1)


def limits() -> dict[str, str]:
    with observing() as observer:
        node = Subject(observer, bare=False)
        if not node.run(40, 4):
            raise SystemExit("bench: radar_node lost a rotation at 19.3 MB/s")
        # The first cloud may be that of the rotation before this run.
        clouds = [when for when in node.received if when > node.ends[0]]
        delays = [1e3 * (cloud - end) for cloud, end in zip(clouds, node.ends, strict=False)]
        held = 0
        for rate in range(8, 200, 8):
            if not node.run(3 * rate, rate):
                break
            held = rate
    return {
        "Radar, a rotation's last byte to its cloud": (
            f"median {statistics.median(delays):.0f} ms, longest {max(delays):.0f} ms"
        ),
        "Highest radar rate with no loss": f"{held} Hz, {held * _turn().size / 1e6:.0f} MB/s",
    }
