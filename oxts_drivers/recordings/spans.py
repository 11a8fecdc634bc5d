"""The stretches of time in which a device sends."""

from __future__ import annotations

from oxts_drivers.recordings.summary import Summary

LONG_GAP_NS = 60 * 10**9
_LARGEST_DISORDER_NS = 900_000_000
_MOST = 10_000


class Spans:
    """Each is a start and an end. A long gap lies between two."""

    def __init__(self) -> None:
        self.each: list[list[int]] = []
        self.is_sure = True  # otherwise time goes back, or is not known throughout

    def add(self, time_ns: int | None) -> None:
        if not (time_ns and self.is_sure):
            self.is_sure = False
        elif not self.each or (step := time_ns - self.each[-1][1]) > LONG_GAP_NS:
            self.each.append([time_ns, time_ns])
            self.is_sure = len(self.each) < _MOST
        elif step > 0:
            self.each[-1][1] = time_ns
        elif step < -_LARGEST_DISORDER_NS:
            self.is_sure = False

    def add_all(self, times_ns: list[int]) -> None:
        ends = min(times_ns), max(times_ns)
        for time_ns in ends if ends[1] - ends[0] < _LARGEST_DISORDER_NS else times_ns:
            self.add(time_ns)

    def extend(self, later: Spans) -> None:
        self.is_sure &= later.is_sure and bool(later.each)
        for start, end in later.each:
            self.add(start)
            if self.is_sure:
                self.each[-1][1] = max(end, self.each[-1][1])


def spans_by_utc(summary: Summary) -> Spans:
    spans, start, end = Spans(), summary.start_utc_ns, summary.end_utc_ns
    long = sorted(gap for gap in summary.longest_gaps if gap.length_s * 1e9 > LONG_GAP_NS)
    # Only the longest are listed, so there may be others.
    are_all = len(long) < len(summary.longest_gaps) or len(long) == summary.gaps
    if not (start and end and are_all) or summary.backward_steps:
        spans.is_sure = False
        return spans
    edges = [start + round(at * 1e9) for gap in long for at in (gap.at_s, sum(gap))]
    spans.each = [[*pair] for pair in zip([start, *edges[1::2]], [*edges[::2], end], strict=True)]
    return spans
