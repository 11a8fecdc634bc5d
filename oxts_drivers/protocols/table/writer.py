"""Writes values into bytes by their rows."""

from __future__ import annotations

import math
import struct
from collections.abc import Iterable, Iterator
from typing import Any

from oxts_drivers.protocols.table.fields import Field
from oxts_drivers.protocols.table.wire import Gate, Not, Within


def write_fields(buffer: bytearray, rows: Iterable[tuple[str, Field, Any]]) -> None:
    """Raises ValueError for a value that would not read back, rather than wrap or clip it."""
    needed: dict[Gate, str] = {}
    unmarked: dict[str, list[Gate]] = {}  # missing values that only a gate can mark
    for name, field, value in _single(rows):
        if field.end > len(buffer):
            continue
        if field.write:
            encoded = field.write(value)
            if len(encoded) != field.wire.size:
                raise ValueError(f"{name} = {value!r} does not fit its {field.wire.size} bytes")
            buffer[field.offset : field.end] = encoded
            continue
        present = value is not None and not math.isnan(value)
        gates = field.gates
        if present and gates:
            needed.update(dict.fromkeys(gates, name))
            for gate in gates:
                if not gate.is_open(buffer):
                    _set_gate(buffer, gate, gate.low)
        elif gates and len(gates) == len(field.rules):
            unmarked[name] = gates
        _store(buffer, field, _number(name, field, value, buffer) if present else _marker(field))
    for gate, name in needed.items():
        if not gate.is_open(buffer):
            raise ValueError(f"{name} is given, but byte {gate.offset} marks it invalid")
    for name, gates in unmarked.items():
        if all(gate.is_open(buffer) for gate in gates):
            gate = gates[0]
            if gate in needed:
                raise ValueError(f"{name} cannot be missing while its neighbours are given")
            _set_gate(buffer, gate, gate.mask if gate.high < gate.mask else 0)


def _single(rows: Iterable[tuple[str, Field, Any]]) -> Iterator[tuple[str, Field, Any]]:
    for name, field, value in rows:
        if not field.count:
            yield name, field, value
        elif len(value) != field.count:
            raise ValueError(f"{name} takes {field.count} values, not {len(value)}")
        else:
            for element, each in zip(field.elements, value, strict=True):
                yield name, element, each


def _set_gate(buffer: bytearray, gate: Gate, bits: int) -> None:
    buffer[gate.offset] = buffer[gate.offset] & ~gate.mask | bits


def _number(name: str, field: Field, value: float, buffer: bytearray) -> float:
    wire = field.wire
    number = value - field.bias
    if field.scale != 1:
        number /= field.scale
    if field.multiplier_at is not None:
        number /= buffer[field.multiplier_at] or 1
    if field.cyclic:
        number %= 1 << wire.width
    fits = wire.floating
    if not fits and math.isfinite(number):
        number = round(number)
        fits = wire.lowest <= number <= wire.highest
    for rule in field.rules:
        if isinstance(rule, Not):
            fits &= number != rule.number(wire)
        elif isinstance(rule, Within):
            fits &= rule.low <= number <= rule.high
    if not fits:
        raise ValueError(f"{name} = {value!r} is out of range for {wire}")
    return number


def _marker(field: Field) -> float:
    """What stands for a missing value. Zero if the format has no marker."""
    wire = field.wire
    if wire.floating:
        return math.nan
    for rule in field.rules:
        if isinstance(rule, Not):
            return rule.number(wire)
        if isinstance(rule, Within):
            return wire.lowest if rule.low <= wire.all_ones <= rule.high else wire.all_ones
    return 0


def _store(buffer: bytearray, field: Field, number: float) -> None:
    wire = field.wire
    if wire.floating:
        struct.pack_into("<f" if wire.size == 4 else "<d", buffer, field.offset, number)
        return
    mask = ((1 << wire.width) - 1) << wire.first_bit
    stored = (int(number) << wire.first_bit) & mask
    if wire.bit_count:
        stored |= int.from_bytes(buffer[field.offset : field.end], "little") & ~mask
    buffer[field.offset : field.end] = stored.to_bytes(wire.size, "little")
