"""A vehicle made of the simulators."""

from __future__ import annotations

import os
import socket
import sys
from pathlib import Path

import yaml

from oxts_drivers.links.ports import free_port
from oxts_drivers.settings.vehicle.loading import load_vehicle
from oxts_drivers.settings.vehicle.model import Mount, Vehicle
from oxts_drivers.settings.vehicle.plan import Command, Plan

OXTS = (sys.executable, "-c", "import sys, oxts_drivers.cli.main as m; sys.exit(m.main())")

# The simulated INS and RT-Range measure at one point, and the radar is mounted relative to that.
_MEASURING_POINT = Mount(x=1.0, z=0.5)
_RADAR = Mount(x=1.5, y=0.25, z=1.75, yaw=0.5)


def loopback_variables() -> dict[str, str]:
    """The environment that keeps ROS on this host."""
    variables = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", "ROS_STATIC_PEERS": ""}
    if os.environ.get("ROS_DISTRO") == "humble":
        variables["ROS_LOCALHOST_ONLY"] = "1"
    return variables


def demo_vehicle(folder: Path, namespace: str = "") -> tuple[Vehicle, Plan]:
    """Writes its file into `folder`, and returns it with the simulators that it needs."""
    ins, rt_range = (f"udp://127.0.0.1:{free_port()}" for _ in range(2))
    radar_port, line = free_port(socket.SOCK_STREAM), folder / "pedestal"
    radar_from_unit = [str(a - b) for a, b in zip(_RADAR, _MEASURING_POINT, strict=True)]
    devices = {
        "ins": (ins, _MEASURING_POINT, ["--to", ins]),
        "range": (rt_range, _MEASURING_POINT, ["--to", rt_range]),
        "radar": (
            f"tcp://127.0.0.1:{radar_port}",
            _RADAR,
            ["--port", str(radar_port), "--mount", *radar_from_unit],
        ),
        "pedestal": (f"serial://{line}", Mount(x=-0.5, z=1.5), ["--to", f"pty:{line}", "--scan"]),
    }
    listed = {
        kind: {"namespace": f"{namespace}/{kind}", "source": source, "mount": mount._asdict()}
        for kind, (source, mount, _) in devices.items()
    }
    path = folder / "vehicle.yaml"
    path.write_text(yaml.safe_dump({"devices": listed}, sort_keys=False))
    return load_vehicle(path), [
        Command(f"{kind}_simulator", (*OXTS, "sim", kind, *options), essential=True)
        for kind, (_, _, options) in devices.items()
    ]
