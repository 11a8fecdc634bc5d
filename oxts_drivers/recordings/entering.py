"""A track that can be entered at any time, at one of its marks, which is found by bisection."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, suppress
from itertools import count, islice
from typing import Any

from oxts_drivers.containers import RecordingError
from oxts_drivers.links.chunk import Chunk
from oxts_drivers.recordings.marks import Copied, Marks, Times
from oxts_drivers.recordings.spans import Spans
from oxts_drivers.recordings.tracks import Part, Track

_NEAR_NS = 250_000_000
_CLEAR_NS = 600_000_000  # of a change, since a probe's time may be a turn late
_LONGEST_PROBE = 5000  # chunks


class MarkedTrack(Track):
    """Its marks are numbered through all its parts.

    `by_arrival` takes a time for the recording host's, where the track has that.
    """

    def __init__(self, track: Track, marks: Sequence[Marks], by_arrival: bool) -> None:
        super().__init__(track.name, track.kind, track.parts)
        self.marks = marks
        self._by_arrival = by_arrival and bool(track.parts[0].summary.first_arrival_ns)
        self.mark_count = sum(map(len, marks))
        self._probed: dict[int, int | None] = {}
        self.spans = Spans()
        for part, each in zip(self.parts, marks, strict=True):
            self.spans.extend(each.arrivals if self._by_arrival else part.summary.spans)

    def chunks(self, *arguments: Any, **more: Any) -> Iterator[Chunk]:
        if all(isinstance(each, Copied) for each in self.marks):
            return self.chunks_from(0)
        return super().chunks(*arguments, **more)

    def chunks_from(self, mark: int) -> Generator[Chunk]:
        """With whatever a decoder must be told first."""
        is_midway, (number, mark) = mark > 0, self._located(mark)
        if is_midway and (preamble := self._preamble(number, mark)):
            yield Chunk(preamble, None, self.parts[number].device.sender)
        for part, marks in zip(self.parts[number:], self.marks[number:], strict=True):
            with closing(marks.chunks(part, mark)) as chunks:
                if part is not self.parts[0] and not mark:
                    yield from (chunk._replace(after_break=True) for chunk in islice(chunks, 1))
                yield from chunks
            mark = 0

    def pieces(self) -> Iterator[list[Chunk]]:
        """The chunks from each mark to the next, if all of it was copied."""
        for part, marks in zip(self.parts, self.marks, strict=True):
            assert isinstance(marks, Copied)
            for mark in range(len(marks)):
                first, *rest = marks.chunks_at(part, mark)
                is_later = part is not self.parts[0] and not mark
                yield [first._replace(after_break=True) if is_later else first, *rest]

    def mark_before(self, time_ns: int) -> int:
        """Early enough for a new decoder to know the device's state by then.

        The spans must be sure. The lead-in is counted in data, so that it reaches over a gap.
        """
        samples = sum(map(_samples, self.parts))
        mark = self._last_before(time_ns) - math.ceil(self.kind.lead_in * self.mark_count / samples)
        step = 1
        while mark > 0 and not self._is_clear(mark):
            mark, step = mark - step, 2 * step
        return max(mark, 0)

    def _last_before(self, time_ns: int) -> int:
        low, high = 0, self.mark_count
        early, late = self.spans.each[0][0], self.spans.each[-1][1]
        for step in count():
            if time_ns - early <= _NEAR_NS or high - low <= 1:
                break
            # Most logs grow evenly, so a guess by proportion nearly always ends it.
            share = (time_ns - _NEAR_NS / 2 - early) / max(late - early, 1)
            guess = low + int((0.5 if step % 3 == 2 else share) * (high - low))
            mark = min(max(guess, low + 1), high - 1)
            if (found_ns := self._time_at(mark)) is not None and found_ns <= time_ns:
                low, early = mark, found_ns
            else:
                high, late = mark, found_ns or late
        return low

    def _time_at(self, mark: int) -> int | None:
        if mark not in self._probed:
            with closing(self.chunks_from(mark)) as chunks:
                some = islice(chunks, _LONGEST_PROBE)
                if self._by_arrival:
                    times = (chunk.arrival_ns for chunk in some)
                else:
                    times = (each.utc_ns for each in self.kind.events().read(some))
                self._probed[mark] = next(filter(None, times), None)
        return self._probed[mark]

    def _is_clear(self, mark: int) -> bool:
        """Whether what is read there lies between the same two changes as the mark does."""
        number, within = self._located(mark)
        changes, last = self.marks[number].changes, self.marks[number].change_before(within)
        if not (within and changes):
            return True
        if (found_ns := self._time_at(mark)) is None:
            return False
        since = self._time_of(changes[last].after) if last >= 0 else 0
        until = self._time_of(changes[last + 1].before) if last + 1 < len(changes) else math.inf
        return since + _CLEAR_NS < found_ns < until - _CLEAR_NS

    def _time_of(self, times: Times) -> int:
        return (times.arrival_ns if self._by_arrival else times.utc_ns) or 0

    def _located(self, mark: int) -> tuple[int, int]:
        for number, marks in enumerate(self.marks):
            if mark < len(marks):
                return number, mark
            mark -= len(marks)
        raise IndexError(mark)

    def _preamble(self, number: int, mark: int) -> bytes:
        marks = self.marks[number]
        earlier = [each for before in self.marks[:number] for each in before.changes]
        earlier += marks.changes[: marks.change_before(mark) + 1]
        if told := [each.preamble for each in earlier if each.preamble]:
            return told[-1]
        with suppress(RecordingError):  # then nothing is decoded from the start either
            return self.prelude()
        return b""


def _samples(part: Part) -> float:
    summary = part.summary
    seconds = (summary.duration_s or 0.0) - summary.gap_seconds
    return max((summary.rate_hz or 1.0) * seconds, 1.0)
