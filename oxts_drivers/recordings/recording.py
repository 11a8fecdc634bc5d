"""A file, an archive or a folder, as the chunks of the devices in it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from copy import copy
from functools import cached_property, partial
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from oxts_drivers.containers import ReadLog, RecordingError
from oxts_drivers.containers.bags.files import is_of_a_bag
from oxts_drivers.containers.members import STANDARD_INPUT, Contents
from oxts_drivers.containers.signatures import ARCHIVES
from oxts_drivers.links.chunk import Chunk, Stream, unbundled
from oxts_drivers.recordings.devices import Device, Survey
from oxts_drivers.recordings.kinds import KINDS
from oxts_drivers.recordings.member_reader import MemberReader, claim_on
from oxts_drivers.recordings.reader import Reader, Unwrap
from oxts_drivers.recordings.request import Request
from oxts_drivers.recordings.summary import Summary
from oxts_drivers.settings.ucom import load_definitions
from oxts_drivers.text import harmless

AnyPath = str | PathLike[str]
# Is shown each chunk of a survey, with the reader that has just been fed it.
Witness = Callable[["Recording", Device, Chunk, Reader[Any]], object]

BULK_CHUNK_SIZE = 1 << 20  # quick for the block decoder, in little memory
_MOST_NAMED = 5


class Origin(NamedTuple):
    """Where in a recording a device was found."""

    reader: MemberReader
    label: str  # of its stream in that file
    name: str  # that the file gives it
    carrier: Device | None = None  # whose packets wrap its own


class Recording:
    """Can be read any number of times. Reading raises RecordingError if nothing is usable.

    The path - is standard input. `range_resolution` is a radar's metres per bin, for PNG scans or
    where no configuration came, and `range_offset` the range of their first bin. `definitions` is
    the path of a .dbu file, for custom UCOM messages.
    """

    def __init__(
        self,
        path: AnyPath,
        range_resolution: float = 0.0,
        *,
        definitions: AnyPath | None = None,
        range_offset: float | None = None,
    ) -> None:
        self.path = Path(path)
        self._define(definitions or "")
        self.log = ReadLog()  # of the latest reading
        self.damage = ""  # what that reading had to skip, outside the devices' own packets
        self.notes: list[str] = []  # what it left out for not being a device's
        self.range_resolution, self.range_offset = range_resolution, range_offset
        self.origins: dict[Device, Origin] = {}  # of the devices met so far

    def _define(self, definitions: AnyPath) -> None:
        try:
            self.definitions, self.defined = definitions, load_definitions(definitions)
        except ValueError as error:
            raise RecordingError(f"the definitions {definitions} cannot be used: {error}") from None

    def with_definitions(self, definitions: AnyPath) -> Recording:
        """The same files, not unpacked again, read by another .dbu file."""
        other = copy(self)
        other._define(definitions)
        return other

    @cached_property
    def _contents(self) -> Contents:
        return Contents(self.path, partial(claim_on, range_resolution=self.range_resolution))

    @cached_property
    def readers(self) -> list[MemberReader]:
        """One for each file in it. Asking unpacks it."""
        whole = "standard input" if self.path == STANDARD_INPUT else harmless(self.path.name)
        seen: Counter[str] = Counter()
        readers: list[MemberReader] = []
        for member in self._contents.members:
            seen[member.name] += 1  # an archive may have a name twice
            place = member.name + (f" ({seen[member.name]})" if seen[member.name] > 1 else "")
            readers.append(MemberReader(member, member.name or whole, place, len(readers)))
        return readers

    @cached_property
    def size(self) -> int:
        """Of the files that are read, which is what `summaries` counts up to."""
        return sum(reader.size for reader in self.readers)

    def chunks(
        self,
        chunk_size: int = BULK_CHUNK_SIZE,
        only: Device | None = None,
        kind: str = "",
        bundled: bool = False,
    ) -> Iterator[tuple[Device, Chunk]]:
        """Of all devices, or `only` of one, or of those of one `kind`.

        `bundled` is quicker, for chunks that only a `Reader` will see.
        """
        if only and only in self.origins:
            reader, label, _, carrier = self.origins[only]
            request = self.request(reader, chunk_size, label=label)._replace(bundled=bundled)
            chunks = self._member_chunks(reader, request, unwrapping=carrier is not None)
        else:
            chunks = self._all_chunks(chunk_size, kind, bundled)
        if only:
            return (each for each in chunks if each[0] == only)
        return (each for each in chunks if each[0].kind == kind) if kind else chunks

    def summaries(
        self,
        progress: Callable[[int], object] | None = None,
        kind: str = "",
        witness: Witness | None = None,
    ) -> dict[Device, Summary]:
        """Reads it all. `progress` is told how many bytes of the file have been read."""
        survey, current, done = Survey(), None, 0
        summaries: dict[Device, Summary] = {}

        def finish() -> None:
            survey.flush()
            summaries.update(survey.summaries())

        for device, chunk in self.chunks(kind=kind, bundled=True):
            reader = self.origins[device].reader
            if reader is not current:  # so that one file's decoders are held at a time
                finish()
                done += current.log.size if current else 0
                survey, current = Survey(), reader
            fed = survey.feed_known(device, chunk)
            if witness:
                witness(self, device, chunk, fed)
            if progress:
                progress(done + reader.log.position)
        finish()
        return summaries

    def reads(self, path: Path) -> bool:
        """Whether a device's data comes from that file or folder, within this folder."""
        name = harmless(path.resolve().relative_to(self.path.resolve()).as_posix())
        for reader in self.readers:
            if reader.is_format and reader.member.path.resolve() == path.resolve().parent:
                return is_of_a_bag(path)
            if f"{reader.member.name}/".startswith(f"{name}/"):
                with suppress(RecordingError):
                    return any(reader.devices(self.request(reader, BULK_CHUNK_SIZE)))
        return False

    def request(
        self, reader: MemberReader, chunk_size: int, kind: str = "", label: str = ""
    ) -> Request:
        shown = reader.member.shown
        return Request(shown, chunk_size, self.range_resolution, kind, label, self.range_offset)

    def _all_chunks(
        self, chunk_size: int, kind: str, bundled: bool
    ) -> Iterator[tuple[Device, Chunk]]:
        self.damage, self.notes = "", []
        readers = self.readers
        is_single = len(readers) == 1 and not readers[0].place
        self.log = ReadLog() if is_single else self._collection_log()
        read, refusals = [], []
        for reader in readers:
            request = self.request(reader, chunk_size, kind)._replace(bundled=bundled)
            try:
                for each in self._member_chunks(reader, request, unwrapping=True):
                    if is_single:
                        self.log = reader.log
                    yield each
            except RecordingError as error:
                if is_single or self._has_given(reader):
                    raise
                if reader.member.is_expected:
                    refusals.append(str(error))
            else:
                read.append(reader)
        if not read:
            raise self._nothing_in(refusals)
        if len(read) == 1 and not read[0].place:
            self.log = read[0].log
        else:
            self.log.skipped_bytes = sum(reader.log.skipped_bytes for reader in read)
        damage = [*self._contents.damage, *(reader.damage for reader in read)]
        self.damage = "; ".join(filter(None, damage))
        self.notes = [f"{each.member.shown}: {note}" for each in read for note in each.log.notes]
        if refusals:
            self.notes.append(f"passed over: {_some(refusals)}")

    def _member_chunks(
        self, reader: MemberReader, request: Request, unwrapping: bool
    ) -> Iterator[tuple[Device, Chunk]]:
        known: dict[Device, tuple[Device, Unwrap | None]] = {}
        latest: dict[Device, Chunk] = {}
        chunks = reader.devices(request)
        if self.defined:
            chunks = ((each, chunk._replace(definitions=self.defined)) for each, chunk in chunks)
        for local, chunk in chunks:
            if local not in known:
                device = local._replace(stream=_joined(reader.place, local.stream))
                name = chunk.stream.name if chunk.stream else ""
                self.origins[device] = Origin(reader, local.stream, name)
                unwrapper = KINDS[local.kind].unwrapper if unwrapping else None
                known[local] = device, unwrapper() if unwrapper else None
            device, unwrap = known[local]
            yield device, chunk
            if unwrap:
                for piece in unbundled(chunk):
                    latest[local] = piece
                    yield from self._carried(device, unwrap(piece))
        for local, chunk in latest.items():
            device, unwrap = known[local]
            if unwrap:  # it may have held back a last packet
                yield from self._carried(device, unwrap(chunk._replace(data=b"", after_break=True)))

    def _carried(
        self, carrier: Device, chunks: list[tuple[Stream, Chunk]]
    ) -> Iterator[tuple[Device, Chunk]]:
        for stream, chunk in chunks:
            label = _joined(carrier.stream, stream.label)
            device = carrier._replace(kind=stream.kind, stream=label)
            if device not in self.origins:
                origin = self.origins[carrier]
                self.origins[device] = origin._replace(name=stream.name, carrier=carrier)
            yield device, chunk

    def _has_given(self, reader: MemberReader) -> bool:
        return any(origin.reader is reader for origin in self.origins.values())

    def _collection_log(self) -> ReadLog:
        if self.path.is_dir():
            return ReadLog("folder", size=self.size)
        packing = self.readers[0].member.packing
        at = next(number for number, each in enumerate(packing) if each in ARCHIVES)
        return ReadLog(packing[at], "gzip" in packing[:at], self.size, packing=packing[:at])

    def _nothing_in(self, refusals: list[str]) -> RecordingError:
        if len(refusals) == 1:
            return RecordingError(refusals[0])
        what = "is a folder without radar scans or logs" if self.path.is_dir() else "holds no logs"
        return RecordingError(_joined(f"{self.path} {what}", _some(refusals)))


def _joined(*parts: str) -> str:
    return ": ".join(filter(None, parts))


def _some(texts: list[str]) -> str:
    more = [f"and {len(texts) - _MOST_NAMED} more"] if len(texts) > _MOST_NAMED else []
    return "; ".join(texts[:_MOST_NAMED] + more)
