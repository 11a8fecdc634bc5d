"""One file of a recording, as the chunks of the devices in it."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from contextlib import closing
from pathlib import Path

from oxts_drivers.containers import ReadLog, RecordingError
from oxts_drivers.containers.bursts import in_bursts
from oxts_drivers.containers.files import read_streams
from oxts_drivers.containers.log import TooLarge
from oxts_drivers.containers.members import Claim, Member
from oxts_drivers.links.chunk import Chunk
from oxts_drivers.recordings.devices import Device, Router
from oxts_drivers.recordings.formats import FORMATS
from oxts_drivers.recordings.kinds import KINDS, recognise
from oxts_drivers.recordings.request import Request
from oxts_drivers.text import harmless

_SNIFF_CHUNK_SIZE, _SAMPLE, _SAMPLE_STEP = 1 << 16, 4096, 1024
_CHUNKS_SNIFFED_WHOLE = 4  # of the later ones, only the start is looked at


def claim_on(folder: Path, range_resolution: float) -> Claim:
    if any(each.claims(folder) for each in FORMATS):
        return Claim.ALL
    try:
        for kind in KINDS.values():
            if (chunks := kind.own_files(folder, range_resolution, None, ReadLog())) is not None:
                next(chunks, None)
                return Claim.PICTURES
    except RecordingError:
        return Claim.DOUBTFUL
    return Claim.NONE


class MemberReader:
    def __init__(self, member: Member, sender: str, place: str, number: int) -> None:
        """`place` tells it from the recording's other members, if there are any."""
        self.member, self.place, self.number = member, place, number
        self.log = ReadLog()  # of the latest reading
        self.damage = ""  # likewise
        self._sender = sender
        self._owner = ""  # the kind of device, if it is one device's bytes

    def devices(self, request: Request) -> Iterator[tuple[Device, Chunk]]:
        """Raises RecordingError if it has none."""
        self.log, self.damage = ReadLog(packing=self.member.packing), ""
        router, only, found = Router(), None, False
        chunks = self.chunks(request, self.log)
        for chunk in in_bursts(chunks) if request.bundled else chunks:
            if (stream := chunk.stream) and stream.kind:
                found = True
                device = Device(stream.kind, chunk.sender, None, stream.label)
                yield device, chunk if chunk.port is None else chunk._replace(port=None)
            elif stream or chunk.port is not None:
                for routed in router.route(chunk):
                    found = True
                    yield routed
            else:
                only = only or Device(self._kind(request), chunk.sender)
                found = True
                yield only, chunk
        if not found and not (request.kind and self.is_format):
            raise self._foreign()

    @property
    def size(self) -> int:
        """On disk. 0 for a folder that no format claims."""
        path = self.member.path
        if path.is_file():
            return path.stat().st_size
        return next((each.size(path) for each in FORMATS if each.claims(path)), 0)

    @property
    def is_format(self) -> bool:
        return any(each.claims(self.member.path) for each in FORMATS)

    def chunks(self, request: Request, log: ReadLog) -> Generator[Chunk]:
        """As the container gives them, a capture's foreign traffic too."""
        member, began, ending = self.member, False, ""
        if member.refusal:
            raise RecordingError(member.refusal)
        log.damage.update(member.damage)
        try:
            for chunk in self._open(request, log):
                began = True
                yield chunk
        except TooLarge:
            raise
        except RecordingError as error:
            ending = self._reworded(error)
            if not began:
                causes = f" ({', '.join(member.damage)})" if member.damage else ""
                raise RecordingError(ending + causes) from error
        skipped = f"{member.shown} {log.damage_text}" if log.damage else ""
        self.damage = "; ".join(filter(None, [skipped, ending]))
        if skipped and not began:
            raise RecordingError(skipped)

    def _open(self, request: Request, log: ReadLog) -> Iterator[Chunk]:
        path = self.member.path
        for each in FORMATS:
            if each.claims(path):
                log.size = self.size
                return each.read(path, request, log)
        for kind in KINDS.values():
            chunks = kind.own_files(path, request.range_resolution, request.range_offset, log)
            if chunks is not None:
                self._owner = kind.name
                if self.member.is_copy:
                    return (chunk._replace(sender=self._sender) for chunk in chunks)
                return chunks
        return read_streams(path, self._sender, request.chunk_size, log)

    def _reworded(self, error: RecordingError) -> str:
        text, (path, _, shown, *_) = str(error), self.member
        if not self.member.is_copy:
            return text
        return text.replace(harmless(path) if harmless(path) in text else path.name, shown)

    def _kind(self, request: Request) -> str:
        """Of a file that holds one device's bytes, perhaps after a damaged stretch."""
        if self._owner:
            return self._owner
        sniffing = request._replace(chunk_size=_SNIFF_CHUNK_SIZE)
        with closing(self.chunks(sniffing, ReadLog())) as chunks:
            for number, chunk in enumerate(chunks):
                end = len(chunk.data) if number < _CHUNKS_SNIFFED_WHOLE else 1
                for start in range(0, end, _SAMPLE_STEP):
                    if kind := recognise(chunk.data[start : start + _SAMPLE]):
                        self._owner = kind
                        return kind
        raise self._foreign()

    def _foreign(self) -> RecordingError:
        what = {
            "xcom": "is an Ogg file with no",
            **dict.fromkeys(("pcap", "pcapng"), "is a capture with no"),
        }.get(self.log.container, "holds no")
        shown = self.member.shown
        damage = f" ({self.damage.replace(shown, 'it', 1)})" if self.damage else ""
        *formats, last = (name for kind in KINDS.values() for name in kind.formats)
        return RecordingError(f"{shown} {what} {', '.join(formats)} or {last} data{damage}")
