"""What the verbs that turn recordings into messages share."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from oxts_drivers.cli._common import UserError
from oxts_drivers.cli._inputs import find_tracks, note, note_damage

if TYPE_CHECKING:
    from oxts_drivers.bags.sources import Source
    from oxts_drivers.recordings.tracks import Track
    from oxts_drivers.settings.vehicle import Vehicle


def add_source_options(group: argparse._ActionsContainer) -> None:
    group.add_argument(
        "--vehicle", type=Path, metavar="FILE", help="take names, parameters and mounts from it"
    )
    group.add_argument(
        "--assign",
        action="append",
        default=[],
        type=_assignment,
        metavar="DEVICE=NAME",
        help="which of the vehicle's devices a recorded one is, as in radar_2=rear or ins_2=none",
    )
    group.add_argument(
        "-p",
        "--param",
        action="append",
        default=[],
        metavar="DEVICE.NAME:=VALUE",
        help="a node's parameter, such as ins.imu_rate:=10",
    )
    group.add_argument(
        "--params-file", action="append", default=[], type=Path, help="a ROS parameter file"
    )


def find_vehicle(arguments: argparse.Namespace) -> Vehicle | None:
    from oxts_drivers.settings.vehicle import VehicleFileError, load_vehicle

    if arguments.assign and not arguments.vehicle:
        raise UserError("--assign needs --vehicle")
    try:
        vehicle = load_vehicle(arguments.vehicle) if arguments.vehicle else None
    except VehicleFileError as error:
        raise UserError(str(error)) from None
    for warning in vehicle.warnings if vehicle else ():
        note(warning)
    return vehicle


def find_sources(
    arguments: argparse.Namespace, tracks: Sequence[Track] = (), vehicle: Vehicle | None = None
) -> tuple[list[Source], Vehicle | None]:
    """Of `tracks`, or else of all in the inputs."""
    from oxts_drivers.bags.sources import sources_of

    vehicle = vehicle or find_vehicle(arguments)
    sources = sources_of(
        tracks or find_tracks(arguments.inputs, arguments),
        vehicle,
        assigned=dict(arguments.assign),
        parameter_files=arguments.params_file,
        parameters=arguments.param,
        note=note,
    )
    note_damage([source.track for source in sources])
    return sources, vehicle


def _assignment(text: str) -> tuple[str, str]:
    recorded, equals, name = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError("must be DEVICE=NAME, as in radar_2=rear")
    return recorded, name
