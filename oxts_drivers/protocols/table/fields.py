"""The rows of a table."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property
from typing import Any, TypeVar, cast

from oxts_drivers.protocols.table.wire import U8, Gate, Rule, Wire

T = TypeVar("T")


@dataclass(frozen=True)
class Field:
    """value = stored x scale + bias, if every rule holds."""

    kind: type  # float, int, bool or str
    offset: int
    wire: Wire
    doc: str  # the unit first, then sign and meaning
    rules: tuple[Rule, ...] = ()
    scale: float = 1
    bias: float = 0
    multiplier_at: int | None = None  # a byte that holds a further scale
    enum: type[IntEnum] | None = None
    cyclic: bool = False
    read: Callable[[bytes], Any] | None = None
    write: Callable[[Any], bytes] | None = None
    channel: int | None = None
    variant: str | None = None
    count: int = 0  # above 0: a tuple of this many, `stride` bytes apart
    stride: int = 0

    @cached_property
    def end(self) -> int:
        return self.offset + max(self.count - 1, 0) * self.stride + self.wire.size

    @property
    def missing(self) -> Any:
        one = math.nan if self.kind is float else "" if self.kind is str else None
        return (one,) * self.count if self.count else one

    @cached_property
    def gates(self) -> list[Gate]:
        return [rule for rule in self.rules if isinstance(rule, Gate)]

    @cached_property
    def elements(self) -> tuple[Field, ...]:
        offsets = (self.offset + index * self.stride for index in range(self.count))
        return tuple(replace(self, offset=offset, count=0) for offset in offsets)


class Channel:
    """Makes the rows of one status channel; `variant` names the only format that has them.

    Each method returns a `Field` but is annotated with the type of the decoded value, as
    `dataclasses.field` is, so that editors and mypy see an ordinary NamedTuple.
    """

    def __init__(self, number: int | None, variant: str | None = None) -> None:
        self._number, self._variant = number, variant

    def _row(self, *columns: Any, **named: Any) -> Any:
        return replace(Field(*columns, **named), channel=self._number, variant=self._variant)

    def real(
        self,
        offset: int,
        wire: Wire,
        scale: float,
        doc: str,
        *rules: Rule,
        bias: float = 0,
        multiplier_at: int | None = None,
    ) -> float:
        return cast(float, self._row(float, offset, wire, doc, rules, scale, bias, multiplier_at))

    def integer(
        self,
        offset: int,
        wire: Wire,
        doc: str,
        *rules: Rule,
        enum: type[IntEnum] | None = None,
        scale: int = 1,
        bias: int = 0,
    ) -> int:
        """`enum` names the known values. The result is a plain number, known or not."""
        return cast(int, self._row(int, offset, wire, doc, rules, scale, bias, enum=enum))

    def counter(self, offset: int, wire: Wire, doc: str) -> int:
        """A count that wraps on the wire. `ChannelState` unwraps it."""
        return cast(int, self._row(int, offset, wire, doc, cyclic=True))

    def flag(self, offset: int, bit: int, doc: str, *rules: Rule, inverted: bool = False) -> bool:
        scale, bias = (-1, 1) if inverted else (1, 0)
        return cast(bool, self._row(bool, offset, U8.bits(bit), doc, rules, scale, bias))

    def text(self, offset: int, size: int, doc: str) -> str:
        """ASCII, ended by a zero byte if it is shorter than `size`."""
        return self.custom(
            str, offset, size, doc, _read_text, lambda value: value.encode().ljust(size, b"\0")
        )

    def custom(
        self,
        kind: type[T],
        offset: int,
        size: int,
        doc: str,
        read: Callable[[bytes], T],
        write: Callable[[T], bytes],
    ) -> T:
        """A value that is no scaled number. Both functions also handle the missing value."""
        return cast(T, self._row(kind, offset, Wire(size), doc, read=read, write=write))


_packet = Channel(None)
real, integer, counter = _packet.real, _packet.integer, _packet.counter
flag, text, custom = _packet.flag, _packet.text, _packet.custom


def repeated(first: T, count: int, stride: int = 0) -> tuple[T, ...]:
    """A row that comes `count` times, back to back unless `stride` says otherwise."""
    field = cast(Field, first)
    return cast(tuple[T, ...], replace(field, count=count, stride=stride or field.wire.size))


_FIELDS: dict[type, Mapping[str, Field]] = {}


def record(cls: type[T]) -> type[T]:
    """Takes the rows out of a NamedTuple's defaults, and leaves "missing" in their place."""
    named_tuple: Any = cls
    fields = _FIELDS[cls] = {
        name: named_tuple._field_defaults[name] for name in named_tuple._fields
    }
    named_tuple._field_defaults = {name: field.missing for name, field in fields.items()}
    named_tuple.__new__.__defaults__ = tuple(named_tuple._field_defaults.values())
    return cls


def fields_of(cls: type) -> Mapping[str, Field]:
    return _FIELDS[cls]


def _read_text(data: bytes) -> str:
    characters = data.partition(b"\0")[0]
    if not characters.strip(b"\xff"):
        return ""
    # Device text reaches terminals and logs, so control characters must not pass.
    return "".join(chr(code) if 32 <= code < 127 else "?" for code in characters).strip()
