"""How a kind of device appears in the scene."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Mapping, Sequence
from typing import Any, ClassVar, NamedTuple

from oxts_drivers.geometry.rotations import Vector
from oxts_drivers.view.feeds import Feed, Heard, Recent
from oxts_drivers.view.ground import Grounded
from oxts_drivers.view.shapes import Colour, Shape
from oxts_drivers.view.slider import TICK_NS


class Layer(NamedTuple):
    name: str
    is_shown: bool = True  # at first
    key: Sequence[tuple[str, Colour]] = ()  # what its colours mean


class Part(NamedTuple):
    """Shapes in one frame."""

    name: str
    frame: str
    shapes: dict[str, Shape]
    made_from: Heard  # it is greyed when this is old
    # Shapes with a stamp stay where the frame was then. The others move with it.
    stamp_ns: int | None = None
    offset: Vector = (0.0, 0.0, 0.0)  # keeps the shapes' own numbers small, far from an origin


class Drawing:
    """One for each device. As it stands, that of a device which has only its axes."""

    feeds: ClassVar[Sequence[Feed]] = ()
    layers: ClassVar[Sequence[Layer]] = ()
    odometry: ClassVar[str] = ""  # the feed by which it places the vehicle, if it can
    parameters: ClassVar[Sequence[str]] = ()  # of its node: numbers that no message holds
    lead: ClassVar[float] = 2.0  # s of messages that it takes to draw a moment
    settings: Mapping[str, float] = {}  # their values, once they are known

    def draw(self, recent: Recent, shown: Collection[str]) -> list[Part]:
        """`shown` names the layers. A recording's moments come in any order."""
        return []

    def chief(self, readings: Sequence[Heard]) -> Heard:
        """Of the recent messages that its card can put in words, the one to show."""
        return readings[-1]

    def on_ground(self, recent: Recent) -> Grounded | None:
        """Where it is without `odometry`, and without a height, if it knows."""
        return None

    def draw_on_ground(self, recent: Recent, shown: Collection[str]) -> list[Part]:
        """For a scene in which every unit is placed so."""
        return self.draw(recent, shown)

    def remember(self, recent: Recent) -> None:
        """Is shown a few moments a second, in order, for what builds up over time."""

    def recording_settings(self, settings: Any) -> Mapping[str, Any]:
        """Those that a recording's pipeline is given, to save work."""
        return {}

    def is_lasting(self, event: Any) -> bool:
        """Whether it holds from then on, so that a leap over it must take it along."""
        return False

    def tells_time(self, event: Any) -> bool:
        """False if its stamp may be by another clock than the data's."""
        return True

    def series_of(self, event: Any) -> Hashable | None:
        """Of a recording's events in one series, one a tick is enough. None: it is needed."""
        return None

    def tick_of(self, stamp_ns: int, event: Any) -> Hashable:
        """The tick that such an event stands for."""
        return stamp_ns // TICK_NS
