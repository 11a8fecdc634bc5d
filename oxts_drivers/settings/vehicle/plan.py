"""The processes that run a vehicle. The launch files and `oxts up` both start exactly these."""

from __future__ import annotations

import json
import shutil
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from oxts_drivers.links.source import FileSource
from oxts_drivers.settings.vehicle.model import Device, Vehicle
from oxts_drivers.settings.vehicle.rviz import rviz_layout

RESPAWN_DELAY = 1.0
_RECORD = {"false": "", "true": "packets", "packets": "packets", "all": "all"}


@dataclass(frozen=True)
class NodeProcess:
    """One of this package's nodes."""

    executable: str
    namespace: str
    parameters: Mapping[str, Any] = field(default_factory=dict)
    respawn: bool = True

    @property
    def label(self) -> str:
        return self.namespace.strip("/").replace("/", ".") or self.executable


@dataclass(frozen=True)
class Command:
    """Any other program. It is not restarted."""

    label: str
    words: tuple[str, ...]
    essential: bool = False  # everything stops when it ends


Plan = list[NodeProcess | Command]


def ros_parameters(parameters: Mapping[str, Any]) -> list[str]:
    """As they follow --ros-args. JSON is YAML in which text can never be taken for a number."""
    pairs = (
        f"{name}:={json.dumps(value, ensure_ascii=False)}" for name, value in parameters.items()
    )
    return [word for pair in pairs for word in ("-p", pair)]


def live_plan(vehicle: Vehicle, record: str = "false", bag: str = "") -> Plan:
    """Raises ValueError for a bad argument."""
    what = _RECORD.get(record.lower())
    if what is None:
        raise ValueError(f"record must be one of {', '.join(_RECORD)}, not {record!r}")
    plan: Plan = [NodeProcess("mounts_node", "/", {"vehicle": str(vehicle.path)})]
    for device in vehicle.devices:
        # A recording that has ended or failed would only do so again.
        live = not isinstance(device.settings.parsed_source, FileSource)
        plan.append(NodeProcess(f"{device.kind}_node", device.namespace, device.parameters, live))
    if what:
        plan.append(_recorder(vehicle, what, bag))
    elif bag:
        raise ValueError("bag is given, but record is off")
    return plan


def replay_plan(vehicle: Vehicle, bag: str, rate: str = "1") -> Plan:
    """Decodes a bag's `packets` again on its own clock, and plays nothing else from it."""
    path = Path(bag).expanduser()
    if not bag or not path.exists():
        raise ValueError(f"there is no bag {bag!r}")
    if not rate.replace(".", "", 1).isdecimal() or not float(rate):
        raise ValueError(f"rate must be a number above 0, not {rate!r}")
    plan: Plan = [NodeProcess("mounts_node", "/", {"vehicle": str(vehicle.path)})]
    for device in vehicle.devices:
        plan.append(NodeProcess(f"{device.kind}_node", device.namespace, _from_topic(device)))
    # The delay lets the nodes start and subscribe.
    play = ("ros2", "bag", "play", str(path), "--clock", "100", "--rate", rate, "--delay", "5")
    return [*plan, Command("play", (*play, "--topics", *_packet_topics(vehicle)))]


def viewer(vehicle: Vehicle, folder: Path, simulated_time: bool = False) -> Command:
    """Writes a layout for this vehicle's topics into `folder`."""
    layout = folder / "vehicle.rviz"
    layout.write_text(rviz_layout(vehicle))
    clock = ("--ros-args", "-p", "use_sim_time:=true") if simulated_time else ()
    return Command("rviz", ("rviz2", "-d", str(layout), *clock))


def require_programs(plan: Plan) -> None:
    """Raises ValueError, so that nothing starts if something cannot."""
    for process in plan:
        if isinstance(process, Command) and not shutil.which(process.words[0]):
            raise ValueError(f"{process.label} needs {process.words[0]}, which is not installed")


def _recorder(vehicle: Vehicle, what: str, bag: str) -> Command:
    words = ["ros2", "bag", "record"]
    if bag:
        path = Path(bag).expanduser()
        if path.exists():
            raise ValueError(f"the bag {bag} already exists")
        words += ["--output", str(path)]
    # A pattern, because the distributions disagree on how to list topics.
    topics = "|".join([*_packet_topics(vehicle), "/diagnostics", "/tf_static"])
    words += ["--all"] if what == "all" else ["--regex", f"^({topics})$"]
    # A run that is believed to be recorded, and is not, is worse than one that stops.
    return Command("record", tuple(words), essential=True)


def _packet_topics(vehicle: Vehicle) -> list[str]:
    return [f"{device.namespace}/packets" for device in vehicle.devices]


def _from_topic(device: Device) -> dict[str, Any]:
    """Consent to command a device is not carried over to a replay."""
    kept = {
        name: value for name, value in device.parameters.items() if not name.startswith("allow_")
    }
    return {**kept, "source": "topic", "use_sim_time": True}
