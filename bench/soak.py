"""Runs all four drivers on their simulators, and fails if a message is lost or memory grows.

./dev exec python bench/soak.py [--minutes 20]
"""

from __future__ import annotations

import argparse
import socket
import statistics
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any, NamedTuple

from diagnostic_msgs.msg import DiagnosticArray
from harness import Observer, observing
from nav_msgs.msg import Odometry
from sensor_msgs.msg import Image, Imu, JointState, NavSatFix, PointCloud2

from faults.network import can_isolate, restart_isolated
from oxts_drivers.cli._processes import Children, node_command
from oxts_drivers.links.ports import free_port
from oxts_drivers.msg import PedestalState, RangeLane, RangeTarget
from oxts_drivers.settings.vehicle.plan import OXTS

_MEGABYTE = 1e6
_ALLOWED_GROWTH = 2 * _MEGABYTE, 0.02  # bytes, plus a share of the whole
_MUST_BE_ZERO = ("rejected packets", "lost packets", "duplicate packets", "dropped by the kernel")
_SETTLING = 4.0  # seconds for the last messages and the last counts


class Stream(NamedTuple):
    topic: str
    type: type
    # How many went in: a rate in Hz where the node hears all that is sent, or else its own count.
    due: int | str


_STREAMS = {
    "ins": [
        Stream("imu", Imu, 100),
        Stream("nav_sat_fix", NavSatFix, "packets"),
        Stream("odometry", Odometry, ""),  # waits for an origin, so it only adds load
    ],
    "range": [
        Stream("target", RangeTarget, 400),
        Stream("lane", RangeLane, 100),
        Stream("points", PointCloud2, 100),
    ],
    "radar": [
        Stream("points", PointCloud2, "rotations"),
        Stream("polar_image", Image, "rotations"),
    ],
    "pedestal": [
        Stream("state", PedestalState, "packets"),
        Stream("joint_states", JointState, "packets"),
    ],
}


class Tally:
    def __init__(self, observer: Observer) -> None:
        self.values: dict[str, dict[str, str]] = {}
        self.reports: Counter[str] = Counter()
        self.arrivals = {
            (device, stream.topic): observer.arrivals(f"/{device}/{stream.topic}", stream.type)
            for device, streams in _STREAMS.items()
            for stream in streams
        }
        observer.node.create_subscription(
            DiagnosticArray, "/diagnostics", self._on_diagnostics, 100
        )

    def _on_diagnostics(self, array: Any) -> None:
        for status in array.status:
            device = status.name.split("/")[1]
            self.reports[device] += 1
            self.values[device] = {pair.key: pair.value for pair in status.values}


def private_memory(process: subprocess.Popen[bytes]) -> int:
    """Resident bytes, without libraries and the memory that DDS shares."""
    if process.poll() is not None:
        sys.exit(f"FAILED: {process.args!r} ended with code {process.returncode}")
    status = Path(f"/proc/{process.pid}/status").read_text()
    return 1024 * int(status.partition("RssAnon:")[2].split()[0])


def soak(seconds: int, folder: Path, observer: Observer, tally: Tally) -> dict[str, list[int]]:
    """Returns each node's memory, second by second."""
    ins, rt_range = (f"udp://127.0.0.1:{free_port()}" for _ in range(2))
    port, line = free_port(socket.SOCK_STREAM), folder / "pedestal"
    links = {
        "ins": (ins, ["--to", ins]),
        "range": (rt_range, ["--to", rt_range]),
        "radar": (f"tcp://127.0.0.1:{port}", ["--port", str(port)]),
        "pedestal": (f"serial://{line}", ["--to", f"pty:{line}", "--scan"]),
    }
    memory: dict[str, list[int]] = {device: [] for device in links}
    with Children() as children, (folder / "simulators.log").open("wb") as log:
        nodes = {}
        for device, (source, _) in links.items():
            corrected = {"odometry_topic": "/ins/odometry"} if device == "radar" else {}
            command = node_command(f"{device}_node", {"source": source, **corrected})
            nodes[device] = children.start(command, None)
        while min(tally.reports[device] for device in nodes) < 3:
            observer.spin_until(bool, 0.5)
            for node in nodes.values():
                private_memory(node)
        simulators = [
            children.start([*OXTS, "sim", device, *options, "--seconds", str(seconds)], log)
            for device, (_, options) in links.items()
        ]
        while any(each.poll() is None for each in simulators):
            observer.spin_until(bool, 1.0)
            for device, node in nodes.items():
                memory[device].append(private_memory(node))
            if len(memory["ins"]) % 60 == 0:
                sizes = (f"{name} {each[-1] / _MEGABYTE:.1f}" for name, each in memory.items())
                print(f"minute {len(memory['ins']) // 60}, MB: {', '.join(sizes)}", flush=True)
        observer.spin_until(bool, _SETTLING)
        if any(each.returncode for each in simulators):
            sys.exit(f"FAILED: a simulator ended early\n{Path(log.name).read_text()}")
    return memory


def judge(seconds: int, tally: Tally, memory: dict[str, list[int]]) -> list[str]:
    """Prints the figures, and returns the failures."""
    failures = []
    for device, streams in _STREAMS.items():
        values = tally.values[device]
        failures += [
            f"{device}: {values[key]} {key}" for key in _MUST_BE_ZERO if values[key] != "0"
        ]
        if (dropped := values.get("dropped rotations", "0")) != "0":
            failures.append(f"{device}: the node dropped {dropped} rotations")
        for topic, _, due in streams:
            if due:
                name = f"/{device}/{topic}"
                went_in = due * seconds if isinstance(due, int) else int(values[due])
                came_out = len(tally.arrivals[device, topic])
                print(f"{name:24} {went_in:9} in {came_out:9} out")
                if came_out != went_in or not went_in:
                    failures.append(f"{name}: {went_in} in, but {came_out} out")
    for device, sizes in memory.items():
        quarter = len(sizes) // 4  # the first is for queues to fill
        early = statistics.median(sizes[quarter : 2 * quarter])
        late = statistics.median(sizes[-quarter:])
        print(
            f"{device:9} {early / _MEGABYTE:6.1f} MB in the second quarter, "
            f"{late / _MEGABYTE:6.1f} in the last, {max(sizes) / _MEGABYTE:6.1f} at most"
        )
        if late - early > _ALLOWED_GROWTH[0] + _ALLOWED_GROWTH[1] * early:
            failures.append(f"{device}: memory grew by {(late - early) / _MEGABYTE:.1f} MB")
    return failures


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=20.0)
    seconds = max(8, round(60 * parser.parse_args().minutes))
    if can_isolate():  # so that nobody else's nodes can share its domain
        restart_isolated()
    with observing() as observer, tempfile.TemporaryDirectory() as folder:
        tally = Tally(observer)
        memory = soak(seconds, Path(folder), observer, tally)
    failures = judge(seconds, tally, memory)
    print("\n".join(f"FAILED: {failure}" for failure in failures) or "Passed")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main())
