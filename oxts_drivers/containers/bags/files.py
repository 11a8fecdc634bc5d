"""A bag as one run of messages, whether it is a file or a folder of them."""

from __future__ import annotations

import os
import re
from pathlib import Path

from oxts_drivers.containers.bags import mcap, ros1, sqlite
from oxts_drivers.containers.bags.compression import ZSTD_MAGIC, Unpacker
from oxts_drivers.containers.bags.topics import Messages, Subscribe, T
from oxts_drivers.containers.log import ReadLog, RecordingError, TooLarge
from oxts_drivers.containers.unpacking import Scratch, limit_for
from oxts_drivers.text import harmless

_STORAGES = {mcap.MAGIC: "mcap", sqlite.MAGIC: "sqlite3", ros1.MAGIC: "ros1 bag"}
_PART = re.compile(r"(.*?)(?:_([0-9]{1,9}))?\.(mcap|db3)(\.zstd)?", re.DOTALL)
_METADATA = "metadata.yaml"


def is_bag(path: Path) -> bool:
    try:
        return bool(_parts(path)[0] if path.is_dir() else _storage(path))
    except OSError:
        return False


def is_of_a_bag(path: Path) -> bool:
    """Whether it is one of the files of the bag that its folder is."""
    return path.name == _METADATA or path in _parts(path.parent)[0]


def bag_size(path: Path) -> int:
    return sum(each.stat().st_size for each in (_parts(path)[0] if path.is_dir() else [path]))


def _can_be_entered(path: Path) -> bool:
    """Whether its middle can be read without unpacking or copying a whole file."""
    files = _parts(path)[0] if path.is_dir() else [path]
    is_plain = all(_storage(each) in ("mcap", "sqlite3") for each in files)
    return is_plain and not any(map(sqlite.journals_of, files))


def bag_messages(path: Path, subscribe: Subscribe[T], log: ReadLog, shown: str) -> Messages[T]:
    """In the order of writing. Raises RecordingError if no file of it can be opened."""
    start = log.start.position if log.start else 0
    try:
        if _can_be_entered(path):
            log.here = lambda: log.position
        if path.is_dir():
            yield from _folder(path, subscribe, log, shown, start)
        else:
            yield from _file(path, subscribe, log, shown, start)
    except OSError as error:
        raise RecordingError(f"cannot read {shown}: {error.strerror or error}") from error


def as_part(name: str) -> tuple[tuple[str, str], str] | None:
    """For a name such as a split bag's files have: what they share, and a safe name like it."""
    journal = next((end for end in sqlite.JOURNALS if name.endswith(end)), "")
    if (match := _PART.fullmatch(name.removesuffix(journal))) is None or match[2] is None:
        return None
    return (match[1], match[3]), f"bag_{int(match[2])}.{match[3]}{match[4] or ''}{journal}"


def _storage(path: Path) -> str:
    if not path.is_file():
        return ""
    with path.open("rb") as file:
        head = file.read(16)
    return next((name for magic, name in _STORAGES.items() if head.startswith(magic)), "")


def _parts(folder: Path) -> tuple[list[Path], list[str]]:
    """Its files in order, if the folder is one bag, and the names of any others."""
    parts: dict[int, Path] = {}
    series, others = set(), []
    # It may hold thousands of scans, and paths are slow to make and sort.
    if not any(map(_PART.fullmatch, os.listdir(folder))):  # noqa: PTH208
        return [], []
    # A file that was being compressed is there twice, and the plain one comes last.
    for path in sorted(folder.iterdir(), reverse=True):
        if path.name.startswith(".") or path.name == _METADATA:
            continue
        if (match := _PART.fullmatch(path.name)) and path.is_file():
            series.add((match[1], match[3], match[2] is None))
            parts[int(match[2] or 0)] = path
        elif not path.name.endswith((*sqlite.JOURNALS, "-shm")):
            others.append(path.name)
    if len(series) != 1:
        return [], []
    # Without metadata, car_1.mcap and car_2.mcap are rather two bags.
    if not ((folder / _METADATA).is_file() or (0 in parts and not others)):
        return [], []
    return [parts[number] for number in sorted(parts)], sorted(others)


def _folder(
    folder: Path, subscribe: Subscribe[T], log: ReadLog, shown: str, start: int
) -> Messages[T]:
    (parts, others), done, refusals = _parts(folder), 0, []
    if others:
        log.notes.append(f"not part of the bag, so not read: {harmless(', '.join(others[:5]))}")
    numbers = [int(match[2] or 0) for path in parts if (match := _PART.fullmatch(path.name))]
    if missing := numbers[-1] - numbers[0] + 1 - len(numbers):
        log.notes.append(f"by their numbers, it lacks {missing} of its files")
    for path in parts:
        size, name = path.stat().st_size, harmless(path.name)
        if done + size < start:
            done += size
            continue
        inner = _PartLog(log, done, size)
        try:
            with Scratch(limit_for(size), f"{shown}/{name}") as scratch:
                plain = path
                with path.open("rb") as file:
                    if file.read(len(ZSTD_MAGIC)) == ZSTD_MAGIC:
                        plain, damage = scratch.decompress(path)
                        if damage and not plain.stat().st_size:
                            raise RecordingError(f"{name} {damage}")
                        if damage:
                            log.skip(f"has a file, {name}, that {damage}", 0)
                inner.size = plain.stat().st_size
                yield from _file(plain, subscribe, inner, name, max(0, start - done))
        except TooLarge:
            raise
        except RecordingError as error:
            refusals.append(str(error))
            log.skip(f"has a file that cannot be read ({error})", size)
        log.container = inner.container or log.container
        log.skipped_bytes += inner.skipped_bytes
        done += size
    if len(refusals) == len(parts):
        raise RecordingError(f"{shown}/{refusals[0]}")


class _PartLog(ReadLog):
    """Of one file, whose progress is a share of the folder's."""

    def __init__(self, whole: ReadLog, start: int, size_on_disk: int) -> None:
        self._whole, self._start, self._size_on_disk = whole, start, size_on_disk
        super().__init__(damage=whole.damage, notes=whole.notes)

    def __setattr__(self, name: str, value: object) -> None:
        super().__setattr__(name, value)
        if name == "position" and self.size:
            self._whole.position = self._start + self.position * self._size_on_disk // self.size


def _file(path: Path, subscribe: Subscribe[T], log: ReadLog, shown: str, start: int) -> Messages[T]:
    log.container = _storage(path)
    if not log.container:
        raise RecordingError(f"{shown} is {'not a bag' if path.stat().st_size else 'empty'}")
    if log.container == "sqlite3":
        yield from sqlite.sqlite_messages(path, subscribe, log, shown, start)
        return
    unpacker = Unpacker(limit_for(path.stat().st_size), shown)
    with path.open("rb") as file:
        storage = mcap.McapReader if log.container == "mcap" else ros1.Ros1Reader
        reader = storage(file, subscribe, unpacker, log)
        yield from (
            reader.messages(start) if isinstance(reader, mcap.McapReader) else reader.messages()
        )
    if not reader.is_closed:
        log.notes.append("its recorder did not close it, so the last messages may be missing")
