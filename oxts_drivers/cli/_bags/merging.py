"""Runs each device's pipeline, and writes what they send in order of time."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from operator import itemgetter
from typing import Any

from rclpy.serialization import deserialize_message, serialize_message

from oxts_drivers.cli._bags.writer import Bag
from oxts_drivers.links.chunk import Chunk
from oxts_drivers.messages.pipeline import PACKETS, Pipeline, Stamped

Work = Callable[[], object]

_LARGEST_DISORDER_NS = 2_000_000_000
_MOST_HELD = 256


class Player:
    """One pipeline's `Sink`. A message is logged when its bytes arrived, or else at its stamp."""

    def __init__(
        self,
        namespace: str,
        pipeline: Pipeline[Any, Any],
        bag: Bag,
        is_wanted: Callable[[str], bool],
    ) -> None:
        self.pipeline = pipeline
        self.delay_ns = 0  # lets other devices' messages come first
        self._namespace, self._bag = namespace, bag
        self._topics = {
            topic.name: (name, topic)
            for topic in (*pipeline.topics(), PACKETS)
            if is_wanted(name := self.resolved(topic.name))
        }
        self._listeners: dict[str, list[tuple[type, Callable[[Any], object]]]] = {}
        self._sent: list[tuple[str, bytes]] = []

    def resolved(self, topic: str) -> str:
        return topic if topic.startswith("/") else f"/{self._namespace}/{topic}"

    def subscribe(self, name: str, kind: type, listener: Callable[[Any], object]) -> bool:
        """Returns whether that topic is one of this device's. It need not go into the bag."""
        for topic in self.pipeline.topics():
            if (self.resolved(topic.name), topic.type) == (name, kind):
                self._listeners.setdefault(topic.name, []).append((kind, listener))
                return True
        return False

    def wants(self, topic: str) -> bool:
        return topic in self._topics or topic in self._listeners

    def send(self, topic: str, message: Any) -> None:
        data = message if isinstance(message, bytes) else serialize_message(message)
        if topic in self._topics:
            self._sent.append((topic, data))
        for kind, listener in self._listeners.get(topic, ()):
            listener(deserialize_message(data, kind))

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
                yield from ((now_ns + self.delay_ns, self, each) for each in held)
                held.clear()
        yield from ((start_ns, self, each) for each in held)

    def write_sent(self, time_ns: int) -> None:
        for topic, data in self._sent:
            self._bag.write(*self._topics[topic], time_ns, data)
        self._sent.clear()

    def _work(self, chunks: Iterable[Chunk]) -> Iterator[tuple[int | None, Work]]:
        pipeline, arrival_ns = self.pipeline, None
        by_arrival = pipeline.settings.time_source != "device"
        for chunk in chunks:
            arrival_ns = chunk.arrival_ns if by_arrival else None
            events = pipeline.receive(chunk, self)
            # This runs ahead of the merge, so the packet's message must wait for its turn.
            received, self._sent = self._sent, []
            yield arrival_ns, partial(self._resend, received)
            yield from self._emissions(events, arrival_ns)
        yield from self._emissions(pipeline.flush(), arrival_ns)
        yield None, partial(pipeline.finish, self)

    def _emissions(
        self, events: list[Stamped[Any]], arrival_ns: int | None
    ) -> Iterator[tuple[int | None, Work]]:
        for stamp_ns, event in events:
            yield arrival_ns or stamp_ns, partial(self.pipeline.emit, stamp_ns, event, self)

    def _resend(self, messages: list[tuple[str, bytes]]) -> None:
        self._sent += messages


def play_together(steps: Sequence[Iterator[tuple[int, Player, Work]]]) -> None:
    for time_ns, player, work in heapq.merge(*steps, key=itemgetter(0)):
        work()
        player.write_sent(time_ns)
