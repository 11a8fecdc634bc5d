"""rosbag2's sqlite3 storage."""

from __future__ import annotations

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from oxts_drivers.containers.bags.sqlite_pages import Pages
from oxts_drivers.containers.bags.topics import Messages, Subscribe, T, topic_of
from oxts_drivers.containers.log import ReadLog, RecordingError

MAGIC = b"SQLite format 3\0"
JOURNALS = ("-wal", "-journal")  # beside a database that was not closed
_STEP = 1 << 17  # bytes, by which the log's position moves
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
            shown_at, step = 0, (last or 0) * _STEP // size
            for row, number, time_ns, data in rows:
                if type(data) is bytes and type(time_ns) is int and number in subscribers:
                    latest = row
                    yield subscribers[number], time_ns, data
                else:
                    log.skip("has a damaged message", 0)
                if latest > shown_at + step:
                    shown_at, log.position = latest, size * latest // (last or 1)
            return
        except _ERRORS:
            pass
    with path.open("rb") as file:
        pages = Pages(file)
        for number, time_ns, data in pages.messages_after(latest):
            if number in subscribers:
                yield subscribers[number], time_ns, data
        log.skip("is cut or damaged, so its pages were searched for messages", pages.skipped_bytes)
