"""Spares a recording's pipeline the events that would never be drawn."""

from __future__ import annotations

from collections import deque
from collections.abc import Generator, Hashable, Iterator
from dataclasses import replace
from itertools import chain
from typing import Any

from oxts_drivers.links.chunk import Chunk
from oxts_drivers.messages.pipeline import Pipeline, Sink, Stamped
from oxts_drivers.view.drawing import Drawing

_MOST_LASTING = 200  # events
_WHOLE_AT_FIRST = 1000  # events, since an INS counts packets while it chooses its origin


class Nobody:
    serialised = True

    def wants(self, topic: str) -> bool:
        return False

    def send(self, topic: str, message: bytes) -> None:
        pass


class Skimmed:
    """Stands in for the pipeline. All is still decoded, so counts and states are right."""

    def __init__(self, pipeline: Pipeline[Any, Any], drawing: Drawing, is_settled: bool) -> None:
        """`is_settled` if it has no origin to choose."""
        self._whole_at_first = 0 if is_settled else _WHOLE_AT_FIRST
        settings = replace(pipeline.settings, **drawing.recording_settings(pipeline.settings))
        drawing.settings = {name: getattr(settings, name) for name in drawing.parameters}
        self.inner = type(pipeline)(settings)
        self._series_of, self._is_lasting = drawing.series_of, drawing.is_lasting
        self._tells_time, self._tick_of = drawing.tells_time, drawing.tick_of
        self._ticks: dict[Hashable, Hashable] = {}  # the latest of each series
        self.decoded = 0  # events
        self._has_emitted = False
        self._ahead: deque[list[Stamped[Any]]] = deque()  # of the next chunks

    def __getattr__(self, name: str) -> Any:
        return getattr(self.inner, name)

    @property
    def is_waiting(self) -> bool:
        """Whether it has decoded its first events, and their time has not come."""
        return self.decoded > 0 and not self._has_emitted

    def emit(self, stamp_ns: int | None, event: Any, sink: Sink) -> None:
        self._has_emitted = True
        self.inner.emit(stamp_ns, event, sink)

    def unused(self) -> Pipeline[Any, Any]:
        """Another pipeline with the same settings."""
        return type(self.inner)(self.inner.settings)

    def hurry(self, chunks: Iterator[Chunk], to_ns: int) -> Generator[None, None, Iterator[Chunk]]:
        """Only decodes up to that time, yielding after each chunk. Returns those still to be fed.

        The last events before it are kept, since they tell for how long a device has been silent.
        """
        nobody = Nobody()
        by_arrival = self.inner.settings.time_source != "device"
        kept: list[tuple[Chunk, list[Stamped[Any]]]] = []
        lasting: deque[Any] = deque(maxlen=_MOST_LASTING)
        for chunk in chunks:
            events = self._decode(chunk, nobody)
            if timed := [each for each in events if each[0] is not None]:
                if ((by_arrival and chunk.arrival_ns) or timed[-1][0] or 0) >= to_ns:
                    kept.append((chunk, events))
                    break
                kept = [(chunk, timed)]
            lasting.extend(event for _, event in events if self._is_lasting(event))
            yield
        for _, events in kept[:1]:
            events[:0] = [(events[0][0], event) for event in lasting]
        self._ahead.extend(events for _, events in kept)
        return chain((chunk for chunk, _ in kept), chunks)

    def receive(self, chunk: Chunk, sink: Sink) -> list[Stamped[Any]]:
        if self._ahead:
            return self._ahead.popleft()
        events = self._decode(chunk, sink)
        if self.decoded < self._whole_at_first:
            return events
        return [
            (stamp_ns, event)
            for stamp_ns, event in events
            if stamp_ns is None
            or (series := self._series_of(event)) is None
            or self._begins_tick(series, self._tick_of(stamp_ns, event))
        ]

    def _begins_tick(self, series: Hashable, tick: Hashable) -> bool:
        """So the same events pass wherever a reading began."""
        before, self._ticks[series] = self._ticks.get(series), tick
        return tick != before

    def _decode(self, chunk: Chunk, sink: Sink) -> list[Stamped[Any]]:
        events = self.inner.receive(chunk, sink)
        self.decoded += len(events)
        if chunk.arrival_ns and self.inner.settings.time_source == "device":
            return [(at if self._tells_time(event) else None, event) for at, event in events]
        return events
