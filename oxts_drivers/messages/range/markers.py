"""Pictures for RViz. Each marker expires unless it is drawn again."""

from __future__ import annotations

from cmath import isnan
from collections.abc import Sequence

from geometry_msgs.msg import Point
from visualization_msgs.msg import Marker, MarkerArray

from oxts_drivers.messages.fill import set_time, set_vector, with_frame
from oxts_drivers.messages.range import shapes
from oxts_drivers.protocols import rcom

_COLOURS = {
    "hunter": (0.2, 0.6, 1.0, 1.0),
    "sensor": (0.2, 0.9, 0.5, 0.5),
    "target": (1.0, 0.5, 0.1, 1.0),
    "target_point": (1.0, 0.5, 0.1, 1.0),
    "target_label": (1.0, 1.0, 1.0, 1.0),
    "lane": (0.9, 0.9, 0.9, 0.8),
}
_LINE_WIDTH, _POINT_SIZE, _TEXT_HEIGHT, _TEXT_LIFT = 0.1, 0.4, 0.8, 2.0
_SHORTEST_LIFE = 0.5  # s


class Drawing:
    """One message's markers."""

    def __init__(self, stamp_ns: int, frame_id: str, rate: float) -> None:
        self.message = MarkerArray()
        self._stamp_ns, self._frame_id = stamp_ns, frame_id
        self._life_ns = round(1e9 * min(max(_SHORTEST_LIFE, 3 / rate if rate else 0), 1e6))

    def hunter(
        self,
        target: rcom.Target | None,
        vertices: Sequence[rcom.Vertex],
        sensors: Sequence[rcom.SensorPoint],
        unit: complex,
    ) -> None:
        if target:
            self._line("hunter", 0, shapes.hunter_outline(target, vertices))
        for number, sensor in enumerate(sensors, 1):
            self._line("sensor", number, shapes.field_of_view(unit, sensor))

    def target(self, target: rcom.Target, vertices: Sequence[rcom.Vertex]) -> None:
        place, number = shapes.target_place(target), target.number
        if isnan(place):
            return
        self._line("target", number, shapes.target_outline(target, vertices))
        point = self._add("target_point", number, Marker.SPHERE)
        set_vector(point.pose.position, (place.real, place.imag, 0.0))
        set_vector(point.scale, (_POINT_SIZE, _POINT_SIZE, _POINT_SIZE))
        label = self._add("target_label", number, Marker.TEXT_VIEW_FACING)
        set_vector(label.pose.position, (place.real, place.imag, _TEXT_LIFT))
        label.scale.z = _TEXT_HEIGHT
        label.text = f"{number}: {abs(place):.1f} m"

    def lane(self, lane: rcom.Lane, unit: complex) -> None:
        for number, places in shapes.lane_lines(unit, lane).items():
            self._line("lane", number, places)

    def _line(self, namespace: str, number: int, places: list[complex]) -> None:
        if places:
            marker = self._add(namespace, number, Marker.LINE_STRIP)
            marker.scale.x = _LINE_WIDTH
            marker.points = [Point(x=place.real, y=place.imag) for place in places]

    def _add(self, namespace: str, number: int, kind: int) -> Marker:
        marker = with_frame(Marker(ns=namespace, id=number, type=kind), self._frame_id)
        set_time(marker.header.stamp, self._stamp_ns)
        set_time(marker.lifetime, self._life_ns)
        marker.color.r, marker.color.g, marker.color.b, marker.color.a = _COLOURS[namespace]
        self.message.markers.append(marker)
        return marker
