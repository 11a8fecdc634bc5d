"""Our own `packets`."""

from __future__ import annotations

import struct
from collections.abc import Sequence

import numpy as np

from oxts_drivers.containers import ReadLog
from oxts_drivers.containers.bags.topics import Gatherer, Topic
from oxts_drivers.links.chunk import Chunk
from oxts_drivers.recordings.bags.bundling import Bundler
from oxts_drivers.recordings.bags.fields import DAMAGE, MISFIT, Fields
from oxts_drivers.recordings.bags.translator import Feed, Translator
from oxts_drivers.recordings.devices import UnknownFlow
from oxts_drivers.recordings.request import Request
from oxts_drivers.text import harmless

_STAMP_END = 12
_MOST_SENDERS = 64
_RUN, _SMALL = 1024, 2048  # so many messages of up to so many bytes are checked at once


class Packets(Translator, Gatherer):
    def __init__(self, topic: Topic, request: Request, log: ReadLog) -> None:
        super().__init__(topic, request, log)
        self._unknown, self._bundler = UnknownFlow(), Bundler()
        self._is_wanted = True
        self._count = self._lost = 0
        self._expected: dict[str, int] = {}  # the next sequence number, of other senders
        self._next = -1  # and of the latest
        # The frame and the sender seldom change, and then nor does the place of any field.
        self._names = b"\xff" * 8  # which begins no message
        self._sender, self._layout = "", struct.Struct("")
        self._head = np.dtype([])  # the same for many messages at once
        self._held: list[bytes] = []

    def feed_for(self, topic: Topic) -> Feed | None:
        if topic.encoding != "cdr":
            return None
        return self if self._request.bundled else self._feed

    def finish(self) -> Sequence[Chunk]:
        chunks, label = self._release(), self.stream.label
        if self._lost:
            some = "1 message" if self._lost == 1 else f"{self._lost} messages"
            self._log.notes.append(f"the recorder lost {some} of {label}, which the driver had")
        if self._count and not self.stream.kind:
            self._log.notes.append(f"{label} holds no known device's data")
        return [*chunks, *self._bundler.flush()]

    def gather(self, messages: Sequence[bytes]) -> bool:
        if are_small := max(map(len, messages), default=_SMALL) < _SMALL:
            self._held += messages
        return are_small

    def __call__(self, time_ns: int, data: bytes) -> Sequence[Chunk]:
        if not ((held := self._held) or self._bundler.first):
            return self._feed(time_ns, data)
        held.append(data)
        return () if len(held) < _RUN and len(data) < _SMALL else self._release()

    def _release(self) -> Sequence[Chunk]:
        held, self._held, chunks = self._held, [], list[Chunk]()
        for number, data in enumerate(held):
            # The first may have to begin the bundle.
            if (
                number < min(2, len(held) - 1)
                and (run := self._continue_with(held[number:])) is not None
            ):
                return [*chunks, *run]
            try:
                chunks += self._feed(0, data)
            except DAMAGE:
                self._log.skip(MISFIT, len(data))
        return chunks

    def _continue_with(self, run: list[bytes]) -> Sequence[Chunk] | None:
        """Does what `_feed` would, if it would add each to the bundle. Otherwise does nothing."""
        first, start, count = self._bundler.first, self._layout.size, len(run)
        if not first or first.sender is not self._sender:
            return None
        lengths = np.fromiter(map(len, run), np.int64, count)
        if (shortest := lengths.min()) < start:
            return None
        is_even = shortest == lengths.max()
        joined = b"".join(run if is_even else [data[:start] for data in run])
        heads = np.ndarray(count, self._head, joined, strides=len(joined) // count)
        sizes = heads["size"].astype(np.int64)
        if not (
            heads["names"].tobytes() == self._names * count
            and heads["sequence"].tolist() == list(range(self._next, self._next + count))
            and (heads["datagram"] == first.datagram).all()
            and not heads["broken"].any()
            and not ((lengths - start - sizes) >> 2).any()
        ):
            return None
        self._next += count
        if is_even and 0 < sizes.min() == sizes.max():
            pieces = np.ndarray(count, f"V{sizes[0]}", joined, start, heads.strides).tolist()
        else:
            ends = (start + sizes).tolist()
            pieces = [data[start:end] for data, end in zip(run, ends, strict=True)]
        stamps_ns = heads["seconds"].astype(np.int64) * 1_000_000_000 + heads["nanoseconds"]
        return self._bundler.extend(pieces, stamps_ns.tolist(), int(sizes.sum()))

    def _feed(self, _time_ns: int, data: bytes) -> Sequence[Chunk]:
        if not self._is_wanted:
            return ()
        if not data.startswith(self._names, _STAMP_END):
            self._learn_layout(data)
        seconds, nanoseconds, sequence, datagram, broken, size = self._layout.unpack_from(data)
        start = self._layout.size
        if not 0 <= len(data) - start - size < 4:
            raise ValueError("its length is wrong")
        if sequence != self._next:
            broken |= self._is_break(sequence, datagram)
        self._next = sequence + 1
        content, stamp_ns = data[start : start + size], seconds * 1_000_000_000 + nanoseconds
        first = self._bundler.first
        if first and not broken and first.datagram is datagram and first.sender is self._sender:
            return self._bundler.add(content, stamp_ns)
        chunk = Chunk(content, stamp_ns or None, self._sender, datagram, broken, None, self.stream)
        if not self.stream.kind:
            return self._recognise(chunk)
        return self._bundler.start(chunk) if self._request.bundled else (chunk,)

    def _learn_layout(self, data: bytes) -> None:
        fields = Fields(data)
        fields.at = _STAMP_END
        self._log.frames.setdefault(self.stream.label, fields.text())
        sender, end = harmless(fields.text()), fields.at
        sequence = fields.integer("Q")
        # One node counts on when its device moves. Two that share the topic count by themselves.
        if sender != self._sender and sequence != self._next >= 0:
            if len(self._expected) < _MOST_SENDERS:
                self._expected[self._sender] = self._next
            self._next = self._expected.pop(sender, -1)
        self._sender, self._names = sender, data[_STAMP_END:end]
        self._layout = struct.Struct(f"{fields.order}4xiI{fields.at - 8 - _STAMP_END}xQ??2xI")
        names = ("seconds", "nanoseconds", "names", "sequence", "datagram", "broken", "size")
        codes = ("i4", "u4", f"V{end - _STAMP_END}", "u8", "u1", "u1", "u4")
        offsets = (4, 8, _STAMP_END, fields.at - 8, fields.at, fields.at + 1, fields.at + 4)
        formats = [fields.order + code for code in codes]
        self._head = np.dtype({"names": names, "formats": formats, "offsets": offsets})

    def _is_break(self, sequence: int, datagram: bool) -> bool:
        """A bag may begin anywhere, and the count goes back when a node starts again."""
        if (expected := self._next) < 0:
            return False
        self._lost += max(0, sequence - expected)
        # A datagram stands alone, so one that the recorder lost is like one that the network lost.
        return sequence < expected or (sequence > expected and not datagram)

    def _recognise(self, chunk: Chunk) -> Sequence[Chunk]:
        self._count += 1
        if (kind := self._unknown.kind_after(chunk)) is None:
            return ()
        self.stream = self.stream._replace(kind=kind)
        self._is_wanted = self._request.kind in ("", kind)
        return [each._replace(stream=self.stream) for each in self._unknown.backlog]
