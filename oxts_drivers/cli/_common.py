"""What the verbs share."""

from __future__ import annotations

import argparse
from collections.abc import Callable

_TOOLS = {"rich": "rich", "matplotlib": "matplotlib", "rosbags": "rosbags", "pyarrow": "pyarrow"}
_TOOLS["cv2"] = "opencv-python-headless"
_ROS = ("rclpy", "ament_index_python", "builtin_interfaces", "rcl_interfaces", "oxts_drivers")


class UserError(Exception):
    """Ends the command with this one line."""


def missing_module_advice(error: ImportError) -> str:
    package = (error.name or "").partition(".")[0]
    if package in _TOOLS:
        return f"this needs {package}: pip install {_TOOLS[package]}"
    if package in _ROS or package.endswith(("_msgs", "_srvs")):
        return "this needs ROS 2: source a workspace with oxts_drivers built, or use ./dev exec"
    return str(error)


def number_within(low: float, high: float) -> Callable[[str], float]:
    def number(text: str) -> float:
        value = float(text)
        if not low <= value <= high:
            raise argparse.ArgumentTypeError(f"must be from {low:g} to {high:g}")
        return value

    return number
