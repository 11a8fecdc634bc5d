"""Places at which a device's data can be entered again, noted while a recording is surveyed.

A bulky device is read again where it lies, if its container can begin midway. Any other is copied,
which also parts it from the bulk that it may be mixed with.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from array import array
from collections.abc import Generator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from oxts_drivers.containers import ReadLog, RecordingError
from oxts_drivers.containers.log import Place
from oxts_drivers.links.chunk import Chunk, unbundled
from oxts_drivers.recordings.copies import Copies, Piece
from oxts_drivers.recordings.devices import Device
from oxts_drivers.recordings.kinds import KINDS
from oxts_drivers.recordings.reader import Reader
from oxts_drivers.recordings.recording import Origin, Recording
from oxts_drivers.recordings.spans import Spans
from oxts_drivers.recordings.tracks import Part

_SMALLEST_COPY = 4096  # bytes from one mark to the next
_INTERVAL_NS, _LARGEST_STEP = 100_000_000, 1 << 20  # the same where it lies
_MOST_CHANGES = 2000


class Times(NamedTuple):
    arrival_ns: int | None = None
    utc_ns: int | None = None


class Change(NamedTuple):
    """Of what a reading that begins midway must be told, such as a radar's configuration."""

    mark: int  # the first that is after it
    before: Times  # it came between these two
    after: Times
    preamble: bytes
    context: Any


class Marks(ABC):
    """Of one device in one file. Mark 0 is its start."""

    def __init__(self, device: Device, first: Chunk) -> None:
        self.is_whole = True  # otherwise it cannot be used
        self.arrivals = Spans()
        self.changes: list[Change] = []
        self._kind, self._first = KINDS[device.kind], first._replace(data=b"", bundle=None)
        self._positions = array("q")
        self._told: tuple[bytes, Any] = b"", None
        self._times = Times()

    def __len__(self) -> int:
        return len(self._positions)

    def add(self, chunk: Chunk, reader: Reader[Any]) -> None:
        if chunk.bundle:
            self.arrivals.add_all(chunk.bundle.arrivals_ns)
        else:
            self.arrivals.add(chunk.arrival_ns)
        utc_ns, preamble = reader.standing()
        before, self._times = self._times, Times(chunk.arrival_ns, utc_ns)
        count = len(self._positions)
        self._mark(chunk)
        if (told := (preamble, self._context())) != self._told:
            self.changes.append(Change(max(count, 1), before, self._times, *told))
            self._told, self.is_whole = told, self.is_whole and len(self.changes) < _MOST_CHANGES

    def change_before(self, mark: int) -> int:
        """Its number, or -1."""
        return sum(change.mark <= mark for change in self.changes) - 1

    def serves(self, recording: Recording) -> bool:
        """Whether it can be used for that reading of its file. Ask once all has been added."""
        return self.is_whole

    @abstractmethod
    def chunks(self, part: Part, mark: int) -> Generator[Chunk]:
        """From there to the end."""

    @abstractmethod
    def _mark(self, chunk: Chunk) -> None: ...

    def _context(self) -> Any:
        return None


class Copied(Marks):
    def __init__(self, recording: Recording, device: Device, first: Chunk, copies: Copies) -> None:
        super().__init__(device, first)
        self._copies, self._ranges = copies, (recording.range_resolution, recording.range_offset)
        self._step = max(_SMALLEST_COPY, self._kind.chunk_size)
        self._held: list[Piece] = []
        self._size = 0

    def _write(self) -> None:
        if self._held:
            if (at := self._copies.add(self._held)) is None:
                self.is_whole = False
            self._positions.append(at or 0)
        self._held, self._size = [], 0

    def serves(self, recording: Recording) -> bool:
        self._write()
        # Some containers write these into the bytes that they give.
        return self.is_whole and self._ranges == (
            recording.range_resolution,
            recording.range_offset,
        )

    def chunks(self, part: Part, mark: int) -> Generator[Chunk]:
        for each in range(mark, len(self)):
            yield from self.chunks_at(part, each)

    def chunks_at(self, part: Part, mark: int) -> list[Chunk]:
        """Up to the next mark."""
        sender, stream, defined = self._first.sender, self._first.stream, part.recording.defined
        return [
            Chunk(data, arrival_ns, sender, datagram, broken, None, stream, defined or None)
            for data, arrival_ns, datagram, broken in self._copies.read(self._positions[mark])
        ]

    def _mark(self, chunk: Chunk) -> None:
        for data, arrival_ns, _, datagram, broken, *_ in unbundled(chunk):
            # A log is cut as its node would read it.
            size = len(data) + 1 if arrival_ns or datagram else self._kind.chunk_size
            for at in range(0, len(data) or 1, size):
                piece = data[at : at + size]
                self._held.append((piece, arrival_ns, bool(datagram), bool(broken and not at)))
                self._size += len(piece) + 1
                if self._size > self._step:
                    self._write()


class InPlace(Marks):
    """A container's places are rough, so the time at one is known only by reading there."""

    def __init__(self, origin: Origin, device: Device, first: Chunk) -> None:
        super().__init__(device, first)
        self._origin, self._device, self._log = origin, device, origin.reader.log
        self._positions.append(0)
        self._marked_ns = self._size = 0
        self._at_last_arrival = 0  # chunks

    def chunks(self, part: Part, mark: int) -> Generator[Chunk]:
        reader, label, *_ = self._origin
        change = self.change_before(mark)
        context = self.changes[change].context if change >= 0 else None
        log = ReadLog(start=Place(self._positions[mark], context) if mark else None)
        request = part.recording.request(reader, self._kind.chunk_size, self._kind.name, label)
        address, last_ns = (self._device.sender, self._device.port), self._times.arrival_ns
        left = self._at_last_arrival
        with suppress(RecordingError):  # damage is for the survey to report
            for chunk in reader.chunks(request, log):
                port = None if chunk.stream and chunk.stream.kind else chunk.port
                if (chunk.sender, port) == address and _label_of(chunk) == label:
                    yield chunk if port is None else chunk._replace(port=None)
                    # Other devices may go on for long.
                    if last_ns and chunk.arrival_ns == last_ns and not (left := left - 1):
                        return

    def add(self, chunk: Chunk, reader: Reader[Any]) -> None:
        arrivals = chunk.bundle.arrivals_ns if chunk.bundle else [chunk.arrival_ns or 0]
        earlier = self._at_last_arrival if chunk.arrival_ns == self._times.arrival_ns else 0
        self._at_last_arrival = earlier + arrivals.count(arrivals[-1])
        super().add(chunk, reader)

    def _mark(self, chunk: Chunk) -> None:
        self._size += len(chunk.data)
        now_ns = self._times.arrival_ns or self._times.utc_ns or 0
        if abs(now_ns - self._marked_ns) > _INTERVAL_NS or self._size > _LARGEST_STEP:
            self._marked_ns, self._size = now_ns, 0
            if self._log.here and (position := self._log.here()) > self._positions[-1]:
                self._positions.append(position)

    def _context(self) -> Any:
        return self._log.context


def _label_of(chunk: Chunk) -> str:
    return chunk.stream.label if chunk.stream else ""


class Marker:
    """The `Witness` of a survey."""

    def __init__(self) -> None:
        self.copies = Copies()
        self.size = 0  # of the devices' data so far
        self.latest: tuple[Recording, Device] | None = None
        self._marks: dict[tuple[Path, Device], Marks] = {}
        self._current: Marks | None = None

    def __call__(
        self, recording: Recording, device: Device, chunk: Chunk, reader: Reader[Any]
    ) -> None:
        if not (self.latest and self.latest[1] is device and self.latest[0] is recording):
            key = recording.path, device
            if key not in self._marks:
                self._marks[key] = self._begin(recording, device, chunk)
            self.latest, self._current = (recording, device), self._marks[key]
        self.size += len(chunk.data)
        if self._current is not None and self._current.is_whole:
            self._current.add(chunk, reader)

    def marks_of(self, part: Part) -> Marks | None:
        if (marks := self._marks.get((part.recording.path, part.device))) is None:
            return None
        return marks if marks.serves(part.recording) else None

    def _begin(self, recording: Recording, device: Device, first: Chunk) -> Marks:
        origin, kind = recording.origins[device], KINDS[device.kind]
        if kind.is_bulky and kind.lead_in and origin.reader.log.here and not origin.carrier:
            return InPlace(origin, device, first)
        return Copied(recording, device, first, self.copies)
