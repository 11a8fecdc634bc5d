"""A temporary file of chunks, for recordings that cannot be entered midway where they lie."""

from __future__ import annotations

import marshal
import os
import shutil
import tempfile
import weakref

# A chunk's data, arrival time, and whether it is a datagram and follows a break.
Piece = tuple[bytes, int | None, bool, bool]

_USUAL_FOLDER = "/var/tmp"  # /tmp may be in memory
_LARGEST_SHARE = 0.8  # of the room that is free at first


class Copies:
    """The file has no name, so it is gone however the program ends."""

    def __init__(self) -> None:
        is_usual = "TMPDIR" not in os.environ and os.access(_USUAL_FOLDER, os.W_OK)
        self.folder = _USUAL_FOLDER if is_usual else tempfile.gettempdir()
        self._file = tempfile.TemporaryFile(buffering=0, dir=self.folder)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._room = _LARGEST_SHARE * shutil.disk_usage(self.folder).free
        self._size = 0
        self.is_full = False

    def add(self, pieces: list[Piece]) -> int | None:
        """Returns where they lie, or None if there is no room."""
        body = marshal.dumps(pieces)
        record, at = len(body).to_bytes(4, "little") + body, self._size
        self.is_full |= at + len(record) > self._room
        try:
            self._file.seek(at)
            self.is_full = self.is_full or self._file.write(record) != len(record)
        except OSError:
            self.is_full = True
        if self.is_full:
            return None
        self._size += len(record)
        return at

    def read(self, at: int) -> list[Piece]:
        self._file.seek(at)
        size = int.from_bytes(self._file.read(4), "little")
        pieces: list[Piece] = marshal.loads(self._file.read(size))
        return pieces
