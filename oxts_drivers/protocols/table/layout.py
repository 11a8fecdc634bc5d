"""Decoder and encoder for a record whose rows all sit in one packet."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Generic, TypeVar, cast

from oxts_drivers.protocols.table.fields import fields_of
from oxts_drivers.protocols.table.reader import compile_reader
from oxts_drivers.protocols.table.writer import write_fields

R = TypeVar("R", bound=tuple[Any, ...])


class Layout(Generic[R]):
    def __init__(self, cls: type[R]) -> None:
        self._cls = cls
        self.fields = fields_of(cls)
        self.size = max(field.end for field in self.fields.values())
        self._readers: dict[int, Callable[[bytes], R]] = {}

    def reader(self, length: int | None = None) -> Callable[[bytes], R]:
        """The decoder for packets with `length` usable bytes. Rows beyond those are missing."""
        if length is None or length > self.size:
            length = self.size
        if length not in self._readers:
            compiled = compile_reader(list(self.fields.values()), length, self._cls)
            self._readers[length] = cast(Callable[[bytes], R], compiled)
        return self._readers[length]

    def decode(self, data: bytes) -> R:
        return self.reader(len(data))(data)

    def encode_into(self, buffer: bytearray, values: R) -> None:
        """Writes the rows that fit in `buffer` and leaves its other bytes alone."""
        write_fields(buffer, zip(self.fields, self.fields.values(), values, strict=True))

    def encode(self, values: R) -> bytes:
        buffer = bytearray(self.size)
        self.encode_into(buffer, values)
        return bytes(buffer)
