"""The vehicle that our drivers' bag describes, by its /tf_static and the frames of `packets`."""

from __future__ import annotations

import json
import math
import struct
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from oxts_drivers.bags.errors import Note
from oxts_drivers.bags.seating import NO_DEVICE
from oxts_drivers.containers import ReadLog
from oxts_drivers.devices import DEVICES
from oxts_drivers.geometry.poses import Mount, Transform
from oxts_drivers.geometry.rotations import euler_from_matrix
from oxts_drivers.messages.transforms import STATIC_TF
from oxts_drivers.recordings.tracks import Track, uncarried
from oxts_drivers.settings.vehicle import Vehicle, VehicleFileError, load_vehicle
from oxts_drivers.view.feeds import Feed, Heard
from oxts_drivers.view.frames import links_in

_Links = Mapping[str, tuple[str, Transform]]  # by child: its parent, and its pose there


def recorded_vehicle(tracks: Sequence[Track], note: Note) -> tuple[Vehicle | None, dict[str, str]]:
    """With the name in it of each track. Ask before the recordings are read a second time.

    Only one bag counts, since another vehicle's may have the same frames.
    """
    tracks = sorted(uncarried([*tracks]), key=lambda each: not DEVICES[each.kind.name].role.locates)
    readers = dict.fromkeys(p.origin.reader for track in tracks for p in track.parts if p.origin)
    for reader in readers:
        labels = {
            track.name: part.origin.label
            for track in tracks
            for part in track.parts
            if part.origin and part.origin.reader is reader
        }
        frames = {name: reader.log.frames.get(label, "") for name, label in labels.items()}
        if devices := _devices(tracks, frames, _links(reader.log, note)):
            try:
                vehicle = _loaded(devices)
            except VehicleFileError as error:
                problem = str(error).partition(": ")[2]
                note(f"the mounts in {reader.member.shown} are not used: {problem}")
                break
            names = {track.name: track.file_name for track in tracks}
            assigned = {key: name if name in devices else NO_DEVICE for key, name in names.items()}
            return replace(
                vehicle, path=Path(f"the tf_static of {reader.member.path.name}")
            ), assigned
    return None, {}


def _links(log: ReadLog, note: Note) -> _Links:
    links: dict[str, tuple[str, Transform]] = {}
    moved = set()
    for data in log.static_transforms:
        with suppress(ValueError, struct.error):
            for parent, child, pose in links_in([Heard(0, data, Feed(STATIC_TF).read)]).values():
                if links.setdefault(child, (parent, pose)) != (parent, pose):
                    moved.add(child)
    if mounts := moved & {*log.frames.values()}:
        note(f"tf_static has more than one place for {', '.join(sorted(mounts))}: give --vehicle")
    return {child: link for child, link in links.items() if child not in moved}


def _devices(tracks: Sequence[Track], frames: Mapping[str, str], links: _Links) -> dict[str, Any]:
    """As a vehicle file has them: those that are joined to the same base as the first."""
    known, named = {*links, *(parent for parent, _ in links.values())}, [*frames.values()]
    placed = {
        track.file_name: (track, frame, *_on_root(frame, links))
        for track in tracks
        if (frame := frames.get(track.name, "")) in known and named.count(frame) == 1
    }
    heads = {}
    for name, (track, frame, *_) in placed.items():
        if (role := DEVICES[track.kind.name].role).moves_its_load:
            heads[role.frames(frame.removesuffix("_link"))[role.carrier]] = name
    base = next((root for _, _, root, _ in placed.values() if root not in heads), None)
    devices: dict[str, Any] = {}
    for name, (track, _, root, pose) in placed.items():
        if root == base or (root in heads and placed[heads[root]][2] == base):
            numbers = (*pose.position, *map(math.degrees, euler_from_matrix(pose.rotation)))
            keys = (key if len(key) == 1 else f"{key}_deg" for key in Mount._fields)
            devices[name] = {
                "type": track.kind.name,
                "namespace": track.name,
                "source": "tcp://127.0.0.1:" + str(1024 + len(devices)),  # never opened
                "mount": dict(zip(keys, numbers, strict=True))
                | ({} if root == base else {"parent": heads[root]}),
            }
    return devices


def _on_root(frame: str, links: _Links) -> tuple[str, Transform]:
    """The base frame or else the topmost, and the pose in it."""
    pose = Transform()
    for _ in links:
        if frame not in links or frame.endswith("base_link"):
            break
        frame, step = links[frame]
        pose = step.then(pose)
    return frame, pose


def _loaded(devices: Mapping[str, Any]) -> Vehicle:
    """By way of a file, so that each node gets just the parameters that `--vehicle` gives it."""
    with TemporaryDirectory(prefix="oxts-") as folder:
        (path := Path(folder, "vehicle.yaml")).write_text(json.dumps({"devices": devices}))
        return load_vehicle(path)
