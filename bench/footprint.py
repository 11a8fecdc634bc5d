"""Start-up time and memory of each node, on its simulator."""

from __future__ import annotations

import re
import tempfile
import time
from pathlib import Path

from harness import observing

from oxts_drivers.cli._supervisor import words_of
from oxts_drivers.settings.vehicle.demo import demo_vehicle
from oxts_drivers.settings.vehicle.plan import live_plan


def measure() -> dict[str, str]:
    from sensor_msgs.msg import Imu, JointState, PointCloud2

    from oxts_drivers.msg import RangeTarget

    topics = (
        ("imu", Imu),
        ("target", RangeTarget),
        ("points", PointCloud2),
        ("joint_states", JointState),
    )
    found = {}
    with tempfile.TemporaryDirectory() as folder:
        vehicle, simulators = demo_vehicle(Path(folder))
        nodes = live_plan(vehicle)[1:]
        for simulator, node, (topic, kind) in zip(simulators, nodes, topics, strict=True):
            with observing() as observer:
                received = observer.arrivals(f"/{node.label}/{topic}", kind)
                observer.start(words_of(simulator))
                observer.spin_until(bool, 2)
                began = time.perf_counter()
                process = observer.start(words_of(node))
                observer.require(received.__len__, topic)
                observer.spin_until(bool, 5)
                status = Path(f"/proc/{process.pid}/status").read_text()
                kibibytes = int(re.findall(r"VmHWM:\s*(\d+)", status)[0])
            found[f"{node.label}_node, start to first {topic}; peak memory"] = (
                f"{received[0] - began:.1f} s; {kibibytes * 1024 / 1e6:.0f} MB"
            )
    return found
