"""The bodies of the launch files: plans turned into launch actions."""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from launch import LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    LogInfo,
    OpaqueFunction,
    SetEnvironmentVariable,
    Shutdown,
)
from launch.event_handlers import OnShutdown
from launch_ros.actions import Node

from oxts_drivers.settings.vehicle import Vehicle, load_vehicle
from oxts_drivers.settings.vehicle.demo import demo_vehicle, loopback_variables
from oxts_drivers.settings.vehicle.plan import (
    RESPAWN_DELAY,
    Command,
    NodeProcess,
    Plan,
    live_plan,
    replay_plan,
    require_programs,
    ros_parameters,
    viewer,
)

Given = Mapping[str, str]

# Name: default (None if it must be given) and description.
_VEHICLE = {"vehicle": (None, "The vehicle file")}
_RVIZ = {"rviz": ("false", "Open RViz with a layout for this vehicle")}
_RECORD = {
    "record": ("false", "true or packets: record the raw packets. all: record every topic"),
    "bag": ("", "The new bag's folder; by default it is named after the time"),
}


def device_launch(device: str) -> LaunchDescription:
    def start(given: Given, _folder: Path) -> list[Any]:
        source = {"source": given["source"]} if given["source"] else {}
        # Passed on even if it is missing: launch_ros would only warn, and use the defaults.
        file = ["--params-file", str(Path(given["params_file"]).expanduser())]
        # The source is given twice, to beat both a wildcard and the node's own name in the file.
        node = Node(
            package="oxts_drivers",
            executable=f"{device}_node",
            name=f"{device}_node",
            namespace=given["namespace"] or "/",
            ros_arguments=(file if given["params_file"] else []) + ros_parameters(source),
            parameters=[source] if source else [],
            output="screen",
        )
        return [node]

    arguments = {
        "source": ("", "Where the data comes from; beats the parameter file"),
        "namespace": (device, "The namespace of the node and its topics"),
        "params_file": ("", f"A ROS parameter file, such as a copy of config/{device}.yaml"),
    }
    return _description(arguments, start)


def vehicle_launch() -> LaunchDescription:
    def start(given: Given, folder: Path) -> list[Any]:
        vehicle = load_vehicle(given["vehicle"])
        return _actions(vehicle, live_plan(vehicle, given["record"], given["bag"]), given, folder)

    return _description(_VEHICLE | _RECORD | _RVIZ, start)


def replay_launch() -> LaunchDescription:
    def start(given: Given, folder: Path) -> list[Any]:
        vehicle = load_vehicle(given["vehicle"])
        plan = replay_plan(vehicle, given["bag"], given["rate"])
        return _actions(vehicle, plan, given, folder, simulated_time=True)

    playing = {"bag": (None, "A bag with the raw packets"), "rate": ("1", "1 is real time")}
    return _description(_VEHICLE | playing | _RVIZ, start)


def demo_launch() -> LaunchDescription:
    def start(given: Given, folder: Path) -> list[Any]:
        vehicle, simulators = demo_vehicle(folder)
        plan = simulators + live_plan(vehicle, given["record"], given["bag"])
        local = [SetEnvironmentVariable(*pair) for pair in loopback_variables().items()]
        return local + _actions(vehicle, plan, given, folder)

    return _description(_RECORD | _RVIZ, start)


def _description(
    arguments: Mapping[str, tuple[str | None, str]], start: Callable[[Given, Path], list[Any]]
) -> LaunchDescription:
    def begin(context: Any) -> list[Any]:
        folder = Path(tempfile.mkdtemp(prefix="oxts_"))
        tidy = OnShutdown(on_shutdown=lambda *_: shutil.rmtree(folder, ignore_errors=True))
        context.register_event_handler(tidy)
        return start({name: context.launch_configurations[name] for name in arguments}, folder)

    declared = [
        DeclareLaunchArgument(name, default_value=default, description=text)
        for name, (default, text) in arguments.items()
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=begin)])


def _actions(
    vehicle: Vehicle, plan: Plan, given: Given, folder: Path, simulated_time: bool = False
) -> list[Any]:
    if given["rviz"].lower() not in ("true", "false"):
        raise ValueError(f"rviz must be true or false, not {given['rviz']!r}")
    if given["rviz"].lower() == "true":
        plan = [*plan, viewer(vehicle, folder, simulated_time)]
    require_programs(plan)
    return [*(LogInfo(msg=text) for text in vehicle.warnings), *map(_action, plan)]


def _action(process: NodeProcess | Command) -> Any:
    if isinstance(process, Command):
        ending = Shutdown(reason=f"{process.label} ended") if process.essential else None
        return ExecuteProcess(
            cmd=list(process.words), name=process.label, output="screen", on_exit=ending
        )
    return Node(
        package="oxts_drivers",
        executable=process.executable,
        namespace=process.namespace,
        ros_arguments=ros_parameters(process.parameters),
        respawn=process.respawn,
        respawn_delay=RESPAWN_DELAY,
        output="screen",
    )
