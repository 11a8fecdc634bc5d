"""Reads one file, forwards only."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from oxts_drivers.containers import signatures, xcom
from oxts_drivers.containers.log import DamagedRecording, ReadLog, RecordingError
from oxts_drivers.containers.members import Contents
from oxts_drivers.containers.window import Window
from oxts_drivers.links.chunk import Chunk
from oxts_drivers.text import harmless


@contextmanager
def open_window(path: Path, log: ReadLog) -> Iterator[Window]:
    """Raises RecordingError if there is nothing to read."""
    try:
        with path.open("rb") as file:
            log.size = path.stat().st_size
            window = Window(file, log)
            if not window.peek(1):
                raise RecordingError(f"{path} {log.damage_text or 'is empty'}")
            yield window
    except OSError as error:
        raise RecordingError(f"cannot read {path}: {error.strerror or error}") from error


def read_streams(
    path: Path, name: str, chunk_size: int, log: ReadLog, one_unit: bool = False
) -> Iterator[Chunk]:
    """A raw file, a capture or XCOM, gzipped or not. Damage is left in the log."""
    with open_window(path, log) as window:
        found = signatures.type_of(window.peek(signatures.HEAD_SIZE)) or signatures.named_type(name)
        if found in (*signatures.COMPRESSIONS, *signatures.ARCHIVES):
            raise RecordingError(f"{path} is {found} data, which a pipe cannot give")
        if found and found not in signatures.STREAMED:
            raise RecordingError(f"{path} is {found}")
        log.container = found or "raw"
        if log.container == "raw":
            window.enter()
            while data := window.take(chunk_size):
                yield Chunk(data, None, name)
        elif log.container == "xcom":
            first = ((None, data) for data in xcom.read_ncom(window, log))
            for stream, data in first if one_unit else xcom.read_streams(window, log, chunk_size):
                for start in range(0, len(data), chunk_size):
                    yield Chunk(data[start : start + chunk_size], None, name, stream=stream)
        else:
            try:
                from oxts_drivers.containers import pcap, pcapng, traffic
            except ModuleNotFoundError as error:
                advice = "apt install python3-dpkt"
                raise RecordingError(f"reading {path} needs dpkt: {advice}") from error
            records = (pcap.Pcap if log.container == "pcap" else pcapng.Pcapng)(window, log)
            yield from traffic.payloads(records.frames(), log)


def read_recording(
    path: Path, chunk_size: int = 65536, log: ReadLog | None = None
) -> Iterator[Chunk]:
    """Yields all that is readable, and then raises DamagedRecording if anything was not.

    Of XCOM it gives one NCOM stream, and an archive must hold one file. `Recording` reads them all.
    """
    log, plain = log or ReadLog(), path
    if path.is_file():
        contents = Contents(path)
        member, *others = contents.members
        if others or member.refusal:
            raise RecordingError(member.refusal or f"{path} holds several files: unpack it first")
        plain = member.path
        log.damage.update(member.damage)
    try:
        yield from read_streams(plain, harmless(path.name), chunk_size, log, one_unit=True)
    except RecordingError as error:
        raise type(error)(str(error).replace(harmless(plain), harmless(path))) from error
    if log.damage:
        raise DamagedRecording(f"{path} {log.damage_text}")
