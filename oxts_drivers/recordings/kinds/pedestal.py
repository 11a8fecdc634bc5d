"""What an RCP8 sends."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from oxts_drivers.links.chunk import Chunk
from oxts_drivers.protocols import rcp8
from oxts_drivers.protocols.gps_time import MILLISECOND
from oxts_drivers.protocols.rcp8 import network
from oxts_drivers.recordings import columns
from oxts_drivers.recordings.columns import DEGREES, EventTable
from oxts_drivers.recordings.reader import Columns, Kind, Reader, Timed
from oxts_drivers.recordings.summary import Summary, Timeline

_UNTIMED_INTERVAL_NS = 100 * MILLISECOND  # for playing RCV01, which has no counter
_PLATFORM_UNITS = {"altitude": ("_m", 1.0), "velocity": ("_mps", 1.0), "rate": ("_degps", DEGREES)}


class _Events(Reader[Timed]):
    """A status's UTC is the latest time packet's, carried on by the counter or arrival times."""

    def __init__(self) -> None:
        super().__init__()
        self._decoder, self._counter = rcp8.Decoder(), rcp8.MillisecondCounter()
        self._timeline, self._span = Timeline(slack=2.5), Timeline()
        self._latest: rcp8.Status | None = None
        self._elapsed_ns: int | None = None
        self._status_arrival_ns = 0
        self._utc_at_zero_ns: int | None = None
        self._first_status_ns: int | None = None
        self._conditions: tuple[str, ...] = ()  # some make the platform's values invalid

    def flush(self) -> list[Timed]:
        self._decoder.flush()
        self._elapsed_ns = self._utc_at_zero_ns = None
        return []

    def _decode(self, chunk: Chunk) -> list[Timed]:
        return [self._timed(event) for event in self._decoder.feed(chunk.data, chunk.datagram)]

    def _timed(self, event: rcp8.Event) -> Timed:
        if isinstance(event, rcp8.Time):
            if self._elapsed_ns is not None:
                since_status_ns = (self._arrival_ns or 0) - self._status_arrival_ns
                self._utc_at_zero_ns = event.utc_ns - since_status_ns - self._elapsed_ns
                self._first_status_ns = self._first_status_ns or self._utc_at_zero_ns
            self._span.add(event.utc_ns)
            self._compare_clocks(event.utc_ns)
            return Timed(event.utc_ns, event, self._arrival_ns, self._elapsed_ns)
        if isinstance(event, rcp8.Bite) and event.kind is rcp8.BiteKind.INTERNAL:
            self._conditions = event.conditions
        if isinstance(event, rcp8.Status):
            if event.platform:
                event = event._replace(platform=event.platform.without(self._conditions))
            self._advance(event)
        utc_ns = None
        if self._utc_at_zero_ns is not None and self._elapsed_ns is not None:
            utc_ns = self._utc_at_zero_ns + self._elapsed_ns
            self._span.add(utc_ns)
        return Timed(utc_ns, event, self._arrival_ns, self._elapsed_ns)

    def _advance(self, status: rcp8.Status) -> None:
        self._latest, arrival_ns = status, self._arrival_ns
        if status.milliseconds is not None:
            self._elapsed_ns = self._counter.unwrap(status.milliseconds, arrival_ns) * MILLISECOND
        elif arrival_ns is not None and self._first_arrival_ns is not None:
            self._elapsed_ns = arrival_ns - self._first_arrival_ns
        else:
            self._elapsed_ns = None
            return
        self._timeline.add(self._elapsed_ns)
        self._status_arrival_ns = arrival_ns or 0

    def _describe(self, summary: Summary) -> None:
        decoder, span = self._decoder, Summary()
        summary.format = decoder.status_format.name if decoder.status_format else None
        summary.packets, summary.rejected = decoder.packets, decoder.rejected
        summary.skipped_bytes = decoder.skipped_bytes
        self._timeline.describe(summary, is_utc=False)
        self._span.describe(span)
        summary.start_utc_ns, summary.end_utc_ns = span.start_utc_ns, span.end_utc_ns
        summary.start_utc_ns = self._first_status_ns or summary.start_utc_ns
        if self._latest:
            flags = self._latest.flags
            servos = "servos on" if flags.servo_power else "servos off"
            summary.state = "shutdown" if flags.shutdown else servos
            summary.details.update(
                azimuth_deg=self._latest.azimuth * DEGREES,
                elevation_deg=self._latest.elevation * DEGREES,
                local_mode=bool(flags.local_mode),
            )


def _times(batch: list[Timed]) -> Columns:
    return {
        "elapsed_s": columns.seconds([timed.elapsed_ns for timed in batch]),
        "utc": columns.times([timed.utc_ns for timed in batch]),
        "arrival_utc": columns.times([timed.arrival_ns for timed in batch]),
    }


def _state_columns(batch: list[Timed]) -> Columns:
    statuses: list[rcp8.Status] = [timed.event for timed in batch]
    table = _times(batch)
    for name in ("azimuth", "elevation", "azimuth_rate", "elevation_rate"):
        suffix = "_degps" if name.endswith("rate") else "_deg"
        table[name + suffix] = np.array([getattr(status, name) for status in statuses]) * DEGREES
    table.update(columns.record_columns([status.flags for status in statuses]))
    platforms = np.array([status.platform or rcp8.Platform() for status in statuses])
    for name, values in zip(rcp8.Platform._fields, platforms.T, strict=True):
        suffix, factor = _PLATFORM_UNITS.get(name.rpartition("_")[2], ("_deg", DEGREES))
        table[f"platform_{name}{suffix}"] = values * factor
    return table


def _bite_columns(batch: list[Timed]) -> Columns:
    bites: list[rcp8.Bite] = [timed.event for timed in batch]
    return {
        **_times(batch),
        "kind": np.array([bite.kind.name.lower() for bite in bites], object),
        "unit": columns.integers([bite.unit for bite in bites]),
        "shutdown_causes": np.array([" ".join(bite.shutdown_causes) for bite in bites], object),
        "conditions": np.array([" ".join(bite.conditions) for bite in bites], object),
        "data_hex": np.array([bite.data.hex(" ") for bite in bites], object),
    }


def _paced(stream: Iterable[bytes]) -> Iterator[tuple[int, bytes]]:
    framer, reader, time_ns = rcp8.Framer(), _Events(), 0
    for data in stream:
        for packet in framer.feed(data):
            for timed in reader.feed(Chunk(packet, None, "")):
                if isinstance(timed.event, rcp8.Status):
                    guessed_ns = time_ns + _UNTIMED_INTERVAL_NS
                    time_ns = guessed_ns if timed.elapsed_ns is None else timed.elapsed_ns
            yield time_ns, packet


def _replayed(datagram: bytes, as_stream: bool) -> bytes:
    """Never a host's commands, which an RCP8 that heard them would obey."""
    messages, _ = network.split_datagram(datagram)
    if not (messages or network.has_header(datagram)):
        return datagram
    if as_stream:
        return b"".join(each.packet for each in messages if each.is_decodable)
    return b"".join(each.whole for each in messages if each.from_rcp8)


def _addressed(sample: bytes) -> str:
    messages, _ = network.split_datagram(sample)
    return "" if all(each.from_rcp8 for each in messages) else "commands to an RCP8"


KIND = Kind(
    name="pedestal",
    recognises=rcp8.looks_like_rcp8,
    events=_Events,
    survey=_Events,
    tables={
        "state": lambda: EventTable(_Events(), rcp8.Status, _state_columns),
        "bite": lambda: EventTable(_Events(), rcp8.Bite, _bite_columns),
    },
    paced=_paced,
    replayed=_replayed,
    formats=("RCP8",),
    precedence=4,  # last, since its packets have no checksum
    addressed=_addressed,
    may_repeat=rcp8.may_repeat,
)
