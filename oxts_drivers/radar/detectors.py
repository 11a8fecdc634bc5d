"""Finds the targets in a rotation. Levels are in dB, so one setting serves 8 and 16 bits.

NumPy's helpers that are written in Python, such as `clip`, `diff` and `unique`, are avoided. Run a
few times a second, on cold caches, they cost more than the sums.
"""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from oxts_drivers.protocols.navtech import Configuration
from oxts_drivers.radar.cfar import Cells as Cells
from oxts_drivers.radar.cfar import beside, ca_cfar_among
from oxts_drivers.radar.cfar import ca_cfar as ca_cfar
from oxts_drivers.radar.cloud import Cloud, make_cloud
from oxts_drivers.radar.rotation import Rotation

_CROWDED = 16  # with over one cell in this many to test, CFAR on them all is quicker
_PEAK_STEPS = 8  # distances compared at once
_LONGEST_PLATEAU = 64
_FLOOR_SAMPLES = 32  # along a row; their lower quartile is its noise floor


class Detector(NamedTuple):
    method: str = "cfar"  # cfar, k_strongest or threshold
    min_power: float = 30.0  # dB; for every method
    threshold: float = 40.0  # dB; for k_strongest and threshold
    k_strongest: int = 12
    cfar_threshold: float = 18.0  # dB above the noise
    cfar_training_bins: int = 40  # on each side
    cfar_guard_bins: int = 10  # on each side
    peak_bins: int = 8  # a point is the strongest within this many bins; 0 keeps every cell
    peak_azimuths: int = 0  # and within this many azimuths
    min_range: float = 2.5
    max_range: float = math.inf
    strong_power: float = 40.0  # dB; cfar finds the nearest such return, however broad it is

    @classmethod
    def of(cls, settings: Any) -> Detector:
        """From the node's parameters."""
        alike = {name: getattr(settings, name) for name in cls._fields if name != "method"}
        return cls(settings.detector, **alike)._replace(max_range=settings.max_range or math.inf)


class Found(NamedTuple):
    cells: Cells
    levels: NDArray[Any]  # their counts


class _Around(NamedTuple):
    """The counts of some cells, and of the next cell on each side."""

    nearer: NDArray[Any]
    own: NDArray[Any]
    farther: NDArray[Any]


def detect(rotation: Rotation, detector: Detector) -> Cloud:
    return cloud_of(rotation, select(rotation, search_rows(rotation, detector), detector))


def cloud_of(rotation: Rotation, found: Found) -> Cloud:
    rows, bins = np.divmod(found.cells, rotation.bins)
    power_db = found.levels * rotation.db_per_count
    return make_cloud(rotation, rows, rotation.configuration.range_of(bins), power_db)


def find_cells(rotation: Rotation, detector: Detector) -> Cells:
    return select(rotation, search_rows(rotation, detector), detector).cells


def search_rows(rotation: Rotation, detector: Detector) -> Found:
    """The steps in which no row depends on another, so that they can be taken on part of a turn."""
    power, scale, reach = rotation.power, rotation.db_per_count, detector.peak_bins
    too_weak = math.ceil(detector.min_power / scale) - 1
    if detector.method == "cfar":
        cells = _cfar_cells(rotation, too_weak, detector)
    else:
        cells = np.flatnonzero(power > max(too_weak, math.floor(detector.threshold / scale)))
        cells = _plateau_middles(power, _range_peaks(power, cells, reach)) if reach else cells
    return Found(cells, power.take(cells))


def select(rotation: Rotation, found: Found, detector: Detector) -> Found:
    """The remaining steps, on what was found in all the rows of a turn."""
    cells = found.cells
    if detector.peak_azimuths:
        cells = _azimuth_peaks(rotation, cells, detector.peak_azimuths, detector.peak_bins)
    ranges = rotation.configuration.range_of(cells % rotation.bins)
    cells = cells[(ranges > 0) & (ranges >= detector.min_range) & (ranges <= detector.max_range)]
    found = Found(cells, found.levels[found.cells.searchsorted(cells)])
    if detector.method == "k_strongest":
        return _strongest(found, rotation.bins, detector.k_strongest)
    return found


def strong_rows(rotation: Rotation, detector: Detector) -> NDArray[np.bool_]:
    """Whether each row has a strong return within the limits of range, detected or not."""
    first, end = _bins_in_range(rotation.configuration, rotation.bins, detector)
    strongest = rotation.power[:, first:end].max(axis=1, initial=0)
    return np.asarray(strongest >= detector.strong_power / rotation.db_per_count)


@lru_cache(maxsize=4)
def _bins_in_range(configuration: Configuration, width: int, detector: Detector) -> tuple[int, int]:
    bins, range_of = range(width), configuration.range_of
    first = bisect_left(bins, max(detector.min_range, 1e-9), key=range_of)
    return first, bisect_right(bins, detector.max_range, key=range_of)


def _cfar_cells(rotation: Rotation, too_weak: int, detector: Detector) -> Cells:
    """A cell must pass three tests. Their order changes only the cost, which is mostly CFAR's."""
    power, reach = rotation.power, detector.peak_bins
    margin = detector.cfar_threshold / rotation.db_per_count
    cfar = power, rotation.valid_bins, detector.cfar_training_bins, detector.cfar_guard_bins, margin
    strong_above = _broad_levels(rotation, detector)
    is_candidate = power > too_weak
    first, end = _bins_in_range(rotation.configuration, rotation.bins, detector)
    is_candidate[:, end:] = False
    if 0 < first < end:
        # Leakage makes most of them. Only the middle of a flat top can carry one into range.
        is_candidate[power[:, first - 1] != power[:, first], :first] = False
    if np.count_nonzero(sample := is_candidate[::8]) * _CROWDED > sample.size:
        cells = ca_cfar(*cfar)
        cells = _range_peaks(power, cells[is_candidate.take(cells)], reach)
        is_strong = power > strong_above[:, None]
        rises = np.flatnonzero(is_strong.ravel()[1:] > is_strong.ravel()[:-1]) + 1
    else:
        cells = _sparse_cells(is_candidate)
        around, strong = _around(power, cells), strong_above.take(cells // rotation.bins)
        rises = cells[(around.own > strong) & (around.nearer <= strong)]
        cells = ca_cfar_among(*cfar, _range_peaks(power, cells, reach, around))
    cells = _plateau_middles(power, cells) if reach else cells
    return _with_broad_returns(power, cells, rises, (first, end), detector)


def _sparse_cells(mask: NDArray[np.bool_]) -> Cells:
    """`flatnonzero`, but quicker for passing over eight empty cells at a time."""
    if mask.size % 8:
        return np.flatnonzero(mask)
    words = mask.ravel().view(np.uint64)
    used = (words != 0).nonzero()[0]
    places = words[used].view(bool).nonzero()[0]
    return np.asarray(used[places >> 3] << 3 | places & 7)


def _broad_levels(rotation: Rotation, detector: Detector) -> NDArray[Any]:
    """For each row, the count above which a return is strong, by the whole row's noise floor."""
    power, scale = rotation.power, rotation.db_per_count
    spread = rotation.valid_bins[:, None] * np.arange(_FLOOR_SAMPLES) // _FLOOR_SAMPLES
    samples = power.take(spread + np.arange(len(power))[:, None] * rotation.bins)
    samples.sort()
    floor = samples[:, _FLOOR_SAMPLES // 4]
    weak = math.ceil(max(detector.strong_power, detector.min_power) / scale) - 1
    level = np.maximum(floor + float(detector.cfar_threshold / scale), max(weak, 0))
    return np.asarray(np.minimum(level, 256**power.itemsize - 1).astype(power.dtype))


def _with_broad_returns(
    power: NDArray[Any], cells: Cells, rises: Cells, limits: tuple[int, int], detector: Detector
) -> Cells:
    """Adds each row's nearest strong return, unless a cell has been found as near.

    A bank fills CFAR's training bins and so hides itself. `rises` are where strong returns begin.
    """
    (first, end), width = limits, power.shape[1]
    rows, edges = np.divmod(rises, width)
    # What is strong already before the least range is the antenna's own leakage, or the vehicle.
    in_range = (edges >= max(first, 1)) & (edges < end)
    rows, edges = rows[in_range], edges[in_range]
    is_nearest = rows != np.concatenate([[-1], rows[:-1]])
    edges, starts = edges[is_nearest], rows[is_nearest] * width
    depth = detector.cfar_guard_bins + detector.cfar_training_bins
    last = np.minimum(edges + depth, end - 1)
    missed = cells.searchsorted(starts + first) == cells.searchsorted(starts + last + 1)
    window = np.minimum(edges[missed, None] + np.arange(depth + 1), end - 1) + starts[missed, None]
    peaks = window[:, 0] + power.take(window).argmax(axis=1)
    cells = np.concatenate([cells, peaks])
    cells.sort()
    return cells


def _around(power: NDArray[Any], cells: Cells) -> _Around:
    return _Around(power.take(cells - 1), power.take(cells), power.take(cells + 1, mode="clip"))


def _range_peaks(
    power: NDArray[Any], cells: Cells, reach: int, around: _Around | None = None
) -> Cells:
    """Keeps those with nothing stronger within reach. A flat top gives its nearest."""
    if not reach:
        return cells
    # The next bins alone rule out most cells, so they go first.
    (nearer, levels, farther), width = around or _around(power, cells), power.shape[1]
    bins = cells - cells // width * width
    cells = cells[((levels > nearer) | (bins == 0)) & ((levels >= farther) | (bins == width - 1))]
    for least in range(2, reach + 1, _PEAK_STEPS):
        levels, steps = power.take(cells), np.arange(least, min(least + _PEAK_STEPS, reach + 1))
        rivals = beside(power, cells, np.concatenate([-steps, steps]))
        nearer, farther = np.maximum.reduce(rivals.reshape(2, len(steps), len(cells)), axis=1)
        cells = cells[(levels > nearer) & (levels >= farther)]
    return np.asarray(cells)


def _plateau_middles(power: NDArray[Any], cells: Cells) -> Cells:
    flat, width = power.ravel(), power.shape[1]
    middles, flat_so_far = cells.copy(), np.arange(len(cells))
    for distance in range(1, _LONGEST_PLATEAU):
        start = cells[flat_so_far]
        same = flat.take(start + distance, mode="clip") == flat[start]
        flat_so_far = flat_so_far[same & (start % width + distance < width)]
        if not len(flat_so_far):
            break
        middles[flat_so_far] = cells[flat_so_far] + distance // 2
    return middles


def _azimuth_peaks(rotation: Rotation, cells: Cells, reach: int, bins: int) -> Cells:
    power = rotation.power
    height, width = power.shape
    for distance in (sign * n for n in range(1, min(reach, height - 1) + 1) for sign in (-1, 1)):
        rows, columns = np.divmod(cells, width)
        others = rows + distance
        # The first and last rows are neighbours only if the turn is whole.
        exists = rotation.complete | ((others >= 0) & (others < height))
        rival = np.zeros(len(cells), power.dtype)
        for shift in range(-bins, bins + 1):
            rival = np.maximum(rival, power[others % height, (columns + shift).clip(0, width - 1)])
        level = power[rows, columns]
        cells = cells[~exists | (level > rival if distance < 0 else level >= rival)]
    return cells


def _strongest(found: Found, width: int, count: int) -> Found:
    """At most `count` in each row; of equals, the nearest."""
    rows = found.cells // width
    order = np.argsort((rows << 16) - found.levels, kind="stable")
    rank = np.arange(len(rows)) - np.searchsorted(rows, rows)
    kept = np.sort(order[rank < count])
    return Found(found.cells[kept], found.levels[kept])
