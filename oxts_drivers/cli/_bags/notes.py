"""What a node would have said in its diagnostics, which a converted bag does not have."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from oxts_drivers.cli._inputs import note
from oxts_drivers.messages.pipeline import Pipeline
from oxts_drivers.messages.report import Report
from oxts_drivers.recordings.tracks import Track

_LARGE_CLOCK_OFFSET = 1.5  # s


def note_clocks(tracks: Sequence[Track], pipelines: dict[str, Pipeline[Any, Any]]) -> None:
    """Devices whose clocks differ are merged all the same, which must not pass in silence."""
    on_host = {
        track.name: track.parts[0].summary.clock_offset_s or 0.0
        for track in tracks
        if track.parts[0].summary.first_arrival_ns
        and pipelines[track.name].settings.time_source != "device"
    }
    for name, offset in on_host.items():
        if len(on_host) < len(tracks) and abs(offset) > _LARGE_CLOCK_OFFSET:
            note(
                f"{name} is stamped by the capturing host, {offset:+.1f} s from its own UTC: to "
                f"match the other inputs, add -p {name}.time_source:=device"
            )
    for track in tracks:
        summary = track.parts[0].summary
        is_placed = getattr(pipelines[track.name].settings, "recording_start", 1) > 1
        if not (track.name in on_host or summary.start_utc_ns or is_placed):
            note(f"{track.name} never had a UTC time, so its messages are logged in 1970")
    spans = {
        track.name: (track.parts[0].summary.start_utc_ns, track.parts[-1].summary.end_utc_ns)
        for track in tracks
        if track.name not in on_host
    }
    known = {name: (start, end) for name, (start, end) in spans.items() if start and end}
    if known:
        last, first = max(known, key=lambda n: known[n][0]), min(known, key=lambda n: known[n][1])
        if (apart := (known[last][0] - known[first][1]) / 1e9) > 0:
            note(f"{last} begins {apart:.1f} s after {first} has ended")


def note_problems(pipelines: dict[str, Pipeline[Any, Any]]) -> None:
    for name, pipeline in pipelines.items():
        pipeline.describe(report := Report())
        for _, text in report.problems:
            note(f"{name}, at the end: {text}")
        if (count := report.values.get("uncorrected clouds", "0")) != "0":
            note(f"{name}: clouds left uncorrected for want of odometry: {count}")
