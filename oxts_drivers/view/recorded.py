"""Moments from recordings, which are read once into a spool while the page is already up."""

from __future__ import annotations

import json
import sqlite3
import time
from bisect import bisect_right
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any, cast

from oxts_drivers.bags.errors import ConversionError, Note
from oxts_drivers.bags.sources import Source
from oxts_drivers.bags.stream import Stream
from oxts_drivers.devices import DEVICES
from oxts_drivers.messages.diagnostics import DIAGNOSTICS
from oxts_drivers.messages.ins.origin import ORIGIN_POSE
from oxts_drivers.messages.report import Level, Report
from oxts_drivers.settings.vehicle import Vehicle
from oxts_drivers.view.feeds import TICK, TRANSFORMS, Feed, Heard, within
from oxts_drivers.view.moment import Followed, Moment, State, Status
from oxts_drivers.view.skimming import Skimmed
from oxts_drivers.view.slider import LONGEST_GAP, TICK_NS, Cut, in_ticks
from oxts_drivers.view.spool import Spool

_REPORT_EVERY, _REMEMBER_EVERY = 10, 3  # ticks
_LONGEST_SPELL = 1000  # messages; a device without a time gives them all in one tick
_ORIGIN = Feed(ORIGIN_POSE)
_REPORTS = Feed(DIAGNOSTICS, packing=(bytes, json.loads))


class Recorded:
    """A position is seconds on the slider. It goes on where a recording's time goes back."""

    def __init__(
        self,
        sources: Sequence[Source],
        vehicle: Vehicle | None,
        note: Note,
        is_excerpt: bool = False,
    ) -> None:
        self.sources, self.vehicle, self._is_excerpt = sources, vehicle, is_excerpt
        self.devices = [Followed(each.namespace, DEVICES[each.track.kind.name]) for each in sources]
        self.pipelines = [
            Skimmed(
                source.pipeline,
                device.drawing,
                is_excerpt and (source.origin is not None or not device.drawing.odometry),
            )
            for source, device in zip(sources, self.devices, strict=True)
        ]
        self._sources = [
            source._replace(pipeline=cast("Any", pipeline))
            for source, pipeline in zip(sources, self.pipelines, strict=True)
        ]
        self._feeds = {feed.topic.name: feed for feed in TRANSFORMS}
        for device in self.devices:
            self._feeds |= {**device.feeds, _ORIGIN.name_in(device.namespace): _ORIGIN}
        only = [name for name in Stream(self._sources, vehicle).topics if name in self._feeds]
        self._stream = Stream(self._sources, vehicle, only=only, note=note)
        self._spool = Spool()
        self._reading = self._read()
        self.is_read = False
        self.share_read = 0.0
        self._ticks = 0  # read so far
        self._likely_end = max(
            sum(part.summary.duration_s or 0 for part in source.track.parts) for source in sources
        )
        # Where time does not simply go on: the position in ticks, the clock and the time there.
        self._jumps: list[tuple[int, int, int]] = []
        self.cuts: Sequence[Cut] = ()  # as foreseen, so that no position changes its meaning
        self._latest: dict[str, list[Heard]] = {}
        self.read_to_ns = 0  # by the recording's clock

    @property
    def read_to(self) -> float:
        return self._ticks * TICK

    @property
    def end(self) -> float:
        """An estimate, until all is read."""
        return self.read_to if self.is_read else max(self.read_to, self._likely_end)

    def read_on(self, seconds: float, is_enough: Callable[[], bool] = lambda: False) -> None:
        until = time.monotonic() + seconds
        try:
            for _ in self._reading:
                if time.monotonic() > until or is_enough():
                    return
        except sqlite3.Error as error:
            raise ConversionError(
                f"cannot keep the recording's scenes: {error}. Set TMPDIR to a folder with room"
            ) from None
        self.is_read = True

    def time_at(self, position: float) -> int:
        """By the recording's clock, in Unix nanoseconds."""
        return self._place(position)[1]

    def moment(self, position: float) -> Moment:
        return self._moment(self._place(position)[0])

    def moment_at(self, time_ns: int) -> Moment:
        """For a recording whose time never goes back."""
        return self._moment((time_ns // TICK_NS - self._jumps[0][2]) * TICK if self._jumps else 0)

    def sources_with_origins(self) -> Iterator[Source]:
        """Each with the origin that it has by now, so that another reading need not choose one."""
        for source in self.sources:
            heard = self._latest.get(_ORIGIN.name_in(source.namespace))
            yield source._replace(origin=heard[-1].message) if heard else source

    def _moment(self, now: float) -> Moment:
        @cache
        def recent(topic: str) -> Sequence[Heard]:
            return self._spool.recent(topic, now, self._feeds[topic])

        reports = self._spool.recent(DIAGNOSTICS.name, now, _REPORTS)
        states = []
        for index, device in enumerate(self.devices):
            level, message, values = reports[-1].message[index] if reports else (0, "", {})
            heard_at = device.last_heard(recent)
            silent_for = None if heard_at is None else now - heard_at
            states.append(State(device, Status(Level(level), message, values), silent_for))
        return Moment(now, states, recent)

    def close(self) -> None:
        self._spool.close()

    def _place(self, position: float) -> tuple[float, int]:
        tick = min(max(0, in_ticks(position)), self._ticks)
        if not self._jumps:
            return 0.0, 0
        start, clock, time_tick = self._jumps[
            bisect_right(self._jumps, tick, key=lambda j: j[0]) - 1
        ]
        return (clock + tick - start) * TICK, (time_tick + tick - start) * TICK_NS

    def _read(self) -> Iterator[None]:
        """Yields after each tick. The clock counts ticks, with gaps at their full length."""
        held: dict[str, deque[bytes]] = {}
        position = clock = remembered = 0
        current = reported = None
        self._counted = [pipeline.counts() for pipeline in self.pipelines]
        for count, message in enumerate(self._stream.messages(self._note_progress)):
            topic, _, time_ns, data = message
            if count % _LONGEST_SPELL == 0:
                yield
            tick = time_ns // TICK_NS
            if current is None:
                current = tick
                self._jumps.append((0, 0, tick))
            elif not -_REPORT_EVERY < (step := tick - current) <= 0:
                self._keep(held, clock * TICK)
                if clock >= remembered:
                    remembered = clock + _REMEMBER_EVERY
                    self._remember()
                if current // _REPORT_EVERY != reported:  # at the same times in any reading
                    reported = current // _REPORT_EVERY
                    self._report(clock * TICK)
                self._ticks, self.read_to_ns = position, (tick - 1) * TICK_NS
                yield
                current, clock = tick, clock + max(step, 1)
                position += (moved := self._length_on_slider(step, tick))
                if moved != step:
                    self._jumps.append((position, clock, tick))
            if topic not in held:
                held[topic] = deque(maxlen=self._feeds[topic].depth)
            held[topic].append(data)
        self._keep(held, clock * TICK)
        self._remember()
        self._report(clock * TICK)
        self._ticks, self.read_to_ns = position, (current or 0) * TICK_NS

    def _length_on_slider(self, step: int, to_tick: int) -> int:
        for end, length in self.cuts if step > LONGEST_GAP // 2 else ():
            if abs(end - to_tick) + abs(step - length - LONGEST_GAP) < LONGEST_GAP // 2:
                return step - length
        return min(max(step, 1), LONGEST_GAP)

    def _note_progress(self, size: int) -> None:
        self.share_read = size / max(self._stream.size, 1)

    def _keep(self, held: dict[str, deque[bytes]], at: float) -> None:
        for topic, messages in held.items():
            feed = self._feeds[topic]
            self._spool.add(topic, at, feed, messages)
            self._latest[topic] = [Heard(at, messages[-1], feed.read)]
        held.clear()

    def _remember(self) -> None:
        for device in self.devices:
            device.drawing.remember(within(device.namespace, lambda t: self._latest.get(t, ())))

    def _report(self, at: float) -> None:
        """As much of a node's report as a recording can tell."""
        statuses: list[tuple[Level, str, dict[str, str]]] = []
        for index, source in enumerate(self._sources):
            if self.pipelines[index].is_waiting:  # it would advise as if packets had come in vain
                statuses.append((Level.OK, "", {}))
                continue
            source.pipeline.describe(report := Report())
            before, counts = self._counted[index], source.pipeline.counts()
            self._counted[index] = counts
            values = {"lost packets": str(counts.lost), "rejected packets": str(counts.rejected)}
            if self._is_excerpt:  # it has not seen the start
                values.clear()
            if rate := source.track.parts[0].summary.rate_hz:
                values["rate (Hz)"] = f"{rate:.0f}"
            if counts.lost > before.lost:
                report.warn("Packets are missing here")
            if counts.rejected > before.rejected:
                report.warn("Packets are damaged here")
            statuses.append((report.level, report.message, values))
        self._spool.add(DIAGNOSTICS.name, at, _REPORTS, [json.dumps(statuses).encode()])
