"""One turn of the antenna. Arrays are made only when they are asked for."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from oxts_drivers.protocols.navtech import DB_PER_COUNT, Configuration, FftData, NavigationData

Row = TypeVar("Row", FftData, NavigationData)

EARLY_ROWS = 8  # of a turn, among which the encoder may wobble back over the zero mark
_USUAL_PERIOD = 0.25  # s, if the configuration gives no rate
_LARGEST_WOBBLE = 1.25  # of the encoder, in azimuth steps
_WIDEST_STRIDE = 3  # coarse steps; rows this far apart have a true gap between them
_WHOLE = 0.98  # real radars repeat or skip an azimuth now and then


def row_interval(configuration: Configuration) -> float:
    """Nominal seconds from one azimuth to the next."""
    rate = configuration.rotation_rate * configuration.azimuth_samples or configuration.packet_rate
    return 1 / rate if rate else _USUAL_PERIOD / configuration.azimuth_samples


def coarse_step(configuration: Configuration) -> float:
    """Counts in an azimuth step, of 400 at most: an encoder wobbles no less for finer steps."""
    return configuration.encoder_size / min(configuration.azimuth_samples, 400)


class Turn(Generic[Row]):
    """Rows in order of arrival: a repeated azimuth has two, and a missing one none."""

    def __init__(self, configuration: Configuration, rows: Sequence[Row], lost: int = 0) -> None:
        self.configuration = configuration
        self.rows: Sequence[Row] = rows
        self.lost = lost  # messages, since the previous turn

    @cached_property
    def _columns(self) -> dict[str, tuple[Any, ...]]:
        """Each field's values, in one pass over the rows."""
        return dict(zip(self.rows[0]._fields, zip(*self.rows, strict=True), strict=True))

    @cached_property
    def _sent_counts(self) -> NDArray[np.int64]:
        return np.array(self._columns["azimuth"], np.int64)

    @cached_property
    def _swept_counts(self) -> NDArray[np.int64]:
        """As sent, but negative for an early row that wobbled back over the zero mark."""
        counts, size = self._sent_counts.copy(), self.configuration.encoder_size
        if len(counts) > EARLY_ROWS:
            early = counts[:EARLY_ROWS]
            early[early - counts[EARLY_ROWS] > size / 2] -= size
        return counts

    @cached_property
    def _zero_mark(self) -> int:
        """Where the turn begins, in counts, for a data set whose radar faced another way."""
        return int(self.configuration.details.get("zero_mark", 0))

    @cached_property
    def encoder_counts(self) -> NDArray[np.int64]:
        counts, shift = self._sent_counts, self._zero_mark
        return (counts + shift) % self.configuration.encoder_size if shift else counts

    @cached_property
    def device_times_ns(self) -> NDArray[np.int64]:
        return np.array(self._columns["time_ns"], np.int64)

    @property
    def bearings(self) -> NDArray[np.float64]:
        """Radians clockwise from the zero mark."""
        return self.encoder_counts.astype(np.float64) * (math.tau / self.configuration.encoder_size)

    @cached_property
    def _even_phase(self) -> float | None:
        """The phase of a turn that has one row for each place, however its encoder wobbles."""
        size, samples = self.configuration.encoder_size, self.configuration.azimuth_samples
        if len(self.rows) != samples or self._zero_mark:
            return None
        ahead = self.encoder_counts * samples / size - np.arange(samples)
        phase = min(max(round(float(ahead.mean()), 6), 0.0), 1 - 1e-6)
        return phase if np.abs(ahead - phase).max() < _LARGEST_WOBBLE else None

    @cached_property
    def phase(self) -> float:
        """How far past a whole azimuth step the rows lie, in steps, from 0 to 1."""
        if self._even_phase is not None:
            return self._even_phase
        size, samples = self.configuration.encoder_size, self.configuration.azimuth_samples
        parts = self.encoder_counts * samples % size / size
        # A circular mean, since counts that jitter about a step's edge fall on both sides of it.
        phase = round(float(np.angle(np.exp(1j * math.tau * parts).sum())) / math.tau, 6) % 1
        # Within half a count of the edge, it must not move every row by a whole step.
        return 0.0 if phase > 1 - samples / size / 2 else phase

    @cached_property
    def slots(self) -> NDArray[np.int64]:
        """Each row's place among the azimuths of a nominal turn."""
        size, samples = self.configuration.encoder_size, self.configuration.azimuth_samples
        if self._even_phase is not None:
            return np.arange(samples, dtype=np.int64)
        slots: NDArray[np.int64] = np.rint(
            self.encoder_counts * samples / size - self.phase
        ).astype(np.int64)
        return slots % samples

    @cached_property
    def slot_rows(self) -> NDArray[np.int64]:
        """The row that shows each place of a nominal turn, or -1 if the radar sent none for it.

        A place that a wobbling encoder steps over has the nearer of the rows on either side.
        """
        samples, slots, count = self.configuration.azimuth_samples, self.slots, len(self.rows)
        rows = np.full(samples, -1, np.int64)
        rows[slots] = np.arange(count)
        # A row that wobbled over the zero mark gives way to one measured a turn nearer its place.
        timely = np.flatnonzero(self.is_in_order(np.arange(count), slots))
        rows[slots[timely]] = timely
        if rows.min() >= 0:
            return rows
        strides = (np.roll(slots, -1) - slots) % samples
        size = self.configuration.encoder_size
        is_whole = not self.lost and count >= _WHOLE * samples
        apart = np.diff(self.encoder_counts) % size / coarse_step(self.configuration)
        unbroken = self._unbroken(is_whole) & (apart < _WIDEST_STRIDE - 0.1)
        # At the zero mark, a wobble can give rows to the turns on both sides.
        widest = 2 * int(strides[:-1][unbroken].max(initial=1))
        unbroken = np.append(unbroken, is_whole and strides[-1] <= widest)
        for step in range(1, int(strides[unbroken].max(initial=1))):
            before = np.flatnonzero(unbroken & (strides > step))
            before = before[rows[(slots[before] + step) % samples] < 0]
            rows[(slots[before] + step) % samples] = (before + (2 * step > strides[before])) % count
        return rows

    def is_in_order(self, rows: NDArray[np.int64], slots: NDArray[np.int64]) -> NDArray[np.bool_]:
        """False where a row from one end of the turn is put in a place at the other."""
        size, samples = self.configuration.encoder_size, self.configuration.azimuth_samples
        places = (slots - self._zero_mark * samples // size) % samples
        return np.asarray(np.abs(self._swept_counts[rows] * samples / size - places) < samples / 2)

    def _unbroken(self, is_whole: bool) -> NDArray[np.bool_]:
        """Whether each row but the last is known to be followed by the radar's very next."""
        return np.full(len(self.rows) - 1, is_whole)

    @property
    def complete(self) -> bool:
        """Real radars repeat or skip an azimuth now and then, which is allowed for."""
        seen = min(len(self.rows), int(np.count_nonzero(self.slot_rows >= 0)))
        return not self.lost and seen >= _WHOLE * self.configuration.azimuth_samples

    @cached_property
    def time_offsets(self) -> NDArray[np.float64]:
        """Seconds after the first row: by the radar's clock, unless that stood still or stepped."""
        configuration, counts = self.configuration, self._swept_counts
        steps = (counts - counts[0]) * configuration.azimuth_samples / configuration.encoder_size
        if steps[-1] < len(counts) / 2:  # staring
            steps = np.arange(len(counts), dtype=np.float64)
        interval = row_interval(configuration)
        nominal: NDArray[np.float64] = np.maximum(steps, 0) * interval
        sent: NDArray[np.float64] = (self.device_times_ns - self.device_times_ns[0]) / 1e9
        period = interval * configuration.azimuth_samples
        # Smooth but slow is a motor that is gathering speed, not a faulty clock.
        behind = sent - nominal
        largest_jump = np.maximum.reduce(abs(behind[1:] - behind[:-1]), initial=0)
        return sent if sent[-1] > nominal[-1] / 4 and largest_jump < period / 4 else nominal

    @property
    def duration_ns(self) -> int:
        return round(float(self.time_offsets[-1]) * 1e9)


class NavigationTurn(Turn[NavigationData]):
    """The peaks that the radar found itself."""


class Rotation(Turn[FftData]):
    @property
    def bytes_per_bin(self) -> int:
        return self.rows[0].bytes_per_bin

    @property
    def db_per_count(self) -> float:
        return DB_PER_COUNT[self.bytes_per_bin]

    @cached_property
    def chirps(self) -> NDArray[np.float64]:
        """The sign of each row's Doppler shift: 1, or -1 for one known to be a down-chirp."""
        return np.where(self._columns["down_chirp"], -1.0, 1.0)

    def _unbroken(self, is_whole: bool) -> NDArray[np.bool_]:
        counted = np.diff(self._columns["sweep_counter"]) % 65536
        # With nothing lost, a gap is other messages that advanced the counter.
        return np.asarray((counted == 1) | (is_whole & (counted > 1)))

    @cached_property
    def valid_bins(self) -> NDArray[np.int64]:
        return np.fromiter(map(len, self._columns["power"]), np.int64) // self.bytes_per_bin

    @cached_property
    def bins(self) -> int:
        return max(self.configuration.bins, int(self.valid_bins.max()))

    def from_row(self, first: int) -> Rotation:
        """The later rows, as wide as the whole."""
        if not first:
            return self
        rest = Rotation(self.configuration, self.rows[first:])
        rest.bins = self.bins
        return rest

    @cached_property
    def power(self) -> NDArray[Any]:
        """Counts, rows by bins, as uint8 or uint16. Short rows are padded with 0. Read-only."""
        size = self.bins * self.bytes_per_bin
        if len(data := b"".join(self._columns["power"])) != size * len(self.rows):
            data = b"".join([row.power.ljust(size, b"\0") for row in self.rows])
        return np.frombuffer(data, f"<u{self.bytes_per_bin}").reshape(len(self.rows), self.bins)
