"""How a value is stored (always little-endian), and the rules that say when it is valid."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property


@dataclass(frozen=True)
class Wire:
    size: int
    signed: bool = False
    floating: bool = False
    first_bit: int = 0
    bit_count: int = 0  # 0: all of them

    def bits(self, first: int, count: int = 1) -> Wire:
        """Part of this type. Part of a signed type must include the sign bit."""
        return replace(self, first_bit=first, bit_count=count)

    @cached_property
    def width(self) -> int:
        return self.bit_count or 8 * self.size

    @cached_property
    def lowest(self) -> int:
        return -(1 << (self.width - 1)) if self.signed else 0

    @cached_property
    def highest(self) -> int:
        return self.lowest + (1 << self.width) - 1

    @cached_property
    def all_ones(self) -> int:
        return -1 if self.signed else self.highest

    def __str__(self) -> str:
        name = f"{'float' if self.floating else 'int' if self.signed else 'uint'}{8 * self.size}"
        if self.bit_count > 1:
            return f"{name} bits {self.first_bit}-{self.first_bit + self.bit_count - 1}"
        return f"{name} bit {self.first_bit}" if self.bit_count else name


U8, U16, U24, U32, U64 = (Wire(size) for size in (1, 2, 3, 4, 8))
S8, S16, S24, S32 = (Wire(size, signed=True) for size in (1, 2, 3, 4))
F32, F64 = (Wire(size, signed=True, floating=True) for size in (4, 8))
LOW_NIBBLE, HIGH_NIBBLE = U8.bits(0, 4), U8.bits(4, 4)


@dataclass(frozen=True)
class Not:
    """Invalid when the stored number is this marker, written unsigned as the manuals do."""

    marker: int | str

    def number(self, wire: Wire) -> int:
        if isinstance(self.marker, str):
            return int(getattr(wire, self.marker))
        return self.marker - (1 << wire.width) if self.marker > wire.highest else self.marker


NOT_ALL_ONES = Not("all_ones")
NOT_MOST_NEGATIVE = Not("lowest")


@dataclass(frozen=True)
class Within:
    """Valid when the stored number lies between these, both included."""

    low: float
    high: float


@dataclass(frozen=True)
class Gate:
    """Valid when the byte at `offset`, masked, lies between `low` and `high`, both included."""

    offset: int
    low: int
    high: int
    mask: int = 0xFF

    def is_open(self, data: bytes | bytearray) -> bool:
        return self.low <= data[self.offset] & self.mask <= self.high


Rule = Not | Within | Gate
