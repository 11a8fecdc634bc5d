"""Cuts a byte stream into frames.

There is no checksum, so the signature is the only evidence. A frame with a signature inside it has
lost bytes or has a false length: it is rejected, and the frames that it would swallow are kept.
"""

from __future__ import annotations

import struct

from oxts_drivers.protocols.navtech.ids import SENT_BY_RADAR

SIGNATURE = bytes.fromhex("0001030307070f0f1f1f3f3f7f7ffefe")
LARGEST_PAYLOAD = 999_999  # as in Navtech's own client
_VERSION = 1
_ID_AT = 17
_HEADER = struct.Struct(">16sBBI")
HEADER_SIZE = _HEADER.size

Frame = tuple[int, bytes]  # message id, payload
Run = tuple[int, int, memoryview]  # message id, the size of each frame, whole frames end to end


def frame(message_id: int, payload: bytes = b"") -> bytes:
    if len(payload) > LARGEST_PAYLOAD:
        raise ValueError(f"a message holds at most {LARGEST_PAYLOAD} bytes, not {len(payload)}")
    return _HEADER.pack(SIGNATURE, _VERSION, message_id, len(payload)) + payload


def frame_size(data: bytes, start: int = 0) -> int | None:
    """The whole size of the frame whose header is there, or None if there is no valid header."""
    if len(data) - start < HEADER_SIZE:
        return None
    signature, version, _, size = _HEADER.unpack_from(data, start)
    valid = signature == SIGNATURE and version == _VERSION and size <= LARGEST_PAYLOAD
    return HEADER_SIZE + size if valid else None


def looks_like_navtech(data: bytes) -> bool:
    """Whether these bytes hold, anywhere, the header of a message that only a radar sends."""
    start = data.find(SIGNATURE)
    while start >= 0 and not (frame_size(data, start) and data[start + _ID_AT] in SENT_BY_RADAR):
        start = data.find(SIGNATURE, start + 1)
    return start >= 0


def payloads(run: Run) -> list[bytes]:
    _, size, frames = run
    return [bytes(frames[at + HEADER_SIZE : at + size]) for at in range(0, len(frames), size)]


def _end_of_run(data: bytes, start: int, size: int) -> int:
    """Past the frames that have the header at `start`, and that each end at a signature.

    The last may instead be whole, with none inside it.
    """
    header, end = data[start : start + HEADER_SIZE], start + size
    while data.startswith(header, end):
        end += size
    is_intact = data.startswith(SIGNATURE, end) or (
        end <= len(data) and data.find(SIGNATURE, end - size + 1, end + len(SIGNATURE)) < 0
    )
    return end if is_intact else end - size


class Framer:
    """Holds one unfinished frame at most. The cost per byte does not grow with small feeds."""

    def __init__(self) -> None:
        self.rejected = 0  # stretches of damage
        self.skipped_bytes = 0  # in those
        self._held = bytearray()
        self._needed = self._usual_size = 0
        self._damaged = False

    @property
    def unfinished(self) -> int:
        """How many of the latest bytes wait for the rest of their frame."""
        return len(self._held)

    def feed(self, data: bytes) -> list[Frame]:
        return [(run[0], payload) for run in self.feed_runs(data) for payload in payloads(run)]

    def feed_runs(self, data: bytes) -> list[Run]:
        """Frames with the same header come together, and are not copied."""
        if not (held := self._held):
            return self._cut(data, 0)
        rest = self._needed - len(held)
        if rest > 0 and data.startswith(SIGNATURE, rest):
            # Only the frame that was begun need be joined up, with the signature that ends it.
            joined = rest + len(SIGNATURE)
            runs = self._cut(b"".join((held, data[:joined])), 0)
            if self._held == SIGNATURE:
                return runs + self._cut(data, rest)
            return runs + self._cut(b"".join((self._held, data[joined:])), 0)
        searched = max(1, len(held) - len(SIGNATURE))
        held += data
        if len(held) < self._needed and held.find(SIGNATURE, searched) < 0:
            return []
        return self._cut(bytes(held), 0)

    def _cut(self, data: bytes, start: int) -> list[Run]:
        runs, view, self._needed = [], memoryview(data), 0
        while len(data) - start >= HEADER_SIZE:
            size = frame_size(data, start)
            # Searching is slow, and a frame of the usual size that ends at a header needs none.
            if size == self._usual_size and data.startswith(SIGNATURE, start + self._usual_size):
                following = _end_of_run(data, start, self._usual_size)
                runs.append((data[start + _ID_AT], self._usual_size, view[start:following]))
                start, self._damaged = following, False
                continue
            following = data.find(SIGNATURE, start + 1)
            if size is None or 0 <= following < start + size:
                end = following if following >= 0 else len(data) - len(SIGNATURE) + 1
                self._reject(end - start)
                start = end
            elif start + size > len(data):
                self._needed = size
                break
            else:
                runs.append((data[start + _ID_AT], size, view[start : start + size]))
                start += size
                self._damaged, self._usual_size = False, size
        self._held = bytearray(view[start:])
        return runs

    def flush(self) -> None:
        """The stream has ended or broken."""
        if self._held:
            self._reject(len(self._held))
        self._held, self._needed, self._damaged = bytearray(), 0, False

    def _reject(self, size: int) -> None:
        self.skipped_bytes += size
        self.rejected += not self._damaged
        self._damaged = True
