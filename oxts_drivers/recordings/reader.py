"""What an adapter gives the tools for its kind of device."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

from numpy.typing import NDArray

from oxts_drivers.containers import ReadLog
from oxts_drivers.links.chunk import Chunk, Stream, unbundled
from oxts_drivers.recordings.store import Store
from oxts_drivers.recordings.summary import Summary

T = TypeVar("T")

Columns = dict[str, NDArray[Any]]
# Is fed a device's chunks, and returns those of the devices whose packets it wraps.
Unwrap = Callable[[Chunk], list[tuple[Stream, Chunk]]]


class Timed(NamedTuple):
    utc_ns: int | None
    event: Any
    # For devices that may have no UTC.
    arrival_ns: int | None = None
    elapsed_ns: int | None = None


class Standing(NamedTuple):
    """How far a reader has come."""

    utc_ns: int | None = None
    preamble: bytes = b""  # what a decoder that began here would need from earlier


class Reader(ABC, Generic[T]):
    """Is fed one device's chunks, returns what it makes of them, and keeps a summary."""

    def __init__(self) -> None:
        self._bytes = 0
        self._first_arrival_ns: int | None = None
        self._arrival_ns: int | None = None
        self._clock_offset_ns: int | None = None

    def feed(self, chunk: Chunk) -> list[T]:
        if chunk.bundle and not self._takes_whole(chunk):
            return [result for each in unbundled(chunk) for result in self.feed(each)]
        held = self.flush() if chunk.after_break else []
        self._bytes += len(chunk.data)
        if not self._first_arrival_ns:
            bundle = chunk.bundle
            self._first_arrival_ns = bundle.arrivals_ns[0] if bundle else chunk.arrival_ns
        self._arrival_ns = chunk.arrival_ns
        return held + self._decode(chunk)

    def read(self, chunks: Iterable[Chunk]) -> Iterator[T]:
        for chunk in chunks:
            yield from self.feed(chunk)
        yield from self.flush()

    def use_store(self, store: Store) -> None:
        """All rows will be gathered there, so a quick reader may place its columns early."""

    def standing(self) -> Standing:
        """Only the survey of a bulky kind, or of one with a preamble, need tell it."""
        return Standing()

    def summary(self) -> Summary:
        summary = Summary(
            bytes=self._bytes,
            first_arrival_ns=self._first_arrival_ns,
            last_arrival_ns=self._arrival_ns,
        )
        self._describe(summary)
        if 2 * (summary.skipped_bytes or 0) > summary.bytes:
            share = (summary.skipped_bytes or 0) / summary.bytes
            summary.warnings.append(
                f"most of it ({share:.0%}) was skipped as not {summary.format or 'packets'}, so it "
                "is badly damaged or another kind of file, and the rest may mislead"
            )
        if self._clock_offset_ns is not None:
            summary.clock_offset_s = self._clock_offset_ns / 1e9
        return summary

    def _takes_whole(self, chunk: Chunk) -> bool:
        """Whether `_decode` can take this bundle at once, rather than piece by piece."""
        return False

    def _compare_clocks(self, utc_ns: int) -> None:
        if self._arrival_ns is not None:
            self._clock_offset_ns = self._arrival_ns - utc_ns

    @abstractmethod
    def flush(self) -> list[T]:
        """The stream has ended or broken: returns whatever was held back."""

    @abstractmethod
    def _decode(self, chunk: Chunk) -> list[T]: ...

    @abstractmethod
    def _describe(self, summary: Summary) -> None: ...


class Announcement(NamedTuple):
    """A device says where it is, without sending its data."""

    what: str
    facts: Mapping[str, object]
    source: str  # for its node


def no_prelude(_summary: Summary, _range_resolution: float, **_more: float) -> bytes:
    return b""


class Kind(NamedTuple):
    name: str  # also its node's default namespace
    recognises: Callable[[bytes], bool]
    events: Callable[[], Reader[Timed]]
    survey: Callable[[], Reader[Any]]  # the quickest way to a summary
    tables: Mapping[str, Callable[..., Reader[Columns]]]  # the first is the default
    # Cuts a stream into whole packets, each with its time on any steady clock.
    paced: Callable[[Iterable[bytes]], Iterator[tuple[int, bytes]]]
    # What must be assumed to have come before these bytes, given the user's range resolution,
    # and `range_offset` by name if there is one.
    prelude: Callable[..., bytes] = no_prelude
    # What to play of a captured datagram, given whether it goes into a byte stream.
    replayed: Callable[[bytes, bool], bytes] = lambda datagram, _as_stream: datagram
    chunk_size: int = 256  # bytes of a raw file in a `packets` message, as its node reads them
    # Parameters whose defaults differ in a bag with no vehicle file.
    bag_defaults: Mapping[str, Any] = {}
    formats: tuple[str, ...] = ()  # as users know them
    # Kinds are asked in this order whether they recognise some bytes.
    precedence: int = 0
    # Opens a file or folder of a form that only this kind has, given the user's range resolution
    # and offset, and names that form in the log. None for any other.
    own_files: Callable[[Path, float, float | None, ReadLog], Iterator[Chunk] | None] = lambda *_: (
        None
    )
    unwrapper: Callable[[], Unwrap] | None = None
    # For a table whose rows come from packets of one size: that size, to reserve room by.
    bytes_per_row: Mapping[str, int] = {}
    # For `oxts doctor`: what to do about a state, and what a host that talks to one is sending.
    next_steps: Mapping[str, str] = {}
    addressed: Callable[[bytes], str] = lambda _sample: ""
    # Whether the device itself may send this datagram again unchanged, so that it is no copy.
    may_repeat: Callable[[bytes], bool] = lambda _datagram: False
    # And what a datagram announces, given its sender.
    announced: Callable[[bytes, str], Announcement | None] = lambda *_: None
    # The node's parameters that its tables and plot heed. They are then given `settings` by name.
    tunable: tuple[str, ...] = ()
    # For `convert --scans`: is given chunks, a new folder, the form, where remarks go, and a test
    # of whether a time is wanted.
    write_scans: (
        Callable[[Iterable[Chunk], Path, str, Callable[[str], object], Callable[[int], bool]], int]
        | None
    ) = None
    is_paced_by_utc: bool = False  # the times of `paced` are the device's own
    # Which lasting state a packet sets, if any. The latest of each is played before a window.
    state_in: Callable[[bytes], Hashable | None] = lambda _packet: None
    # The numbers that `--target` chooses from. Its first table and plot are then given `targets`.
    targets_in: Callable[[Summary], Iterable[int]] | None = None
    # Tables that `convert` leaves out if another device has one of the name, which keeps the file.
    minor_tables: tuple[str, ...] = ()
    # Samples, at the device's rate, after which a decoder that began midway knows its state.
    # 0: it never does.
    lead_in: int = 0
    is_bulky: bool = False  # it sends too much to be copied without need
