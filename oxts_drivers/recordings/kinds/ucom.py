"""UCOM, as the INS's other format."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import chain
from typing import Any, TypeVar

import numpy as np

from oxts_drivers.links.chunk import Chunk
from oxts_drivers.protocols import ncom, ucom
from oxts_drivers.protocols.gps_time import SECOND
from oxts_drivers.protocols.ucom.advice import missing_messages, unreadable
from oxts_drivers.protocols.ucom.events import TRIGGERS
from oxts_drivers.protocols.ucom.framing import HEADER
from oxts_drivers.recordings import columns
from oxts_drivers.recordings.reader import Columns, Reader, Timed
from oxts_drivers.recordings.spans import Spans
from oxts_drivers.recordings.store import Store
from oxts_drivers.recordings.summary import Summary, Timeline, shares, words

T = TypeVar("T")

_PIECE = 1 << 16  # of a long chunk, so that its packets are not all held at once
_LONGEST_STEP_NS = 60 * SECOND


class Events(Reader[Timed]):
    def __init__(self) -> None:
        super().__init__()
        self._decoder = ucom.Decoder()
        self._timeline = Timeline()  # of the unit's steady clock, which every solution has
        self._span: list[int] = []  # the earliest and latest UTC
        self._spans = Spans()
        self._untimed = 0  # positions
        self._modes: Counter[int | None] = Counter()
        self._states: Counter[int | None] = Counter()

    def flush(self) -> list[Timed]:
        return self._timed(self._decoder.flush(self._arrival_ns))

    def _decode(self, chunk: Chunk) -> list[Timed]:
        decoder, data = self._decoder, chunk.data
        if chunk.definitions:
            decoder.define(chunk.definitions)
        if chunk.datagram:
            return self._timed(decoder.feed_datagram(data, chunk.arrival_ns))
        pieces = (data[at : at + _PIECE] for at in range(0, len(data), _PIECE))
        return [t for piece in pieces for t in self._timed(decoder.feed(piece, chunk.arrival_ns))]

    def _timed(self, dated: list[ucom.Dated]) -> list[Timed]:
        batch = []
        for time_ns, arrival_ns, event in dated:
            batch.append(Timed(event.utc_ns, event, arrival_ns))
            if isinstance(event, ncom.Navigation):
                self._timeline.add(time_ns)
                if event.utc_ns:
                    self._spans.add(event.utc_ns)
                self._modes[event.status.position_mode] += 1
                self._states[event.navigation_status] += 1
                if event.gps_time_ns is None:
                    self._untimed += not math.isnan(event.measurement.latitude)
        if known := [timed.utc_ns for timed in batch if timed.utc_ns is not None]:
            self._span = [min(known + self._span), max(known + self._span)]
            self._compare_clocks(known[-1])
        return batch

    def _describe(self, summary: Summary) -> None:
        decoder = self._decoder
        describe_decoder(summary, decoder)
        warn_of_mixed_units(summary, decoder.serial_numbers)
        self._timeline.describe(summary, is_utc=False)
        summary.spans = self._spans
        if self._span:
            summary.start_utc_ns, summary.end_utc_ns = self._span
            if decoder.restarts:
                summary.duration_s = (self._span[1] - self._span[0]) / SECOND
        summary.fix_shares = shares(ncom.GnssMode, self._modes)
        summary.details.update(
            state_shares=shares(ncom.NavigationStatus, self._states),
            messages=[f"{layout.id} v{layout.version}" for layout in decoder.messages],
            withheld_solutions=decoder.withheld,
        )
        errors, cautions = decoder.complaints
        summary.warnings += [
            *[f"the unit refuses its mobile.dbu: {errors}"] * bool(errors),
            *[f"the unit warns of its mobile.dbu: {cautions}"] * bool(cautions),
            *unreadable(decoder, "--definitions"),
        ]
        if self._untimed:
            summary.warnings.append(
                f"{self._untimed} positions have no time, as no offset to GPS time had come: "
                "version 0 of message 1 brings it at once"
            )
        may_lack = decoder.has_settled and not (errors or decoder.undefined)
        if may_lack and (missing := missing_messages(decoder)):
            summary.warnings.append(f"the unit is not set to send UCOM {'; '.join(missing)}")


def describe_decoder(summary: Summary, decoder: Any) -> None:
    """What the decoders of every format of an INS can tell."""
    status = decoder.status
    summary.format = None if decoder.format is None else decoder.format.name
    summary.serial_number = None if status.serial_number is None else str(status.serial_number)
    summary.firmware = status.firmware or None
    summary.packets = decoder.packets
    summary.rejected, summary.skipped_bytes = decoder.framer.rejected, decoder.framer.skipped_bytes
    if decoder.navigation_status is not None:
        summary.state = words(ncom.NavigationStatus, decoder.navigation_status)
    if status.position_mode is not None:
        summary.fix = words(ncom.GnssMode, status.position_mode)
    summary.details.update(satellites=status.satellites, restarts=decoder.restarts)


def warn_of_mixed_units(summary: Summary, serial_numbers: Collection[int]) -> None:
    if len(serial_numbers) > 1:
        *numbers, last = map(str, sorted(serial_numbers))
        summary.warnings.append(
            f"it mixes the units with serial numbers {', '.join(numbers)} and {last}, whose "
            "packets cannot be told apart, so its rate, times and track are of no one unit"
        )


class EitherFormat(Reader[T]):
    """Feeds a reader of NCOM and one of UCOM until either finds packets; again after a break."""

    def __init__(self, of_ncom: Reader[T], of_ucom: Reader[T]) -> None:
        super().__init__()
        self._readers = of_ncom, of_ucom
        self._reader = of_ncom
        self._before: list[int] | None = [0, 0]  # each one's packets, while the choice is open

    def feed(self, chunk: Chunk) -> list[T]:
        if self._before is None and not chunk.after_break:
            return self._reader.feed(chunk)
        if chunk.bundle:
            return super().feed(chunk)
        held = []
        if chunk.after_break:
            held = self.flush()
            self._before = [reader.summary().packets for reader in self._readers]
        return held + self._decode(chunk._replace(after_break=False))

    def flush(self) -> list[T]:
        if self._before is None:
            return self._reader.flush()
        return self._ask(lambda reader: reader.flush(), (0, 1))

    def use_store(self, store: Store) -> None:
        self._readers[0].use_store(store)

    def summary(self) -> Summary:
        return self._reader.summary()

    def _decode(self, chunk: Chunk) -> list[T]:
        order = (1, 0) if ucom.looks_like_ucom(chunk.data) else (0, 1)
        return self._ask(lambda reader: reader.feed(chunk), order)

    def _describe(self, summary: Summary) -> None:
        """The chosen reader does."""

    def _ask(self, work: Callable[[Reader[T]], list[T]], order: tuple[int, int]) -> list[T]:
        results, before = [], self._before or [0, 0]
        for index in order:
            reader = self._readers[index]
            results += work(reader)
            # One packet of NCOM may be chance, as it can rest on a checksum of 8 bits.
            if reader.summary().packets - before[index] > (index == 0):
                self._reader, self._before = reader, None
                break
        return results


def signal_columns(batch: list[Timed]) -> Columns:
    """A row for each signal of each message."""
    messages: list[ucom.Message] = [timed.event for timed in batch]
    counts = [len(message.values) for message in messages]
    readings = [reading for message in messages for reading in message.readings]
    triggers = [TRIGGERS.get(m.trigger, m.trigger) for m in messages]
    of_messages: Columns = {
        **columns.gps_times(batch),
        "device_time_s": columns.seconds([m.device_time_ns for m in messages]),
        "message_id": columns.integers([m.layout.id for m in messages]),
        "message_version": columns.integers([m.layout.version for m in messages]),
        "trigger": np.array([words(ncom.TriggerSource, t) if t else "" for t in triggers], object),
    }
    return {
        **{name: np.repeat(column, counts) for name, column in of_messages.items()},
        "signal": np.array([reading.signal.name for reading in readings], object),
        "value": np.array([reading.number for reading in readings], float),
        "unit": np.array([reading.signal.unit for reading in readings], object),
        "integer": columns.integers([reading.integer for reading in readings]),
        "code": columns.integers([reading.code for reading in readings]),
        "text": np.array([reading.text for reading in readings], object),
    }


def paced(stream: Iterable[bytes]) -> Iterator[tuple[int, bytes]]:
    """By the header's time, which goes on across a restart and stands still for a late packet."""
    framer, elapsed_ns = ucom.Framer(), 0
    frame, latest_ns = None, 0
    for data in chain(filter(None, stream), [b""]):
        for packet in framer.feed(data, final=not data):
            _, _, _, flags, time_ns, _ = HEADER.unpack_from(packet)
            if frame is None and flags >> 4 == 0:
                frame, latest_ns = flags, time_ns
            if flags == frame and not -2 * SECOND < (step_ns := time_ns - latest_ns) <= 0:
                elapsed_ns += step_ns if 0 < step_ns < _LONGEST_STEP_NS else 0
                latest_ns = time_ns
            yield elapsed_ns, packet
