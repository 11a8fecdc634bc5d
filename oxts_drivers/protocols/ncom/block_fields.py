"""Reads a table's row out of many packets at once."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from oxts_drivers.protocols.ncom.block_framing import CACHED_ROWS, Packets
from oxts_drivers.protocols.table import Field, Gate, Not, Wire

Array = NDArray[Any]

UNKNOWN = -1  # in a column of whole numbers


def missing_value(field: Field) -> float:
    return np.nan if field.kind is float else UNKNOWN


def read_column(packets: Packets, field: Field, start: int = 0) -> Array:
    """For plain numbers and flags. `start` is the byte from which the row's offsets count."""
    copied = _view(packets, start + field.offset, field.wire).copy()
    return _converted(copied, packets, field, start)


def read_columns(packets: Packets, fields: Mapping[str, Field]) -> Iterator[tuple[str, Array]]:
    """Quicker than one at a time, each of which would draw all the packets through the cache."""
    views = [_view(packets, field.offset, field.wire) for field in fields.values()]
    copies = [np.empty(len(packets), view.dtype) for view in views]
    for first in range(0, len(packets), CACHED_ROWS):
        rows = slice(first, first + CACHED_ROWS)
        for view, copied in zip(views, copies, strict=True):
            copied[rows] = view[rows]
    for (name, field), copied in zip(fields.items(), copies, strict=True):
        yield name, _converted(copied, packets, field, 0)


def _converted(copied: Array, packets: Packets, field: Field, start: int) -> Array:
    stored = _stored(copied, field.wire)
    values: Array
    if field.kind is not float:
        values = stored.astype(np.int64 if field.wire.size > 1 else np.int16)
        if (field.scale, field.bias) != (1, 0):
            values = values * int(field.scale) + int(field.bias)
    else:
        values = stored if field.wire.floating else stored * float(field.scale)
        if field.bias:
            values += field.bias
    for rule in field.rules:
        if isinstance(rule, Gate):
            invalid = _closed(rule).take(packets[:, start + rule.offset])
        elif isinstance(rule, Not):
            invalid = stored == rule.number(field.wire)
        elif len(stored) and rule.low <= stored.min() and stored.max() <= rule.high:
            continue
        else:
            invalid = ~((stored >= rule.low) & (stored <= rule.high))
        if np.count_nonzero(invalid):
            values[invalid] = missing_value(field)
    return values


@cache
def _closed(gate: Gate) -> Array:
    """For each value of the gate's byte."""
    return np.array([not gate.low <= byte & gate.mask <= gate.high for byte in range(256)])


def _view(packets: Packets, offset: int, wire: Wire) -> Array:
    # Three bytes are read as the top of four, which brings the sign along.
    offset, size = (offset - 1, 4) if wire.size == 3 else (offset, wire.size)
    kind = f"<{'f' if wire.floating else 'i' if wire.signed else 'u'}{size}"
    if not len(packets):
        return np.empty(0, kind)
    return np.ndarray(len(packets), kind, packets.data, offset, packets.strides[:1])


def _stored(copied: Array, wire: Wire) -> Array:
    if wire.floating:
        with np.errstate(invalid="ignore"):  # a signalling NaN
            return copied.astype(np.float64, copy=False)
    if wire.size == 3:
        copied >>= 8
    if not wire.bit_count:
        return copied
    return copied >> wire.first_bit if wire.signed else copied >> wire.first_bit & wire.highest


def spans(at: Array, length: int) -> Array:
    """The rows before the first place, and from each place to the next."""
    edges = np.empty(len(at) + 2, np.intp)
    edges[0], edges[1:-1], edges[-1] = 0, at, length
    return edges[1:] - edges[:-1]


def hold(before: Any, values: Array, lengths: Array) -> Array:
    """`before` and then each value, for its span of rows."""
    held = np.empty(len(values) + 1, values.dtype)
    held[0], held[1:] = before, values
    return held.repeat(lengths)
