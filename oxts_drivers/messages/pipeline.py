"""The way from a device's bytes to its messages, shared by live nodes and the bag converter."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import Any, ClassVar, Generic, NamedTuple, Protocol, TypeVar

from oxts_drivers._ros_objects import ObjectSink, ros_class
from oxts_drivers.geometry.clock import representable
from oxts_drivers.links.chunk import Chunk
from oxts_drivers.links.senders import SenderFilter
from oxts_drivers.messages.cdr import full_name
from oxts_drivers.messages.packets import PACKET, packet_serialiser
from oxts_drivers.messages.report import Report
from oxts_drivers.settings.common import NodeSettings

E = TypeVar("E")
S = TypeVar("S", bound=NodeSettings)

Stamped = tuple[int | None, E]  # None: the time is not known


class _TopicFields(NamedTuple):
    name: str
    type: Any  # a name such as "sensor_msgs/Imu", or else rclpy's class
    latched: bool = False  # transient-local, and always wanted
    depth: int = 1000  # what a subscriber that stalls for 2 s can still be sent


class Topic(_TopicFields):
    __slots__ = ()

    @property
    def type(self) -> Any:
        """rclpy's class, so this needs ROS."""
        return ros_class(self[1]) if isinstance(self[1], str) else self[1]

    @property
    def type_name(self) -> str:
        """Such as `sensor_msgs/msg/Imu`."""
        if isinstance(given := self[1], str):
            return full_name(given)
        return f"{given.__module__.partition('.')[0]}/msg/{given.__name__}"


PACKETS = Topic("packets", PACKET, depth=5000)


class Sink(Protocol):
    """One that has the attribute `serialised = True` is sent bytes, which is far cheaper.

    Such a one may also have `wanted`, a frozenset of topics that is replaced only when they change.
    A pipeline can then compile its work for just those.
    """

    def wants(self, topic: str) -> bool:
        """False if nobody would receive it, so that it need not be built."""

    def send(self, topic: str, message: Any) -> None:
        """Takes a message's serialised bytes, or rclpy's object for it."""


def byte_sink(sink: Sink, topics: Callable[[], Iterable[Topic]]) -> Sink:
    """A sink that takes bytes for `topics`. Call it wherever a sink comes in from outside."""
    if getattr(sink, "serialised", False):
        return sink
    return ObjectSink(sink, {topic.name: topic.type_name for topic in topics()})


class Counts(NamedTuple):
    packets: int  # intact
    rejected: int  # damaged packets or stretches
    lost: int


class Pipeline(ABC, Generic[S, E]):
    """`receive` turns bytes into stamped events, and `emit` an event into messages.

    They are apart so that a caller can pace a recording, or merge several, in between.
    """

    protocol: ClassVar[str]  # for messages to the user

    def __init__(self, settings: S) -> None:
        self.settings = settings
        self.senders = SenderFilter(
            settings.sender,
            self.recognises,
            self.serial_number_in,
            settings.silence_timeout,
            self.may_repeat,
        )
        self._sequence = 0
        self._packet = packet_serialiser(settings.frame_id)

    def receive(self, chunk: Chunk, sink: Sink) -> list[Stamped[E]]:
        if not self.senders.accepts(chunk):
            return []
        self.send_packet(chunk, sink)
        return self.flush() + self.decode(chunk) if chunk.after_break else self.decode(chunk)

    def send_packet(self, chunk: Chunk, sink: Sink) -> None:
        if sink.wants(PACKETS.name):
            message = self._packet(representable(chunk.arrival_ns), self._sequence, chunk)
            byte_sink(sink, lambda: [PACKETS]).send(PACKETS.name, message)
        self._sequence += 1

    def reconfigure(self, settings: S) -> None:
        """Live parameters have changed."""
        self.settings = settings

    def finish(self, sink: Sink) -> None:
        """A recording has ended: send the final state of any topic with a lowered rate."""

    def preamble(self) -> bytes:
        """What a decoder that joined the stream here would need from earlier in it."""
        return b""

    def serial_number_in(self, datagram: bytes) -> int | None:
        """The device's, if this datagram tells it. By it a device is known at a new address."""
        return None

    def may_repeat(self, datagram: bytes) -> bool:
        """Whether the device itself may send this again unchanged, so that it is no copy."""
        return False

    def awaits_clock(self) -> bool:
        """Whether stamps are the host's for now, since the device has not yet given its time."""
        return False

    def waiting_hint(self) -> str:
        """What else to try while nothing has come, beyond the link's own advice."""
        return ""

    def refusal(self) -> str:
        """Why what comes cannot be used, if it is known to be the right protocol."""
        return ""

    def optional_topics(self) -> list[Topic]:
        """Those whose packages may be absent. A sink that lacks one never wants it."""
        return []

    @abstractmethod
    def topics(self) -> list[Topic]:
        """All that it sends on, apart from `packets` and the optional topics."""

    @abstractmethod
    def recognises(self, data: bytes) -> bool:
        """Whether these bytes alone show their sender to be this kind of device."""

    @abstractmethod
    def decode(self, chunk: Chunk) -> list[Stamped[E]]: ...

    @abstractmethod
    def flush(self) -> list[Stamped[E]]:
        """The stream has ended, broken or gone silent: return whatever was held back."""

    @abstractmethod
    def emit(self, stamp_ns: int | None, event: E, sink: Sink) -> None: ...

    @abstractmethod
    def counts(self) -> Counts: ...

    @abstractmethod
    def clock_offset_ns(self) -> int | None:
        """Arrival time minus the device's UTC, if both are known."""

    @abstractmethod
    def describe(self, report: Report) -> None:
        """Adds the device's identity, state and problems."""
