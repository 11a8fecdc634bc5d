"""Measures the radar driver: ./dev exec python bench/radar.py"""

from __future__ import annotations

import argparse
import os
import socket
import statistics
import subprocess
import sys
import time
from array import array
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from oxts_drivers.cli._processes import (
    OXTS,
    Children,
    free_port,
    keep_ros_on_this_host,
    node_command,
)
from oxts_drivers.protocols import navtech
from oxts_drivers.radar.detectors import ca_cfar
from oxts_drivers.radar.rotation import Rotation
from oxts_drivers.sim.radar_view import Mounting, SceneView

_BINS, _ROW_SIZE = 6000, 36 + 2 * 6000


def milliseconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(31):
        began = time.process_time()
        work()
        times.append(time.process_time() - began)
    return 1000 * statistics.median(times)


def cumsum_cfar(power: NDArray[Any], training: int, guard: int, margin: float) -> NDArray[Any]:
    reach, width = training + guard, power.shape[1]
    total = np.cumsum(np.pad(power, ((0, 0), (reach + 1, reach))), axis=1, dtype=np.int32)
    outer = total[:, 2 * reach + 1 :] - total[:, :width]
    inner = total[:, reach + guard + 1 :][:, :width] - total[:, training:][:, :width]
    return np.flatnonzero(power > (outer - inner) / (2 * training) + margin)


def measure_cfar() -> None:
    configuration = navtech.Configuration(400, 0.0438, 3768, 5600, 4.0, 1600)
    rotation = Rotation(configuration, SceneView(configuration, 1, Mounting()).turn(10**18))
    ours = milliseconds(lambda: ca_cfar(rotation.power, rotation.valid_bins, 40, 10, 36))
    plain = milliseconds(lambda: cumsum_cfar(rotation.power, 40, 10, 36))
    print(f"CA-CFAR on 400 x 3768: {ours:.1f} ms; NumPy cumsum {plain:.1f} ms, {plain / ours:.1f}x")


def bare_loop(port: int) -> None:
    """The least that any driver does: read the socket, and publish each rotation as an Image."""
    import rclpy
    from rclpy.signals import SignalHandlerOptions
    from sensor_msgs.msg import Image

    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    publisher = rclpy.create_node("bare").create_publisher(Image, "/bare/image", 8)
    image = Image(height=400, width=_ROW_SIZE, step=_ROW_SIZE, encoding="mono8")
    image.data = array("B", bytes(400 * _ROW_SIZE))
    with socket.create_connection(("127.0.0.1", port)) as tcp:
        tcp.sendall(navtech.frame(navtech.MessageId.START_FFT))
        while True:
            rest = memoryview(image.data)
            while rest:
                if not (size := tcp.recv_into(rest)):
                    return
                rest = rest[size:]
            publisher.publish(image)


def cpu_seconds(process: subprocess.Popen[bytes]) -> float:
    fields = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def measure_node(seconds: float, also: list[str]) -> None:
    keep_ros_on_this_host()
    import rclpy
    from diagnostic_msgs.msg import DiagnosticArray
    from sensor_msgs.msg import Image, PointCloud2

    from oxts_drivers.msg import Packet, RadarRotation

    rclpy.init()
    node, port = rclpy.create_node("bench"), free_port(socket.SOCK_STREAM)
    counts: dict[str, int] = {}
    reports: list[Any] = []

    def listen(topic: str, kind: type) -> None:
        def count(_: bytes) -> None:
            counts[topic] = counts.get(topic, 0) + 1

        node.create_subscription(kind, topic, count, 1000, raw=True)

    def spin(done: Callable[[], object], limit: float) -> None:
        deadline = time.monotonic() + limit
        while not done() and time.monotonic() < deadline:
            rclpy.spin_once(node, timeout_sec=0.1)

    def measure(name: str, command: list[str], topic: str) -> None:
        with Children() as children:
            process = children.start(command, None)
            spin(lambda: counts.get(topic, 0) > 8, 60)
            counts.clear()
            before = cpu_seconds(process)
            spin(lambda: False, seconds)
            share = (cpu_seconds(process) - before) / seconds
            print(f"{name} at 19.3 MB/s: {share:.1%} of a core; in {seconds:g} s, {counts}")

    kinds = {"points": PointCloud2, "packets": Packet, "rotation": RadarRotation}
    for topic in ("points", *also):
        listen(f"/radar/{topic}", kinds.get(topic, Image))
    listen("/bare/image", Image)
    node.create_subscription(DiagnosticArray, "/diagnostics", reports.append, 10)
    with Children() as children:
        options = ["--port", str(port), "--bits", "16", "--bins", str(_BINS)]
        children.start([*OXTS, "sim", "radar", *options], None)
        source = {"source": f"tcp://127.0.0.1:{port}"}
        measure("radar_node", node_command("radar_node", source), "/radar/points")
        values = reports[-1].status[0].values
        print({pair.key: pair.value for pair in values if pair.key.startswith(("lost", "dropped"))})
        measure("A bare loop", [sys.executable, __file__, "--bare", str(port)], "/bare/image")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=20)
    others = ("packets", "rotation", "polar_image", "cartesian_image")
    parser.add_argument("--also", nargs="*", choices=others, default=[], help="beside points")
    parser.add_argument("--bare", type=int, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.bare:
        bare_loop(arguments.bare)
    else:
        measure_cfar()
        measure_node(arguments.seconds, arguments.also)


if __name__ == "__main__":
    main()
