"""The kinds of row that RCOM's tables are made of. Nearly all share two invalid markers."""

from __future__ import annotations

import math
from enum import IntEnum
from ipaddress import IPv4Address

from oxts_drivers.protocols.table import (
    NOT_ALL_ONES,
    NOT_MOST_NEGATIVE,
    S32,
    U8,
    Channel,
    Wire,
    Within,
)

CENTIDEGREE, FINE_ANGLE = math.radians(0.01), math.radians(1e-7)
IN_MINUTE = Within(0, 59999)
# The manual prints the marker both as 0x80000000 and as 0x8000000. Neither is a date.
_A_DATE = Within(1000, 0x7FFFFFF)


class Rows(Channel):
    def scaled(self, offset: int, wire: Wire, scale: float, doc: str) -> float:
        marker = NOT_MOST_NEGATIVE if wire.signed else NOT_ALL_ONES
        return self.real(offset, wire, scale, doc, marker)

    def number(
        self, offset: int, doc: str, wire: Wire = U8, enum: type[IntEnum] | None = None
    ) -> int:
        return self.integer(offset, wire, doc, NOT_ALL_ONES, enum=enum)

    def minute(self, offset: int) -> int:
        return self.integer(offset, S32, "minutes since 1980-01-06, as last sent", _A_DATE)

    def address(self, offset: int, doc: str) -> str:
        return self.custom(str, offset, 4, doc, read_address, write_address)


def read_address(data: bytes) -> str:
    return str(IPv4Address(data)) if any(data) else ""


def write_address(address: str) -> bytes:
    return IPv4Address(address or 0).packed


_packet = Rows(None)
scaled, number, minute = _packet.scaled, _packet.number, _packet.minute
