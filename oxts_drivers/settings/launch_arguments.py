"""The arguments of a device's launch file, as command-line arguments for its node."""

from __future__ import annotations

import json
from collections.abc import Mapping
from pathlib import Path

ARGUMENTS = {
    "source": "Where the data comes from; beats the parameter file",
    "namespace": "The namespace of the node and its topics",
    "params_file": "A ROS parameter file, such as an edited copy of one in config/",
}


def node_arguments(executable: str, given: Mapping[str, str]) -> list[str]:
    """What follows --ros-args. An empty argument is one that was not given."""
    arguments = []
    if given.get("params_file"):
        # Passed on even if it is missing: launch_ros would only warn, and start with the defaults.
        arguments += ["--params-file", str(Path(given["params_file"]).expanduser())]
    if given.get("source"):
        arguments += ["-p", f"source:={json.dumps(given['source'], ensure_ascii=False)}"]
    return arguments
