"""rosbag2's sqlite3 storage."""

from __future__ import annotations

import shutil
import sqlite3
from collections.abc import Mapping
from contextlib import closing
from operator import itemgetter
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from oxts_drivers.containers.bags.compression import ZSTD_MAGIC
from oxts_drivers.containers.bags.sqlite_pages import Pages
from oxts_drivers.containers.bags.topics import Gatherer, Messages, Subscribe, T, topic_of
from oxts_drivers.containers.log import ReadLog, RecordingError

MAGIC = b"SQLite format 3\0"
JOURNALS = ("-wal", "-journal")  # beside a database that was not closed
_STEP, _MOST_ROWS = 1 << 17, 1024  # bytes and rows that are fetched at once
_ERRORS = (sqlite3.Error, UnicodeDecodeError, MemoryError)  # all can come of damage


def sqlite_messages(
    path: Path, subscribe: Subscribe[T], log: ReadLog, shown: str, start: int = 0
) -> Messages[T]:
    """`start` is in bytes, and leaves out that share of the rows."""
    if journals := journals_of(path):
        return _journalled(path, journals, subscribe, log, shown)
    return _messages(path, "?immutable=1", subscribe, log, shown, start)


def journals_of(path: Path) -> list[str]:
    return [end for end in JOURNALS if _has_content(Path(f"{path}{end}"))]


def _journalled(
    path: Path, journals: list[str], subscribe: Subscribe[T], log: ReadLog, shown: str
) -> Messages[T]:
    with TemporaryDirectory(prefix="oxts-") as folder:  # SQLite writes as it takes a journal in
        for end in ("", *journals):
            shutil.copyfile(f"{path}{end}", f"{folder}/bag{end}")
        yield from _messages(Path(folder, "bag"), "", subscribe, log, shown)


def _has_content(path: Path) -> bool:
    return path.is_file() and path.stat().st_size > 0


def _messages(
    path: Path, options: str, subscribe: Subscribe[T], log: ReadLog, shown: str, start: int = 0
) -> Messages[T]:
    subscribers: dict[object, T] = {}
    latest, size = 0, path.stat().st_size
    uri = path.absolute().as_uri() + options
    with closing(sqlite3.connect(uri, uri=True, check_same_thread=False)) as database:
        database.text_factory = bytes
        try:
            database.execute("PRAGMA writable_schema = ON")  # or one that is cut does not open
            # A view could compute for ever.
            tables = database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")
            if not {(b"topics",), (b"messages",)} <= set(tables):
                raise RecordingError(f"{shown} is an SQLite database, but not a ROS bag")
            query = "SELECT id, name, type, serialization_format FROM topics"
            for number, *texts in database.execute(query).fetchall():
                is_sound = type(number) is int and all(type(each) is bytes for each in texts)
                if is_sound and (subscriber := subscribe(topic_of(*texts))) is not None:
                    subscribers[number] = subscriber
        except _ERRORS as error:
            raise RecordingError(f"{shown} is an SQLite database with no list of topics") from error
        if not subscribers:
            return
        try:
            if size % database.execute("PRAGMA page_size").fetchone()[0]:
                raise sqlite3.DatabaseError  # it would take the rest of the last page for zeros
            (last,) = database.execute("SELECT max(rowid) FROM messages").fetchone()
            latest = (last or 0) * start // size
            later = f"rowid > {latest} AND " if latest else ""
            rows = database.execute(
                "SELECT rowid, topic_id, timestamp, data FROM messages NOT INDEXED "
                f"WHERE {later}(topic_id IN ({', '.join(map(str, subscribers))}) "
                "OR typeof(topic_id) = 'null') ORDER BY rowid"  # as a row of zeros reads
            )
            count = min((last or 0) * _STEP // size + 1, _MOST_ROWS)
            while batch := rows.fetchmany(max(count, 1)):
                for _, number, time_ns, data in _not_gathered(batch, subscribers):
                    if type(data) is bytes and type(time_ns) is int and number in subscribers:
                        yield subscribers[number], time_ns, data
                    else:
                        log.skip("has a damaged message", 0)
                sound = (row[0] for row in reversed(batch) if row[1] in subscribers)
                latest = next(sound, latest)
                log.position = size * latest // (last or 1)
            return
        except _ERRORS:
            pass
    with path.open("rb") as file:
        pages = Pages(file)
        for number, time_ns, data in pages.messages_after(latest):
            if number in subscribers:
                yield subscribers[number], time_ns, data
        log.skip("is cut or damaged, so its pages were searched for messages", pages.skipped_bytes)


def _not_gathered(rows: list[Any], subscribers: Mapping[object, object]) -> list[Any]:
    """The rest, after each `Gatherer` has been given all but its last. That costs far less."""
    for number in (numbers := set(map(itemgetter(1), rows))):
        gatherer = subscribers.get(number)
        if isinstance(gatherer, Gatherer) and [*subscribers.values()].count(gatherer) == 1:
            own = [row for row in rows if row[1] == number] if len(numbers) > 1 else rows
            data = list(map(itemgetter(3), own))
            if set(map(type, data)) != {bytes} or ZSTD_MAGIC in (data[0][:4], data[-1][:4]):
                continue
            if gatherer.gather(data[:-1]):
                rows = ([] if own is rows else [row for row in rows if row[1] != number]) + own[-1:]
    return rows
