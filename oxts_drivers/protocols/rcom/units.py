"""Names the unit that a wrapped NCOM packet came from, by its address and provenance bytes."""

from __future__ import annotations

import re

from oxts_drivers.protocols.rcom.rows import read_address, write_address

_UDP, _FILE, _INVALID = 0x00, 0x10, 0xFF


def read_unit(source: bytes) -> str:
    address, provenance = source[:4], source[4]
    if _UDP < provenance < _FILE:
        return f"COM{provenance}"
    if provenance != _UDP and address == b"hunt":
        return "hunt"
    if provenance != _UDP and address[:3] == b"tgt":
        # The manual does not say whether the number is a digit or a byte.
        return f"tgt{address[3:].decode() if address[3:].isdigit() else address[3]}"
    return read_address(address)


def write_unit(unit: str) -> bytes:
    if re.fullmatch("hunt|tgt[1-9]", unit):
        return unit.encode() + bytes([_FILE])
    if port := re.fullmatch("COM([1-9]|1[0-5])", unit):
        return bytes(4) + bytes([int(port[1])])
    try:
        return write_address(unit) + bytes([_UDP if unit else _INVALID])
    except ValueError:
        raise ValueError("a unit is hunt, tgtN, an IP address, or COM1 to COM15") from None
