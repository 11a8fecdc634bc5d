"""Shows a part of a recording before the reading of the whole has come to it."""

from __future__ import annotations

import time
from collections.abc import Iterator, Mapping
from typing import Any, cast

from oxts_drivers.links.chunk import Chunk
from oxts_drivers.recordings.entering import MarkedTrack
from oxts_drivers.recordings.tracks import Track
from oxts_drivers.view.checkpoints import Checkpoints
from oxts_drivers.view.feeds import TICK
from oxts_drivers.view.moment import Moment
from oxts_drivers.view.recorded import Recorded
from oxts_drivers.view.slider import Slider

_NEAR = 2.0  # s that are sooner read through than leapt over
_LONGEST_WAIT = 0.5  # s for which the page is left as it is


class Seeker:
    def __init__(self, whole: Recorded) -> None:
        self.whole = whole
        self._checkpoints: dict[str, Checkpoints] = {}  # by the source's name
        self._slider = self._foresee()
        self._excerpt: _Excerpt | None = None
        self._position = 0.0
        if self._slider:
            whole.cuts = self._slider.cuts

    @property
    def end(self) -> float:
        slider = self._anchored()
        return max(slider.end, self.whole.read_to) if slider else self.whole.end

    @property
    def ready_to(self) -> float:
        """How far it can play on from where it is."""
        excerpt = self._excerpt
        return excerpt.ready_to if excerpt and excerpt.is_ready else self.whole.read_to

    @property
    def is_leaping(self) -> bool:
        """Whether the position will soon be ready, without the whole having come to it."""
        return self._excerpt is not None and not self._excerpt.is_ready

    def go_to(self, position: float) -> float:
        """Returns the position that can be shown, which is earlier while it must wait."""
        whole, excerpt, self._position = self.whole, self._excerpt, position
        if whole.is_read or position <= whole.read_to:
            self._excerpt = None
        elif not (excerpt and excerpt.position <= position <= excerpt.ready_to + _NEAR):
            self._excerpt, slider = None, self._anchored()
            if slider and whole.read_to + _NEAR < position <= slider.end + 2 * TICK:
                self._excerpt = _Excerpt(whole, position, slider, self._checkpoints)
        if excerpt and excerpt is not self._excerpt:
            excerpt.close()
        if self._excerpt:
            self._excerpt.read_to(position, _LONGEST_WAIT)
        elif not whole.is_read and whole.read_to < position <= whole.read_to + _NEAR:
            whole.read_on(_LONGEST_WAIT, lambda: whole.read_to >= position)
        return min(position, self.ready_to)

    def moment(self, position: float) -> Moment:
        if self._excerpt and self._excerpt.is_ready:
            return self._excerpt.moment(position)
        return self.whole.moment(position)

    def time_at(self, position: float) -> int:
        if self._excerpt and self._excerpt.is_ready:
            return self._excerpt.time_at(position)
        return self.whole.time_at(position)

    def read_on(self, seconds: float, ahead: float) -> None:
        """First what is about to be played, then the whole."""
        until = time.monotonic() + seconds
        if self._excerpt:
            self._excerpt.read_to(self._position + ahead, seconds)
        if not self.is_leaping:
            self.whole.read_on(until - time.monotonic())

    def _foresee(self) -> Slider | None:
        """None if the reading of the whole has to be waited for."""
        spans = []
        for source, pipeline in zip(self.whole.sources, self.whole.pipelines, strict=True):
            if not isinstance(track := source.track, MarkedTrack):
                return None
            if track.kind.lead_in:
                spans.append(track.spans)
            else:
                self._checkpoints[source.name] = Checkpoints(track, pipeline.unused())
                spans.append(self._checkpoints[source.name].spans)
        return Slider(spans) if all(each.is_sure and each.each for each in spans) else None

    def _anchored(self) -> Slider | None:
        if not (self._slider and self.whole.read_to_ns) or self.whole.is_read:
            return None
        return self._slider if self._slider.anchor(self.whole.time_at(0)) else None


class _Excerpt:
    """The recording from just before a position on, through pipelines of its own."""

    def __init__(
        self,
        whole: Recorded,
        position: float,
        slider: Slider,
        checkpoints: Mapping[str, Checkpoints],
    ) -> None:
        self.position, self.time_at, self._slider = position, slider.time_at, slider
        sources = [each._replace(track=_Begun(each.track)) for each in whole.sources_with_origins()]
        self._recorded = Recorded(sources, whole.vehicle, lambda _: None, is_excerpt=True)
        self._hurrying = self._hurry(checkpoints)

    @property
    def is_ready(self) -> bool:
        return self._recorded.is_read or self._has_read(self.position)

    @property
    def ready_to(self) -> float:
        return max(self.position, self._slider.position_at(self._recorded.read_to_ns))

    def moment(self, position: float) -> Moment:
        return self._recorded.moment_at(self.time_at(position))

    def read_to(self, position: float, seconds: float) -> None:
        until = time.monotonic() + seconds
        if any(time.monotonic() > until for _ in self._hurrying):
            return
        if not self._has_read(position):
            self._recorded.read_on(until - time.monotonic(), lambda: self._has_read(position))

    def close(self) -> None:
        self._recorded.close()

    def _has_read(self, position: float) -> bool:
        return self._recorded.read_to_ns >= self.time_at(position)

    def _hurry(self, checkpoints: Mapping[str, Checkpoints]) -> Iterator[None]:
        recorded = self._recorded
        for source, device, pipeline in zip(
            recorded.sources, recorded.devices, recorded.pipelines, strict=True
        ):
            track = cast("_Begun", source.track)
            from_ns = self.time_at(self.position) - round(device.drawing.lead * 1e9)
            if source.name in checkpoints:
                mark, pipeline.inner = checkpoints[source.name].before(from_ns)
            else:
                mark = track.whole.mark_before(from_ns)
            track.rest = yield from pipeline.hurry(track.whole.chunks_from(mark), from_ns)


class _Begun(Track):
    def __init__(self, track: Track) -> None:
        super().__init__(track.name, track.kind, track.parts)
        self.whole = cast("MarkedTrack", track)
        self.rest: Iterator[Chunk] = iter(())

    def chunks(self, *_: Any, **__: Any) -> Iterator[Chunk]:
        return self.rest
