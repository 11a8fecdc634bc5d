"""Targets as labelled boxes, lane lines and the sensors' fields of view."""

from __future__ import annotations

import math
from collections.abc import Collection, Hashable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from oxts_drivers.messages.cdr import time_of
from oxts_drivers.messages.pipeline import Topic
from oxts_drivers.messages.range.stamping import UnitNavigation
from oxts_drivers.protocols import rcom
from oxts_drivers.view.drawing import Drawing, Layer, Part
from oxts_drivers.view.feeds import Feed, Heard, Recent
from oxts_drivers.view.shapes import Label, Lines, Shape, line_through, prism
from oxts_drivers.view.slider import TICK_NS

_ORANGE, _RED, _WHITE, _TEAL = (255, 160, 50), (255, 70, 70), (190, 195, 205), (45, 125, 120)
_CLOSE_CALL, _FAR_OFF = 3.0, 100.0  # s to collision
_TARGETS = Layer("Targets", key=[(f"under {_CLOSE_CALL:g} s to collision", _RED)])
_LANES, _FIELDS = Layer("Lanes"), Layer("Sensor fields")
_LOST_AFTER = 0.7  # s without a target, while the others go on
_BOTTOM, _TOP = -0.4, 1.0  # m from the measurement point: a symbol, since heights are not drawn
_UNKNOWN_OUTLINE = np.array([(0.5, 0), (0, 0.5), (-0.5, 0), (0, -0.5)])


class RangeDrawing(Drawing):
    feeds = (
        Feed(Topic("target", "oxts_drivers/RangeTarget"), depth=8, ticks=6),
        Feed(Topic("markers", "visualization_msgs/MarkerArray"), depth=12, ticks=6),
    )
    layers = (_TARGETS, _LANES, _FIELDS)
    lead = 1.0

    def draw(self, recent: Recent, shown: Collection[str]) -> list[Part]:
        drawn, measured = recent("markers"), recent("target")
        newest = max((each[-1].at for each in (drawn, measured) if each), default=0.0)
        markers = {
            (marker.ns, marker.id): marker
            for heard in drawn
            for marker in heard.message.markers
            if newest - heard.at <= time_of(marker.lifetime) / 1e9
        }
        parts = []
        if _TARGETS.name in shown:
            for heard in _current(measured, newest):
                parts += _target(heard, markers)
        for layer, name, colour, width in (
            (_LANES, "lane", _WHITE, 2.0),
            (_FIELDS, "sensor", _TEAL, 1.5),
            (_TARGETS, "hunter", _WHITE, 1.5),
        ):
            alike = [each for (kind, _), each in markers.items() if kind == name and each.points]
            if alike and layer.name in shown:
                lines = Lines(np.vstack([line_through(_places(m)) for m in alike]), colour, width)
                frame, down = alike[0].header.frame_id, (0.0, 0.0, _BOTTOM)
                parts.append(Part(name, frame, {"lines": lines}, drawn[-1], offset=down))
        return parts

    def chief(self, readings: Sequence[Heard]) -> Heard:
        return min(_current(readings, readings[-1].at), key=_nearness)

    def recording_settings(self, settings: Any) -> Mapping[str, Any]:
        return {"markers_rate": 10.0, "status_rate": 0.01, "publish_tf": False}

    def is_lasting(self, event: Any) -> bool:
        return isinstance(event, rcom.Polygon | rcom.SensorPoints)

    def series_of(self, event: Any) -> Hashable | None:
        if isinstance(event, rcom.Target):
            return event.number
        if isinstance(event, UnitNavigation):
            return event.unit
        return "lane" if isinstance(event, rcom.Lane) else None

    def tick_of(self, stamp_ns: int, event: Any) -> Hashable:
        """By its own clock: thinned by the host's, a burst would look like missing packets."""
        if isinstance(event, rcom.Target) and event.measurement.millisecond is not None:
            # The second lets a clock that stands still through.
            return event.measurement.millisecond * 10**6 // TICK_NS, stamp_ns // 10**9
        return super().tick_of(stamp_ns, event)


def _current(measured: Sequence[Heard], now: float) -> Collection[Heard]:
    """The latest of each target that is not lost."""
    fresh = (heard for heard in measured if now - heard.at <= _LOST_AFTER)
    return {heard.message.target_number: heard for heard in fresh}.values()


def _nearness(heard: Heard) -> tuple[float, int]:
    target = heard.message
    distance = math.hypot(target.longitudinal_range, target.lateral_range)
    return math.inf if math.isnan(distance) else distance, target.target_number


def _target(heard: Heard, markers: Mapping[tuple[str, int], Any]) -> list[Part]:
    target = heard.message
    number, x, y = target.target_number, target.longitudinal_range, -target.lateral_range
    if math.isnan(x + y):
        return []
    outline = _UNKNOWN_OUTLINE
    edge, point = markers.get(("target", number)), markers.get(("target_point", number))
    if edge and point and len(edge.points) > 2:
        # Markers come less often, so their outline is carried to where the target is now.
        outline = _places(edge)[:-1, :2] - (point.pose.position.x, point.pose.position.y)
    text, seconds = f"{number}: {math.hypot(x, y):.1f} m", target.time_to_collision
    if seconds < _FAR_OFF:
        text += f", TTC {seconds:.1f} s"
    colour = _RED if seconds < _CLOSE_CALL else _ORANGE
    middle_x, middle_y = outline.mean(axis=0).tolist()
    shapes: dict[str, Shape] = {
        **prism("box", outline, _BOTTOM, _TOP, colour, 0.45),
        "label": Label(text, (middle_x, middle_y, _TOP + 0.6)),
    }
    return [Part(f"target {number}", target.header.frame_id, shapes, heard, offset=(x, y, 0.0))]


def _places(marker: Any) -> NDArray[Any]:
    return np.array([(point.x, point.y, 0.0) for point in marker.points])
