"""Starts nodes and simulators as child processes, and stops them again."""

from __future__ import annotations

import json
import os
import random
import signal
import socket
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import IO

OXTS = [sys.executable, "-c", "import sys, oxts_drivers.cli.main as m; sys.exit(m.main())"]


def keep_ros_on_this_host() -> None:
    """Call before ROS starts. Unless one is set, a domain of its own keeps other graphs apart."""
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    os.environ.pop("ROS_STATIC_PEERS", None)
    if os.environ.get("ROS_DISTRO") == "humble":
        os.environ["ROS_LOCALHOST_ONLY"] = "1"
    os.environ.setdefault("ROS_DOMAIN_ID", str(random.randint(1, 100)))


def free_port(kind: int = socket.SOCK_DGRAM) -> int:
    with socket.socket(socket.AF_INET, kind) as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def node_command(
    executable: str, parameters: Mapping[str, object], namespace: str = ""
) -> list[str]:
    from ament_index_python import get_package_prefix

    path = Path(get_package_prefix("oxts_drivers"), "lib/oxts_drivers", executable)
    command = [sys.executable, str(path), "--ros-args"]
    if namespace:
        command += ["-r", f"__ns:=/{namespace.lstrip('/')}"]
    for name, value in parameters.items():
        command += ["-p", f"{name}:={json.dumps(value, ensure_ascii=False)}"]
    return command


class Children:
    """A context manager: whatever it started has ended when it is left."""

    def __init__(self) -> None:
        self._processes: list[subprocess.Popen[bytes]] = []

    def start(self, command: Sequence[str], output: IO[bytes] | None) -> subprocess.Popen[bytes]:
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=output, stderr=output)
        self._processes.append(process)
        return process

    def __enter__(self) -> Children:
        return self

    def __exit__(self, *_: object) -> None:
        for process in reversed(self._processes):
            process.send_signal(signal.SIGTERM)
        for process in self._processes:
            try:
                process.wait(5)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()
