"""The least that any INS driver must do: python baselines.py PORT NAMESPACE [default|plain]

It publishes as the node does, and on its DDS settings. With `default` it keeps ROS's own settings.
With `plain` it also calls rclpy's `publish`, as any program would.
"""

from __future__ import annotations

import socket
import sys
from typing import Any

import rclpy
from nav_msgs.msg import Odometry
from rclpy.serialization import serialize_message
from rclpy.signals import SignalHandlerOptions
from sensor_msgs.msg import Imu, NavSatFix
from std_msgs.msg import Header

from oxts_drivers.nodes.core.dds import enlarge_shared_memory
from oxts_drivers.nodes.core.rclpy_private import byte_publisher


def ins(node: Any, port: int, is_plain: bool) -> None:
    """Publishes three messages per datagram, as ready bytes of the size of the node's."""
    body, fixed = Header(frame_id="ins_link"), Header(frame_id="map")
    messages = {
        "imu": Imu(header=body),
        "nav_sat_fix": NavSatFix(header=body),
        "odometry": Odometry(header=fixed, child_frame_id=body.frame_id),
    }
    ready = []
    for name, message in messages.items():
        publisher = node.create_publisher(type(message), name, 1000)
        publish = publisher.publish if is_plain else byte_publisher(publisher)
        ready.append((publish, serialize_message(message)))
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as udp:
        udp.bind(("127.0.0.1", port))
        while udp.recv(2048):
            for publish, message in ready:
                publish(message)


def main(port: str, namespace: str, way: str = "ours") -> None:
    if way == "ours":
        enlarge_shared_memory(has_rapid_topics=True)
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    ins(rclpy.create_node("bare", namespace=namespace), int(port), way == "plain")


if __name__ == "__main__":
    main(*sys.argv[1:])
