"""Tells the kinds of radar recording apart, and opens them."""

from __future__ import annotations

import gzip
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, cast

from oxts_drivers.containers import ReadLog, RecordingError
from oxts_drivers.links.chunk import Chunk
from oxts_drivers.radar.files import records, scans
from oxts_drivers.radar.files.data_sets import SCAN_FOLDERS, SCENE_PATTERN
from oxts_drivers.text import harmless

HEAD_SIZE = 2 * records.LARGEST_METADATA  # what `radar_format` needs to see


def radar_format(head: bytes) -> str | None:
    """What a file that begins like this is: colraw, radar, png, or None."""
    if found := records.recognise(head):
        return found[0].name
    return "png" if scans.is_scan(head) else None


def read_radar_recording(
    path: Path,
    range_resolution: float = 0.0,
    range_offset: float | None = None,
    log: ReadLog | None = None,
) -> Iterator[Chunk] | None:
    """A .colraw or .radar file, gzipped or not, a polar PNG scan, or a folder of or above scans.

    None for anything else, such as a capture. The chunks have no arrival times. All that is
    readable is yielded before RecordingError is raised. `range_resolution` is the metres per bin of
    PNG scans, and `range_offset` the range of their first; 0 and None take the data set's own.
    """
    log = log or ReadLog()
    if path.is_dir():
        files = log.start.context if log.start else _scans_of(path)
        return (
            _read_scans(files, path.resolve(), range_resolution, range_offset, log)
            if files
            else None
        )
    # Looking into a pipe would take its first bytes from whoever reads it next.
    found = radar_format(_head(path)) if path.is_file() else None
    if found == "png":
        return _read_scans([path], path, range_resolution, range_offset, log)
    return _read_file(path, log) if found else None


def read_radar_stream(
    file: IO[bytes],
    name: str,
    range_resolution: float = 0.0,
    head: bytes = b"",
    range_offset: float | None = None,
) -> Iterator[Chunk]:
    """Reads forwards only. `head` is whatever has already been taken from the stream."""
    name = harmless(name)
    with _reading(name):
        head += file.read(max(0, HEAD_SIZE - len(head)))
        if found := records.recognise(head):
            layout, start = found
            yield from records.read_records(file, name, layout, head[start:])
        elif scans.is_scan(head):
            yield from scans.read_scans([(name, file, head)], name, range_resolution, range_offset)
        else:
            raise RecordingError(f"{name} is not a radar recording")


def scans_in(folder: Path) -> list[Path]:
    """The pictures that lie in the folder itself."""
    return [file for file in scans.files_in(folder) if _head(file).startswith(b"\x89PNG")]


def _scans_of(folder: Path) -> list[Path]:
    with _reading(folder):
        files = scans_in(folder)
        if any(scans.is_scan(_head(file)) for file in files):
            return files
        return _scans_below(folder) or files


def _scans_below(top: Path) -> list[Path]:
    for name in SCAN_FOLDERS:
        if (top / name).is_dir() and (files := scans_in(top / name)):
            return files
    scenes = top if top.resolve().name == "radar" else top / "radar"
    return sorted(scenes.rglob(SCENE_PATTERN), key=lambda path: path.name)


def _read_file(path: Path, log: ReadLog) -> Iterator[Chunk]:
    with _reading(path), _open(path) as file:
        head, on_disk = file.read(HEAD_SIZE), getattr(file, "fileobj", file)
        if not (found := records.recognise(head)):
            raise RecordingError(f"{path} is not a radar recording")
        layout, start = found
        entered = log if on_disk is file else None  # gzip cannot be
        for chunk in records.read_records(file, harmless(path.name), layout, head[start:], entered):
            log.position = on_disk.tell()
            yield chunk


def _read_scans(
    paths: list[Path],
    whole: Path,
    range_resolution: float,
    range_offset: float | None,
    log: ReadLog,
) -> Iterator[Chunk]:
    first = latest = log.start.position if log.start else 0

    def opened() -> Iterator[tuple[str, IO[bytes], bytes]]:
        nonlocal latest
        for latest in range(first, len(paths)):
            with _open(paths[latest]) as file:
                yield paths[latest].name, file, file.read(HEAD_SIZE)

    # The scan after the one that is being given has been opened too, for its time.
    log.here, log.context = lambda: max(first, latest - 1), paths
    with _reading(whole):
        name, times = harmless(whole.name), scans.listed_times(paths[0].parent)
        yield from scans.read_scans(opened(), name, range_resolution, range_offset, times, first)


def _open(path: Path) -> IO[bytes]:
    with path.open("rb") as file:
        zipped = file.read(3) == b"\x1f\x8b\x08"
    return cast("IO[bytes]", gzip.open(path)) if zipped else path.open("rb")


def _head(path: Path) -> bytes:
    try:
        with _open(path) as file:
            return file.read(HEAD_SIZE)
    except (OSError, EOFError, zlib.error):
        return b""


@contextmanager
def _reading(name: object) -> Iterator[None]:
    try:
        yield
    except (OSError, EOFError, zlib.error) as error:
        cause = getattr(error, "strerror", None) or error
        raise RecordingError(f"cannot read {name}: {cause}") from error
