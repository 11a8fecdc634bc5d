"""Opens a recording."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from oxts_drivers.links.chunk import Chunk

_PCAP_MAGICS = (b"\xd4\xc3\xb2\xa1", b"\xa1\xb2\xc3\xd4", b"\x4d\x3c\xb2\xa1", b"\xa1\xb2\x3c\x4d")
_PCAPNG_MAGIC = b"\n\r\r\n"


class RecordingError(Exception):
    """The file cannot be read, or not to its end. The text names the cause."""


def read_recording(path: Path, chunk_size: int = 65536) -> Iterator[Chunk]:
    """Yields all that is readable before it raises RecordingError."""
    try:
        with path.open("rb") as file:
            magic = file.peek(4)[:4]
            if not magic:
                raise RecordingError(f"{path} is empty")
            if magic not in (*_PCAP_MAGICS, _PCAPNG_MAGIC):
                while data := file.read(chunk_size):
                    yield Chunk(data, None, path.name)
                return
            try:
                from oxts_drivers.links.recordings import capture, traffic
            except ModuleNotFoundError as error:
                advice = "apt install python3-dpkt"
                raise RecordingError(f"reading {path} needs dpkt: {advice}") from error
            read = capture.read_pcapng if magic == _PCAPNG_MAGIC else capture.read_pcap
            try:
                yield from traffic.payloads(read(file))
            except capture.CaptureError as error:
                raise RecordingError(f"{path} {error}") from error
    except OSError as error:
        raise RecordingError(f"cannot read {path}: {error.strerror or error}") from error
