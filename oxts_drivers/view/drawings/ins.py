"""The track, coloured by fix."""

from __future__ import annotations

import math
from collections.abc import Collection, Hashable, Mapping
from functools import cache
from typing import Any

from oxts_drivers.messages.pipeline import Topic
from oxts_drivers.messages.report import name_of
from oxts_drivers.protocols.ncom import GnssMode, Navigation
from oxts_drivers.view.drawing import Drawing, Layer, Part
from oxts_drivers.view.feeds import SILENT_AFTER, Feed, Heard, Recent
from oxts_drivers.view.ground import Ground, Grounded
from oxts_drivers.view.shapes import Colour
from oxts_drivers.view.trail import Trail

# Each with the words in the names of its modes.
_FIXES: dict[str, tuple[Colour, set[str]]] = {
    "RTK fixed": ((60, 220, 130), {"integer"}),
    "float": ((70, 200, 235), {"float"}),
    "corrected": ((240, 220, 80), {"differential", "waas", "sbas", "omnistar", "cdgps", "ppp"}),
    "plain": ((255, 150, 60), {"sps", "aiding", "segment"}),
    "none": ((255, 80, 110), {"none", "search", "doppler", "data", "blanked"}),
}
_UNKNOWN: Colour = (200, 200, 210)
_TRACK = Layer("Track", key=[(name, colour) for name, (colour, _) in _FIXES.items()])


@cache
def _colour_of(mode: int) -> Colour:
    words = set((name_of(GnssMode, mode) or "").split())
    return next((colour for colour, marks in _FIXES.values() if words & marks), _UNKNOWN)


def _place(odometry: Heard) -> tuple[float, float, float]:
    at = odometry.message.pose.pose.position
    return at.x, at.y, at.z


class _Track:
    def __init__(self) -> None:
        self._trail = Trail()
        self._added_at = -math.inf

    def add(self, odometry: Heard, colour: Colour) -> None:
        if odometry.at != self._added_at:
            is_joined = odometry.at - self._added_at < SILENT_AFTER
            self._trail.add(odometry.at, _place(odometry), colour, is_joined)
            self._added_at = odometry.at

    def part(self, odometry: Heard) -> Part:
        frame, trail = odometry.message.header.frame_id, self._trail
        shapes = trail.shapes(odometry.at) | trail.tip(odometry.at, _place(odometry), SILENT_AFTER)
        return Part("track", frame, shapes, odometry, offset=trail.start)


class InsDrawing(Drawing):
    feeds = (
        Feed(Topic("odometry", "nav_msgs/Odometry"), ticks=25),
        Feed(Topic("navigation", "oxts_drivers/InsNavigation"), ticks=25),
        Feed(Topic("origin", "sensor_msgs/NavSatFix", latched=True)),
    )
    layers = (_TRACK,)
    odometry = "odometry"

    def __init__(self) -> None:
        self._track, self._ground_track = _Track(), _Track()
        self._ground = Ground()
        self._origin: tuple[float, ...] = ()

    def remember(self, recent: Recent) -> None:
        if not (navigation := recent("navigation")[-1:]):
            return
        colour = _colour_of(navigation[0].message.position_mode)
        if grounded := self._ground.place(navigation):
            self._ground_track.add(grounded.poses[0], colour)
        if odometry := recent("odometry"):
            if (origin := _origin(recent)) != self._origin:
                self._origin, self._track = origin, _Track()
            self._track.add(odometry[-1], colour)

    def draw(self, recent: Recent, shown: Collection[str]) -> list[Part]:
        odometry = recent("odometry")
        if _TRACK.name not in shown or not odometry or _origin(recent) != self._origin:
            return []
        return [self._track.part(odometry[-1])]

    def on_ground(self, recent: Recent) -> Grounded | None:
        return self._ground.place(recent("navigation"))

    def draw_on_ground(self, recent: Recent, shown: Collection[str]) -> list[Part]:
        grounded = self.on_ground(recent) if _TRACK.name in shown else None
        return [self._ground_track.part(grounded.poses[-1])] if grounded else []

    def recording_settings(self, settings: Any) -> Mapping[str, Any]:
        return {"odometry_rate": 0.0, "navigation_rate": 0.0, "status_rate": 0.01, "tf_rate": 1.0}

    def series_of(self, event: Any) -> Hashable | None:
        return "navigation" if isinstance(event, Navigation) else None


def _origin(recent: Recent) -> tuple[float, ...]:
    fixes = [heard.message for heard in recent("origin")]
    return (fixes[-1].latitude, fixes[-1].longitude) if fixes else ()
