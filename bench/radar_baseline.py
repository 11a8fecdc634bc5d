"""The least that a radar driver must do: python radar_baseline.py PORT ROW_BYTES CLOUD_BYTES

It reads as the node does, in steps of up to 20 ms of which one falls on the end of the turn, and
then publishes ready bytes. It finds that end by counting bytes: 400 rows, at 4 Hz.
"""

from __future__ import annotations

import select
import socket
import sys
import time

import rclpy
from rclpy.serialization import serialize_message
from rclpy.signals import SignalHandlerOptions
from sensor_msgs.msg import PointCloud2

from oxts_drivers.nodes.core.dds import enlarge_shared_memory
from oxts_drivers.nodes.core.rclpy_private import byte_publisher

_ROWS, _ROW_SECONDS, _PAUSE = 400, 1 / 1600, 0.02


def main(port: int, row_bytes: int, cloud_bytes: int) -> None:
    enlarge_shared_memory()  # as the drivers do, so that DDS costs both the same
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    node = rclpy.create_node("bare", namespace="bare")
    publish = byte_publisher(node.create_publisher(PointCloud2, "points", 20))
    empty = len(serialize_message(PointCloud2()))
    cloud = serialize_message(PointCloud2(data=bytes(cloud_bytes - empty)))
    # Having freed a large block, as the node soon has, glibc stops mapping new pages for each read.
    bytes(1 << 23)
    left = (_ROWS + 1) * row_bytes
    with socket.create_connection(("127.0.0.1", port)) as tcp:
        while select.select([tcp], [], [])[0] and (size := len(tcp.recv(1 << 20))):
            left -= size
            if left <= 0:
                publish(cloud)
                left += _ROWS * row_bytes
            if size < 1 << 19:
                seconds = left / row_bytes * _ROW_SECONDS
                time.sleep(seconds / (seconds // _PAUSE + 1))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
