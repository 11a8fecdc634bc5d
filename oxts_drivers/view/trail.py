"""A coloured line of any length, in bounded memory."""

from __future__ import annotations

import math
from bisect import bisect_right
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from oxts_drivers.geometry.rotations import Vector
from oxts_drivers.view.shapes import Colour, Lines, Shape, line_through

_PIECE = 500  # points; only the last piece changes, and is sent again
_MOST_POINTS = 20_000
_WIDTH = 5.0


class _Point(NamedTuple):
    at: float
    place: Vector
    colour: Colour
    is_joined: bool  # to the one before


class _Piece(NamedTuple):
    times: NDArray[np.float64]  # of each segment's end
    behind: Lines
    ahead: Lines


class Trail:
    """When it is full, every other point goes."""

    def __init__(self) -> None:
        self.start: Vector = (0.0, 0.0, 0.0)  # the shapes are relative to it
        self._points: list[_Point] = []
        self._pieces: list[_Piece] = []
        self._drawn = 0  # points
        self._spacing = 0.2  # m
        self._is_broken = False

    def add(self, at: float, place: Vector, colour: Colour, is_joined: bool) -> None:
        points = self._points
        self._is_broken |= not is_joined
        if not points:
            self.start = place
        elif math.dist(place, points[-1].place) < self._spacing:
            return
        points.append(_Point(at, place, colour, not self._is_broken))
        self._is_broken = False
        if len(points) > _MOST_POINTS:
            pairs = zip(points[1::2], points[2::2], strict=True)
            points[1:] = [b._replace(is_joined=a.is_joined and b.is_joined) for a, b in pairs]
            steps = map(math.dist, (p.place for p in points), (p.place for p in points[1:]))
            self._spacing = max(self._spacing, 0.9 * float(np.median(list(steps))))
            self._drawn = 0

    def shapes(self, now: float) -> dict[str, Shape]:
        """What is still to come in a recording is drawn thin."""
        if self._drawn != len(self._points):
            whole = max(0, self._drawn - 1) // _PIECE
            starts = range(whole * _PIECE, len(self._points) - 1, _PIECE)
            self._pieces[whole:] = [self._piece(start) for start in starts]
            self._drawn = len(self._points)
        shapes: dict[str, Shape] = {}
        for number, (times, behind, ahead) in enumerate(self._pieces):
            passed = int(np.searchsorted(times, now, "right"))
            if passed < len(times):
                shapes[f"{number} ahead"] = ahead
            if passed:
                part = Lines(behind.ends[:passed], np.asarray(behind.colour)[:passed], _WIDTH)
                shapes[f"{number} behind"] = part if passed < len(times) else behind
        return shapes

    def tip(self, now: float, place: Vector, longest_gap: float) -> dict[str, Shape]:
        """From the last point passed to where the vehicle is, which is between two points."""
        points = self._points
        if not (passed := bisect_right(points, now, key=lambda point: point.at)):
            return {}
        last = points[passed - 1]
        is_joined = now - last.at < longest_gap or (
            passed < len(points) and points[passed].is_joined
        )
        if not is_joined or place == last.place:
            return {}
        ends = line_through(np.array([last.place, place]) - self.start)
        return {"tip": Lines(ends, last.colour, _WIDTH)}

    def _piece(self, start: int) -> _Piece:
        points = self._points[start : start + _PIECE + 1]
        times, places, colours, joined = map(np.array, zip(*points, strict=True))
        kept = joined[1:]
        ends = line_through(places - self.start)[kept]
        at_ends = np.repeat(colours[1:, None], 2, axis=1).astype(np.uint8)[kept]
        return _Piece(times[1:][kept], Lines(ends, at_ends, _WIDTH), Lines(ends, at_ends, 1.0))
