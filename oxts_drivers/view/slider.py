"""Which time a position stands for, foreseen before the recording has been read that far."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from oxts_drivers.recordings.spans import LONG_GAP_NS, Spans
from oxts_drivers.view.feeds import TICK

TICK_NS = round(TICK * 1e9)
LONGEST_GAP = LONG_GAP_NS // TICK_NS  # in which no device sends; the slider leaves out the rest


class Cut(NamedTuple):
    """In ticks."""

    end: int  # since 1970
    length: int


def in_ticks(position: float) -> int:
    return int(position / TICK + 1e-6)


class Slider:
    def __init__(self, spans: Sequence[Spans]) -> None:
        self.cuts: list[Cut] = []
        ticks = sorted((a // TICK_NS, b // TICK_NS) for device in spans for a, b in device.each)
        self._first = self._zero = self._last = ticks[0][0]
        for start, end in ticks:
            if start - self._last > LONGEST_GAP:
                self.cuts.append(Cut(start, start - self._last - LONGEST_GAP))
            self._last = max(self._last, end)

    def anchor(self, start_ns: int) -> bool:
        """Takes the first message's time. False if that is by another clock than was foreseen."""
        self._zero = start_ns // TICK_NS
        latest = self.cuts[0].end - self.cuts[0].length if self.cuts else self._last
        return self._first - LONGEST_GAP <= self._zero <= latest

    @property
    def end(self) -> float:
        return self.position_at(self._last * TICK_NS)

    def time_at(self, position: float) -> int:
        tick = self._zero + in_ticks(position)
        for end, length in self.cuts:
            tick += length if tick >= end - length else 0
        return tick * TICK_NS

    def position_at(self, time_ns: int) -> float:
        tick = time_ns // TICK_NS
        left_out = sum(min(max(tick - end + length + 1, 0), length) for end, length in self.cuts)
        return (tick - left_out - self._zero) * TICK
