"""Copies of a pipeline along a track, for a device whose time is counted from its start."""

from __future__ import annotations

import math
from bisect import bisect_right
from copy import deepcopy
from typing import Any

from oxts_drivers.messages.pipeline import Pipeline
from oxts_drivers.recordings.entering import MarkedTrack
from oxts_drivers.recordings.spans import Spans
from oxts_drivers.view.skimming import Nobody

_MOST = 500


class Checkpoints:
    """Decodes all of the track, so it is for slow devices."""

    def __init__(self, track: MarkedTrack, pipeline: Pipeline[Any, Any]) -> None:
        self.spans = Spans()
        # The time that it had reached, the mark from which it goes on, and the pipeline.
        self._kept: list[tuple[int, int, Pipeline[Any, Any]]] = []
        by_arrival, nobody, latest_ns = pipeline.settings.time_source != "device", Nobody(), 0
        every = math.ceil(track.mark_count / _MOST)
        for mark, chunks in enumerate(track.pieces()):
            if mark % every == 0:
                self._kept.append((latest_ns, mark, deepcopy(pipeline)))
            for chunk in chunks:
                for stamp_ns, event in pipeline.receive(chunk, nobody):
                    pipeline.emit(stamp_ns, event, nobody)
                    if time_ns := (by_arrival and chunk.arrival_ns) or stamp_ns:
                        self.spans.add(latest_ns := time_ns)

    def before(self, time_ns: int) -> tuple[int, Pipeline[Any, Any]]:
        """One from which something still comes before that time, if anything ever has."""
        found = bisect_right(self._kept, time_ns, key=lambda each: each[0])
        _, mark, pipeline = self._kept[max(found - 2, 0)]
        return mark, deepcopy(pipeline)
