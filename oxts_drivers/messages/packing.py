"""Writes the busiest messages straight to CDR, the form in which ROS sends and stores them.

Filling a message object and having rclpy take it apart again costs more than decoding the packet.
"""

from __future__ import annotations

import struct
from collections.abc import Sequence
from typing import Any

_LITTLE_ENDIAN_CDR = b"\x00\x01\x00\x00"


class Packer:
    """For a message of a header, fixed strings, and then numbers alone."""

    def __init__(self, strings: Sequence[str], *runs: str) -> None:
        """`strings` starts with the frame id. Each run is a `struct` code such as "9d"."""
        self._strings = b""
        for text in strings:
            data = text.encode() + b"\0"
            self._strings += bytes(-len(self._strings) % 4) + struct.pack("<I", len(data)) + data
        layout = f"iI{len(self._strings)}s"
        for run in runs:  # every number is aligned to its own size
            layout += f"{-struct.calcsize('<' + layout) % struct.calcsize('<' + run[-1])}x{run}"
        layout += f"{-struct.calcsize('<' + layout) % 4}x"
        self._pack = struct.Struct("<4s" + layout).pack

    def pack(self, stamp_ns: int, *numbers: Any) -> bytes:
        seconds, nanoseconds = divmod(stamp_ns, 1_000_000_000)
        return self._pack(_LITTLE_ENDIAN_CDR, seconds, nanoseconds, self._strings, *numbers)


def imu_packer(frame_id: str) -> Packer:
    return Packer([frame_id], "37d")


def fix_packer(frame_id: str) -> Packer:
    return Packer([frame_id], "b", "H", "12d", "B")


def twist_with_covariance_packer(frame_id: str) -> Packer:
    return Packer([frame_id], "42d")


def odometry_packer(frame_id: str, child_frame_id: str) -> Packer:
    return Packer([frame_id, child_frame_id], "85d")
