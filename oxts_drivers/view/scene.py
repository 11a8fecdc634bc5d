"""Turns a moment into shapes, and into what is said of each device.

The vehicle stays at the origin and the world moves, which leaves the camera to the user.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from oxts_drivers.devices import DEVICES
from oxts_drivers.geometry.poses import Transform
from oxts_drivers.geometry.rotations import euler_from_matrix, rotate, transposed
from oxts_drivers.messages.transforms import STATIC_TF, TF
from oxts_drivers.text import harmless
from oxts_drivers.view.drawing import Layer
from oxts_drivers.view.feeds import SILENT_AFTER, Heard, within
from oxts_drivers.view.frames import Frames
from oxts_drivers.view.moment import Moment, State
from oxts_drivers.view.shapes import Group, Label, Lines, Points, Shape, greyed, prism

VEHICLE = Layer("Vehicle")
AXES = Layer("Axes", key=[("x", (255, 80, 80)), ("y", (80, 230, 100)), ("z", (90, 150, 255))])
NAMES = Layer("Device names", is_shown=False)
GRID = Layer("Grid, 10 m")
COMMON = VEHICLE, AXES, NAMES, GRID

_AXES = Lines(
    np.stack([np.zeros((3, 3)), np.eye(3)], axis=1),
    np.array([[colour] * 2 for _, colour in AXES.key], np.uint8),
    3.0,
)
_BODY = [(2.2, 0.5), (1.8, 0.9), (-2.2, 0.9), (-2.2, -0.9), (1.8, -0.9), (2.2, -0.5)]
_CABIN = [(0.6, 0.7), (-1.6, 0.7), (-1.6, -0.7), (0.6, -0.7)]
_CAR, _OTHER_CAR = (
    {**prism("body", _BODY, 0.1, 0.8, colour, 0.3), **prism("cabin", _CABIN, 0.8, 1.4, colour, 0.2)}
    for colour in [(110, 185, 255), (205, 170, 255)]
)
_BASE_TO_MIDDLE = 1.3  # m; a base frame is usually at the rear axle
_GRID_PERIOD = 50.0


class Card(NamedTuple):
    state: State
    reading: str
    is_unmounted: bool
    is_on_ground: bool = False  # drawn without its height


class Scene(NamedTuple):
    groups: dict[str, Group]
    grid: Transform
    cards: list[Card]


def all_layers() -> list[Layer]:
    kinds = [kind for kind in DEVICES.values() if "drawing" in kind.parts]
    return [*(each for kind in kinds for each in kind.drawing.layers), *COMMON]


def scene_of(moment: Moment, shown: Collection[str], is_from_above: bool = False) -> Scene:
    own_frames = {state.device: _own_frame(moment, state) for state in moment.states}
    odometries, grounds = _placings(moment)
    static, moving = moment.recent(STATIC_TF.name), moment.recent(TF.name)
    frames = Frames(static, moving, odometries, list(filter(None, own_frames.values())), grounds)
    yaw = 0.0 if is_from_above else euler_from_matrix(frames.in_map.rotation)[2]
    from_map = Transform.of(*frames.in_map.position, 0.0, 0.0, yaw).inverse()
    vehicle = from_map.then(frames.in_map)

    def is_old(heard: Heard) -> bool:
        return moment.now - heard.at > SILENT_AFTER

    groups, cards = {}, []
    if VEHICLE.name in shown:
        is_lost = all(is_old(each[-1]) for each in odometries) and bool(odometries)
        is_lost |= all(state.is_silent for state in moment.states)
        middle = Transform((_BASE_TO_MIDDLE * frames.has_base, 0.0, 0.0))
        groups["vehicle"] = _group(vehicle.then(middle), _CAR, is_lost)
    for index, state in enumerate(moment.states):
        device, recent = state.device, within(state.device.namespace, moment.recent)
        frame = own_frames[device]
        mount = frames.pose(frame)
        # What hangs on a device that has no mount is still placed relative to that device.
        alone = frames if mount or not frame else Frames(static, moving, [], [frame])
        draw = device.drawing.draw_on_ground if grounds else device.drawing.draw
        for part in draw(recent, shown):
            pose = frames.pose(part.frame) or alone.pose(part.frame) or Transform()
            pose = frames.in_map_at(part.stamp_ns).then(pose).then(Transform(part.offset))
            pose, drawn = _fixed_in_map(pose, part.shapes)
            is_stale = state.is_silent or is_old(part.made_from)
            groups[f"{device.name} {part.name}"] = _group(from_map.then(pose), drawn, is_stale)
        if frame:
            shapes: dict[str, Shape] = {"axes": _AXES} if AXES.name in shown else {}
            if NAMES.name in shown:  # at different heights, since devices may share a place
                shapes["name"] = Label(device.name, (0.0, 0.0, 0.1 + 0.3 * (index % 2)))
            is_apart = device.drawing.odometry and mount and frame not in frames.mounted
            if is_apart and VEHICLE.name in shown:
                shapes |= {**_OTHER_CAR, "name": Label(device.name, (0.0, 0.0, 2.0))}
            pose = vehicle.then(mount or Transform())
            groups[device.name] = _group(pose, shapes, state.is_silent)
        topic, in_words = device.kind.reading
        latest = [each for each in recent(topic.name) if not is_old(each)]
        reading = harmless(in_words(device.drawing.chief(latest).message)) if latest else ""
        is_on_ground = bool(grounds and device.drawing.odometry)
        cards.append(Card(state, reading, bool(frame) and mount is None, is_on_ground))
    if is_from_above:
        groups = {name: _from_afar(group) for name, group in groups.items()}
    east, north, up = frames.in_map.position
    corner = Transform((east - east % _GRID_PERIOD, north - north % _GRID_PERIOD, up - 0.05))
    return Scene(groups, from_map.then(corner), cards)


def _placings(moment: Moment) -> tuple[list[Sequence[Heard]], list[tuple[str, Transform]]]:
    """Each unit's odometry. If one has only a position, all go on the ground, to be comparable.

    The second list then has each one's map, and where on the Earth that is.
    """
    devices = [state.device for state in moment.states if state.device.drawing.odometry]
    units = [(each.drawing, within(each.namespace, moment.recent)) for each in devices]
    odometries = [recent(drawing.odometry) for drawing, recent in units]
    for (drawing, recent), heard in zip(units, odometries, strict=True):
        outdated_at = heard[-1].at + SILENT_AFTER if heard else -np.inf
        own = drawing.on_ground(recent) if moment.now > outdated_at else None
        if own and own.poses[-1].at > outdated_at:
            placed = list(filter(None, (each.on_ground(its) for each, its in units)))
            maps = [(each.poses[-1].message.header.frame_id, each.in_ecef) for each in placed]
            return [each.poses for each in placed], maps
    return list(filter(None, odometries)), []


def _own_frame(moment: Moment, state: State) -> str:
    recent = within(state.device.namespace, moment.recent)(state.device.kind.reading.topic.name)
    header = getattr(recent[-1].message, "header", None) if recent else None
    return str(header.frame_id) if header else ""


def _fixed_in_map(pose: Transform, shapes: dict[str, Shape]) -> tuple[Transform, dict[str, Shape]]:
    """A browser shows a new pose a frame before new points, which would make a cloud jump."""
    clouds = {name: shape for name, shape in shapes.items() if isinstance(shape, Points)}
    if not clouds or len(clouds) < len(shapes):
        return pose, shapes
    x, y, z = anchor = np.round(pose.position, -3).tolist()
    turn, shift = np.reshape(pose.rotation, (3, 3)), np.subtract(pose.position, anchor)
    return Transform((x, y, z)), {
        name: cloud._replace(places=cloud.places @ turn.T + shift) for name, cloud in clouds.items()
    }


def _group(pose: Transform, shapes: dict[str, Shape], is_stale: bool) -> Group:
    if not is_stale:
        return Group(pose, shapes)
    return Group(pose, {name: greyed(shape) for name, shape in shapes.items()})


def _from_afar(group: Group) -> Group:
    """From high above, points would be too small to see, and a label would hide its box."""
    shapes = dict(group.shapes)
    for name, shape in shapes.items():
        if isinstance(shape, Points):
            shapes[name] = shape._replace(size=3 * shape.size)
        elif isinstance(shape, Label):
            aside = Transform(rotate(transposed(group.pose.rotation), (0.0, 1.6, 0.0)))
            shapes[name] = shape._replace(place=aside.then(Transform(shape.place)).position)
    return Group(group.pose, shapes)
