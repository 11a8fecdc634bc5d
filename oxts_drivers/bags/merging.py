"""Runs each device's pipeline, and gives what they send in order of time."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from operator import itemgetter
from typing import Any, NamedTuple

from oxts_drivers.bags.static_tf import StaticTransforms
from oxts_drivers.links.chunk import Chunk
from oxts_drivers.messages.cdr import deserialise
from oxts_drivers.messages.pipeline import PACKETS, Pipeline, Stamped, Topic
from oxts_drivers.messages.transforms import STATIC_TF

Work = Callable[[], object]
Sent = tuple[tuple[str, str], bytes]  # a topic's full name and type, and a message

_LARGEST_DISORDER_NS = 2_000_000_000
_MOST_HELD = 256


class Message(NamedTuple):
    topic: str  # its full name
    type: str  # such as sensor_msgs/msg/Imu
    time_ns: int  # when its bytes arrived, or else its stamp
    data: bytes  # CDR


class Player:
    """One pipeline's `Sink`. `is_wanted` takes a topic's full name, and whether it is optional."""

    serialised = True

    def __init__(
        self, namespace: str, pipeline: Pipeline[Any, Any], is_wanted: Callable[[str, bool], bool]
    ) -> None:
        self.delay_ns = 0  # lets other devices' messages come first
        self.is_in_window = True
        self.is_muted = False  # it wants only what leaves state behind
        self._sent: list[Sent] = []  # not yet taken
        self.topics: dict[str, Topic] = {}  # those wanted, by full name
        self._namespace, self._pipeline = namespace, pipeline
        optional = pipeline.optional_topics()
        for topic in (*pipeline.topics(), PACKETS, *optional):
            if is_wanted(name := self.resolved(topic.name), topic in optional):
                self.topics[name] = topic
        self._labels = {topic.name: (name, topic.type_name) for name, topic in self.topics.items()}
        self._lasting = {t.name for t in self.topics.values() if t.latched or t is PACKETS}
        self._listeners: dict[str, list[tuple[str, Callable[[Any], object]]]] = {}

    def resolved(self, topic: str) -> str:
        return topic if topic.startswith("/") else f"{self._namespace}/{topic}"

    def subscribe(self, name: str, type_name: str, listener: Callable[[Any], object]) -> bool:
        """Returns whether that topic is one of this device's. It need not be in the stream."""
        for topic in self._pipeline.topics():
            if (self.resolved(topic.name), topic.type_name) == (name, type_name):
                self._listeners.setdefault(topic.name, []).append((type_name, listener))
                return True
        return False

    def wants(self, topic: str) -> bool:
        return (
            topic in (self._lasting if self.is_muted else self._labels) or topic in self._listeners
        )

    def send(self, topic: str, message: bytes) -> None:
        if label := self._labels.get(topic):
            self._sent.append((label, message))
        if topic in self._listeners:
            for type_name, listener in self._listeners[topic]:
                listener(deserialise(type_name, message))

    def steps(self, chunks: Iterable[Chunk], start_ns: int) -> Iterator[tuple[int, Player, Work]]:
        """Work with no time of its own goes with the one before, or at first with the one after."""
        held: list[Work] = []
        now_ns: int | None = None
        for time_ns, work in self._work(chunks):
            held.append(work)
            if time_ns is None:
                now_ns = start_ns if now_ns is None and len(held) > _MOST_HELD else now_ns
            elif now_ns is None or not 0 <= now_ns - time_ns < _LARGEST_DISORDER_NS:
                now_ns = time_ns
            if now_ns is not None:
                for each in held:
                    yield now_ns + self.delay_ns, self, each
                held.clear()
        yield from ((start_ns, self, each) for each in held)

    def take(self) -> list[Sent]:
        taken = self._sent.copy()
        self._sent.clear()
        return taken

    def put_back(self, sent: list[Sent]) -> None:
        self._sent += sent

    def _work(self, chunks: Iterable[Chunk]) -> Iterator[tuple[int | None, Work]]:
        pipeline, arrival_ns = self._pipeline, None
        by_arrival = pipeline.settings.time_source != "device"
        for chunk in chunks:
            arrival_ns = chunk.arrival_ns if by_arrival else None
            events = pipeline.receive(chunk, self)
            # This runs ahead of the merge, so the packet's message must wait for its turn.
            yield arrival_ns, partial(self._sent.extend, self.take())
            yield from self._emissions(events, arrival_ns)
        yield from self._emissions(pipeline.flush(), arrival_ns)
        yield None, partial(pipeline.finish, self)

    def _emissions(
        self, events: list[Stamped[Any]], arrival_ns: int | None
    ) -> Iterator[tuple[int | None, Work]]:
        pipeline = self._pipeline
        # A stamp by the host's clock would hold up a device that is merged by its own.
        tells_time = arrival_ns or not pipeline.awaits_clock()
        for stamp_ns, event in events:
            time_ns = (arrival_ns or stamp_ns) if tells_time else None
            yield time_ns, partial(pipeline.emit, stamp_ns, event, self)


def play_together(
    steps: Sequence[Iterator[tuple[int, Player, Work]]], static: StaticTransforms
) -> Iterator[Message]:
    static_name, has_mounts, has_begun = STATIC_TF.name, False, False
    for time_ns, player, work in heapq.merge(*steps, key=itemgetter(0)):
        if not has_mounts:
            has_mounts = True
            static.add_mounts(time_ns)
        work()
        if not has_begun and player.is_in_window:
            has_begun = True
            if so_far := static.so_far():
                yield Message(static_name, STATIC_TF.type_name, time_ns, so_far)
        for (name, type_name), data in player.take():
            if name != static_name:
                yield Message(name, type_name, time_ns, data)
            elif (joined := static.joined(data)) and has_begun:
                yield Message(name, type_name, time_ns, joined)
