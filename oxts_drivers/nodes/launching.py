"""The body of each device's launch file."""

from __future__ import annotations

from typing import Any

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch_ros.actions import Node

from oxts_drivers.settings.launch_arguments import ARGUMENTS, node_arguments


def device_launch(device: str) -> LaunchDescription:
    def start(context: Any) -> list[Node]:
        given = {name: context.launch_configurations[name] for name in ARGUMENTS}
        return [
            Node(
                package="oxts_drivers",
                executable=f"{device}_node",
                namespace=given["namespace"],
                ros_arguments=node_arguments(f"{device}_node", given),
                output="screen",
            )
        ]

    declared = [
        DeclareLaunchArgument(name, default_value=device * (name == "namespace"), description=text)
        for name, text in ARGUMENTS.items()
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=start)])
