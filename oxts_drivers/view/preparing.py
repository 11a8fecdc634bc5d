"""From the survey of recordings to sources that can be entered at any time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from oxts_drivers.bags.errors import Note
from oxts_drivers.bags.sources import Source
from oxts_drivers.recordings.entering import MarkedTrack
from oxts_drivers.recordings.marks import Marker


def with_marks(sources: Sequence[Source], marker: Marker, note: Note) -> list[Source]:
    return [_with_marks(source, marker, note) for source in sources]


def _with_marks(source: Source, marker: Marker, note: Note) -> Source:
    track, settings = source.track, source.pipeline.settings
    marks = [each for each in map(marker.marks_of, track.parts) if each is not None]
    if len(marks) < len(track.parts):
        if marker.copies.is_full:
            note(
                f"there is no room for a copy of {source.name} in {marker.copies.folder}, so a "
                "seek waits until the reading gets there; the variable TMPDIR sets another folder"
            )
        return source
    if definitions := getattr(settings, "definitions", ""):  # which may hold its times
        parts = [
            p._replace(recording=p.recording.with_definitions(definitions)) for p in track.parts
        ]
        track = replace(track, parts=parts)
    return source._replace(track=MarkedTrack(track, marks, settings.time_source != "device"))
