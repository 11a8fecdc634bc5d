"""Show the INS driver at work, on its simulator or on a recording."""

from __future__ import annotations

import argparse
import math
import time
from pathlib import Path
from typing import Any

from oxts_drivers.cli._common import UserError, number_within
from oxts_drivers.cli._processes import (
    OXTS,
    Children,
    free_port,
    keep_ros_on_this_host,
    node_command,
)
from oxts_drivers.links.waker import Waker

_HEADING = "UTC           latitude     longitude   height m  east m  north m  yaw deg   m/s  state"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("recording", nargs="?", type=Path, help="a .ncom, .mcom or pcap file")
    parser.add_argument("--seconds", type=number_within(1, 1e7), help="end after this long")


def run(arguments: argparse.Namespace) -> None:
    keep_ros_on_this_host()
    stop = Waker()
    stop.set_on_signals()
    import rclpy
    from diagnostic_msgs.msg import DiagnosticArray
    from nav_msgs.msg import Odometry
    from rclpy.signals import SignalHandlerOptions
    from sensor_msgs.msg import NavSatFix

    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    viewer = rclpy.create_node("oxts_demo")
    latest: dict[str, Any] = {}
    for topic, kind in (
        ("/ins/nav_sat_fix", NavSatFix),
        ("/ins/odometry", Odometry),
        ("/diagnostics", DiagnosticArray),
    ):
        viewer.create_subscription(kind, topic, lambda m, key=topic: latest.update({key: m}), 10)
    rows = 0

    def show() -> None:
        nonlocal rows
        if "/ins/nav_sat_fix" in latest:
            if rows % 20 == 0:
                print(_HEADING)
            rows += 1
            print(_row(latest.pop("/ins/nav_sat_fix"), latest), flush=True)

    viewer.create_timer(0.5, show)
    with Children() as children:
        source = str(arguments.recording or f"udp://127.0.0.1:{free_port()}")
        if not arguments.recording:
            children.start([*OXTS, "sim", "ins", "--to", source], None)
        node = children.start(
            node_command("ins_node", {"source": source, "replay_exit": True}), None
        )
        end = time.monotonic() + (arguments.seconds or math.inf)
        while not stop.is_set and node.poll() is None and time.monotonic() < end:
            rclpy.spin_once(viewer, timeout_sec=0.2)
    rclpy.shutdown()
    if not rows and not stop.is_set:
        raise UserError("the INS node published nothing")


def _row(fix: Any, latest: dict[str, Any]) -> str:
    stamp = fix.header.stamp
    clock = f"{time.strftime('%H:%M:%S', time.gmtime(stamp.sec))}.{stamp.nanosec // 10**7:02}"
    east = north = yaw = speed = math.nan
    if odometry := latest.pop("/ins/odometry", None):
        pose, q = odometry.pose.pose, odometry.pose.pose.orientation
        east, north, speed = pose.position.x, pose.position.y, odometry.twist.twist.linear.x
        yaw = math.atan2(2 * (q.w * q.z + q.x * q.y), 1 - 2 * (q.y**2 + q.z**2))
    state = latest["/diagnostics"].status[0].message if "/diagnostics" in latest else ""
    return (
        f"{clock} {fix.latitude:11.7f} {fix.longitude:12.7f} {fix.altitude:10.2f} {east:7.1f} "
        f"{north:8.1f} {math.degrees(yaw):8.1f} {speed:5.1f}  {state}"
    )
