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

_USUAL_PERIOD = 0.25  # s, if the configuration gives no rate


def row_interval(configuration: Configuration) -> float:
    """Nominal seconds from one azimuth to the next."""
    rate = configuration.rotation_rate * configuration.azimuth_samples or configuration.packet_rate
    return 1 / rate if rate else _USUAL_PERIOD / configuration.azimuth_samples


class Turn(Generic[Row]):
    """Rows in order of arrival: a repeated azimuth has two, and a missing one none."""

    def __init__(self, configuration: Configuration, rows: Sequence[Row], lost: int = 0) -> None:
        self.configuration = configuration
        self.rows: Sequence[Row] = rows
        self.lost = lost  # messages, since the previous turn

    @cached_property
    def encoder_counts(self) -> NDArray[np.int64]:
        return np.array([row.azimuth for row in self.rows], np.int64)

    @cached_property
    def device_times_ns(self) -> NDArray[np.int64]:
        return np.array([row.time_ns for row in self.rows], np.int64)

    @property
    def bearings(self) -> NDArray[np.float64]:
        """Radians clockwise from the zero mark."""
        return self.encoder_counts.astype(np.float64) * (math.tau / self.configuration.encoder_size)

    @cached_property
    def phase(self) -> float:
        """How far past a whole azimuth step the rows lie, in steps, from 0 to 1."""
        size, samples = self.configuration.encoder_size, self.configuration.azimuth_samples
        parts = self.encoder_counts * samples % size / size
        # A circular mean, since counts that jitter about a step's edge fall on both sides of it.
        return round(float(np.angle(np.exp(1j * math.tau * parts).sum())) / math.tau, 6) % 1

    @cached_property
    def slots(self) -> NDArray[np.int64]:
        """Each row's place among the azimuths of a nominal turn."""
        size, samples = self.configuration.encoder_size, self.configuration.azimuth_samples
        slots: NDArray[np.int64] = np.rint(
            self.encoder_counts * samples / size - self.phase
        ).astype(np.int64)
        return slots % samples

    @property
    def complete(self) -> bool:
        """Real radars repeat or skip an azimuth now and then, which is allowed for."""
        return not self.lost and len(set(self.slots)) >= 0.98 * self.configuration.azimuth_samples

    @cached_property
    def time_offsets(self) -> NDArray[np.float64]:
        """Seconds after the first row: by the radar's clock, unless that stood still or stepped."""
        configuration, counts = self.configuration, self.encoder_counts
        steps = (counts - counts[0]) * configuration.azimuth_samples / configuration.encoder_size
        if steps[-1] < len(counts) / 2:  # staring
            steps = np.arange(len(counts), dtype=np.float64)
        interval = row_interval(configuration)
        nominal: NDArray[np.float64] = np.maximum(steps, 0) * interval
        sent: NDArray[np.float64] = (self.device_times_ns - self.device_times_ns[0]) / 1e9
        period = interval * configuration.azimuth_samples
        # Smooth but slow is a motor that is gathering speed, not a faulty clock.
        largest_jump = np.abs(np.diff(sent) - np.diff(nominal)).max(initial=0)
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
    def valid_bins(self) -> NDArray[np.int64]:
        return np.array([len(row.power) for row in self.rows], np.int64) // self.bytes_per_bin

    @cached_property
    def bins(self) -> int:
        return max(self.configuration.bins, int(self.valid_bins.max()))

    @cached_property
    def power(self) -> NDArray[Any]:
        """Counts, rows by bins, as uint8 or uint16. Short rows are padded with 0. Read-only."""
        size = self.bins * self.bytes_per_bin
        data = b"".join([row.power.ljust(size, b"\0") for row in self.rows])
        return np.frombuffer(data, f"<u{self.bytes_per_bin}").reshape(len(self.rows), self.bins)
