"""Names the devices in several recordings, and follows each from one file to the next."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import chain, count
from typing import NamedTuple

from oxts_drivers.containers import RecordingError
from oxts_drivers.links.chunk import Chunk
from oxts_drivers.recordings.devices import Device
from oxts_drivers.recordings.kinds import KINDS
from oxts_drivers.recordings.reader import Kind
from oxts_drivers.recordings.recording import BULK_CHUNK_SIZE, Origin, Recording
from oxts_drivers.recordings.summary import Summary
from oxts_drivers.text import harmless


class Part(NamedTuple):
    recording: Recording
    device: Device
    summary: Summary

    @property
    def origin(self) -> Origin | None:
        return self.recording.origins.get(self.device)

    @property
    def given_name(self) -> str:
        return self.origin.name if self.origin else ""

    @property
    def carried(self) -> bool:
        return bool(self.origin and self.origin.carrier)

    @property
    def shown(self) -> str:
        """Its file, for messages."""
        return self.origin.reader.member.shown if self.origin else harmless(self.recording.path)

    @property
    def aliases(self) -> set[str]:
        within = (self.origin.reader.place, self.origin.label) if self.origin else ()
        return {self.device.sender, self.device.stream, *within} - {""}

    def shares_file_with(self, other: Part) -> bool:
        if self.origin and other.origin:
            return self.origin.reader is other.origin.reader
        return self.recording is other.recording


@dataclass
class Track:
    name: str  # ins, ins_2, range and so on, unless its file names it
    kind: Kind
    parts: list[Part] = field(default_factory=list)  # in order of time

    @property
    def file_name(self) -> str:
        return self.name.replace("/", "_")

    @property
    def carried(self) -> bool:
        """Whether its packets are wrapped in another device's."""
        return self.parts[0].carried

    @property
    def size(self) -> int:
        return sum(part.summary.bytes for part in self.parts)

    def chunks(self, chunk_size: int = BULK_CHUNK_SIZE, bundled: bool = False) -> Iterator[Chunk]:
        for number, (recording, wanted, _) in enumerate(self.parts):
            broken = number > 0
            for _, chunk in recording.chunks(chunk_size, only=wanted, bundled=bundled):
                yield chunk._replace(after_break=True) if broken else chunk
                broken = False

    def decodable_chunks(self) -> Iterator[Chunk]:
        """The same for a `Reader`, after whatever it needs that the recording lacks."""
        if prelude := self.prelude():
            yield Chunk(prelude, None, self.parts[0].device.sender)
        yield from self.chunks(bundled=True)

    def prelude(self) -> bytes:
        recording, _, summary = self.parts[0]
        offset = {"range_offset": recording.range_offset} if recording.range_offset else {}
        return self.kind.prelude(summary, recording.range_resolution, **offset)


def tracks_of(surveyed: Iterable[tuple[Recording, Mapping[Device, Summary]]]) -> list[Track]:
    """Files of one kind and serial number that do not overlap in time are taken for one device."""
    parts = [
        part
        for recording, summaries in surveyed
        for part in sorted((Part(recording, *each) for each in summaries.items()), key=_order)
    ]
    tracks: list[Track] = []
    for part in sorted(parts, key=lambda each: each.carried):
        alike = (track for track in tracks if track.kind.name == part.device.kind)
        track = next((t for t in alike if all(_continues(part, p) for p in t.parts)), None)
        if track is None:
            tracks.append(track := Track("", KINDS[part.device.kind]))
        track.parts.append(part)
    for track in tracks:
        by_arrival = all(part.given_name and part.summary.first_arrival_ns for part in track.parts)
        track.parts.sort(key=_first_arrival if by_arrival else _start)
    _name(tracks)
    return tracks


def chosen(tracks: list[Track], wanted: str | None) -> list[Track]:
    """Those with this name, or else this sender, file or stream; all if none is wanted."""
    if wanted is None:
        return tracks
    text = harmless(wanted)
    found = [track for track in tracks if text.strip("/") in (track.name, track.file_name)] or [
        track for track in tracks if any(text in part.aliases for part in track.parts)
    ]
    if not found:
        raise RecordingError(f"there is no device {wanted!r}, only {listed(tracks)}")
    return found


def uncarried(tracks: list[Track]) -> list[Track]:
    """Without the devices that are wrapped in another's packets, unless that leaves none."""
    return [track for track in tracks if not track.carried] or tracks


def only_one(tracks: list[Track]) -> Track:
    if len(tracks := uncarried(tracks)) > 1:
        raise RecordingError(f"there are several devices, so choose one of {listed(tracks)}")
    return tracks[0]


def listed(tracks: list[Track]) -> str:
    devices = ((track.name, track.parts[0].device) for track in tracks)
    return ", ".join(f"{name} ({device.stream or device.sender})" for name, device in devices)


def _name(tracks: list[Track]) -> None:
    """A name that a file gives has the first claim."""
    taken: set[str] = set()
    for track in sorted(tracks, key=lambda each: not each.parts[0].given_name):
        stem = _as_namespace(track.parts[0].given_name) or track.kind.name
        names = chain([stem], (f"{stem}_{number}" for number in count(2)))
        track.name = next(name for name in names if name.replace("/", "_") not in taken)
        taken.add(track.file_name)


def _as_namespace(name: str) -> str:
    levels = (re.sub(r"[^A-Za-z0-9]+", "_", level).strip("_") for level in name[:100].split("/"))
    return "/".join(f"n{level}" if level[0].isdigit() else level for level in levels if level)


def _order(part: Part) -> tuple[object, ...]:
    """By file, then the named ones first, then by address."""
    device, origin = part.device, part.origin
    address = [each.zfill(3) for each in device.sender.split(".")]
    place = origin.reader.number if origin else 0
    return place, not part.given_name, address, device.port or 0, device.kind, device.stream


def _start(part: Part) -> int:
    return part.summary.start_utc_ns or 0


def _first_arrival(part: Part) -> int:
    return part.summary.first_arrival_ns or 0


def _continues(one: Part, other: Part) -> bool:
    a, b = one.summary, other.summary
    if (one.given_name, one.carried) != (other.given_name, other.carried):
        return False
    if (a.first_arrival_ns is None) != (b.first_arrival_ns is None):
        return False  # a capture and a log are stamped by different clocks
    if one.given_name and a.first_arrival_ns:  # a bag's file may be too short to hold the number
        if a.serial_number and b.serial_number and a.serial_number != b.serial_number:
            return False
        early, late = sorted((one, other), key=_first_arrival)
        return (early.summary.last_arrival_ns or 0) <= _first_arrival(late)
    if a.serial_number != b.serial_number:
        return False
    if not a.serial_number and one.shares_file_with(other):
        return False  # only its number shows that a device has moved to another address
    if a.start_utc_ns and a.end_utc_ns and b.start_utc_ns and b.end_utc_ns:
        return a.end_utc_ns < b.start_utc_ns or b.end_utc_ns < a.start_utc_ns
    return False
