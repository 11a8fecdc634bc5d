"""Cell-averaging CFAR along the range, on a whole array or at chosen cells."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

Cells = NDArray[np.int64]  # ascending indices into the flattened power

_BLOCK_CELLS = 1 << 16  # CFAR works on this many at a time, which stay in the processor's cache


def ca_cfar(
    power: NDArray[Any], valid_bins: NDArray[np.int64], training: int, guard: int, margin: float
) -> Cells:
    """The cells that exceed the mean of their training cells by more than `margin` counts.

    The window runs along the range and is cut short at a row's ends. Beyond `valid_bins`, power
    must be 0. Counts are logarithmic, so one strong neighbour barely raises the mean.
    """
    height, width = power.shape
    reach, full = training + guard, 2 * training
    narrow = power.itemsize == 1 and full * (255 + margin) < 1 << 16
    kind: Any = np.uint16 if narrow else np.int32
    block_rows, stride = max(1, _BLOCK_CELLS // width), width + reach
    # Rows lie end to end with zeros between them, so that every step is one pass over a line.
    line = np.zeros(block_rows * stride + 2 * reach, kind)
    scale, least, found, found_sums = kind(full), kind(margin * full), [], []
    for top in range(0, height, block_rows):
        block = power[top : top + block_rows]
        size, far = len(block) * stride, reach + guard + 1
        levels = line[reach : reach + size]
        levels.reshape(-1, stride)[:, :width] = block
        windows = _window_sums(line, training)
        sums = windows[:size] + windows[far : far + size]
        # The zeros only lower a sum, so this passes every detection, and a few more at the ends.
        places = (levels * scale > sums + least).nonzero()[0]
        found.append(places + top * stride)
        found_sums.append(sums[places])
    places, sums = np.concatenate(found), np.concatenate(found_sums)
    cells = places - places // stride * reach
    return _above_noise(power, valid_bins, training, guard, margin, cells, sums)


def ca_cfar_among(
    power: NDArray[Any],
    valid_bins: NDArray[np.int64],
    training: int,
    guard: int,
    margin: float,
    cells: Cells,
) -> Cells:
    """Those of `cells` that `ca_cfar` gives. While they are few, it sums only their windows."""
    if len(cells) * training > power.size // 4 or power.size < 2 * (training + guard) + 1:
        passed = np.zeros(power.size, bool)
        passed[ca_cfar(power, valid_bins, training, guard, margin)] = True
        return np.asarray(cells[passed[cells]])
    reach, width, flat = training + guard, power.shape[1], power.ravel()
    shape = len(flat) - training + 1, training
    windows = np.ndarray(shape, flat.dtype, flat, strides=flat.strides * 2)
    bins = cells % width
    is_cut = (bins < reach) | (bins >= width - reach)
    middles = np.where(is_cut, reach, cells)  # any window will do for those
    both = np.add(windows[middles - reach], windows[middles + (guard + 1)], dtype=np.int32)
    sums = np.add.reduce(both, axis=1)
    if len(cut := is_cut.nonzero()[0]):
        steps = np.arange(guard + 1, reach + 1)
        levels = beside(power, cells[cut], np.concatenate([-steps, steps]))
        sums[cut] = np.add.reduce(np.maximum(levels, 0))
    return _above_noise(power, valid_bins, training, guard, margin, cells, sums)


def beside(power: NDArray[Any], cells: Cells, steps: NDArray[Any]) -> NDArray[np.int32]:
    """The counts so many bins from each cell, steps by cells, and -1 beyond a row's ends."""
    width = power.shape[1]
    levels: NDArray[np.int32] = power.take(steps[:, None] + cells, mode="clip").astype(np.int32)
    bins = cells % width
    levels[(bins < -steps[:, None]) | (bins >= width - steps[:, None])] = -1
    return levels


def _above_noise(
    power: NDArray[Any],
    valid_bins: NDArray[np.int64],
    training: int,
    guard: int,
    margin: float,
    cells: Cells,
    sums: NDArray[Any],
) -> Cells:
    rows, bins = np.divmod(cells, power.shape[1])
    nearer, farther = (
        np.maximum(bins - guard, 0),
        np.maximum(valid_bins[rows] - 1 - bins - guard, 0),
    )
    count = np.minimum(nearer, training) + np.minimum(farther, training)
    detected: Cells = cells[power.take(cells) * count - sums > margin * count]
    return detected


def _window_sums(line: NDArray[Any], length: int) -> NDArray[Any]:
    """The sum of `length` values from each place on. Doubling vectorises; a running sum cannot."""
    sums, done = line, 1
    for bit in f"{length:b}"[1:]:
        sums, done = sums[:-done] + sums[done:], 2 * done
        if bit == "1":
            sums, done = sums[:-1] + line[done:], done + 1
    return sums
