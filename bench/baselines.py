"""The least that any INS driver must do: python baselines.py PORT NAMESPACE [default]

With `default` it keeps ROS's own DDS settings, and otherwise it has the node's.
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


def ins(node: Any, port: int) -> None:
    """Publishes three messages per datagram, as ready bytes of the size of the node's."""
    body, fixed = Header(frame_id="ins_link"), Header(frame_id="map")
    messages = {
        "imu": Imu(header=body),
        "nav_sat_fix": NavSatFix(header=body),
        "odometry": Odometry(header=fixed, child_frame_id=body.frame_id),
    }
    ready = [
        (node.create_publisher(type(message), name, 1000), serialize_message(message))
        for name, message in messages.items()
    ]
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as udp:
        udp.bind(("127.0.0.1", port))
        while udp.recv(2048):
            for publisher, message in ready:
                publisher.publish(message)


def main(port: str, namespace: str, dds: str = "ours") -> None:
    if dds != "default":
        enlarge_shared_memory(has_rapid_topics=True)
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    ins(rclpy.create_node("bare", namespace=namespace), int(port))


if __name__ == "__main__":
    main(*sys.argv[1:])
