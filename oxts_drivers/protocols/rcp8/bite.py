"""Built-in test: requests, flags (BITE) and numbers (Q-BITE)."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from enum import IntEnum
from typing import NamedTuple

from oxts_drivers.protocols.rcp8.bite_table import CONDITIONS, SHUTDOWN_CAUSES
from oxts_drivers.protocols.rcp8.framing import BITE, QBITE, QBITE_REQUEST, UNIT_REQUEST, frame

INTERNAL_UNIT = 1  # in the vendor's sample set-up
_INTERNAL_SIZE = 13
_INTERNAL_LEAST = 11  # up to the last confirmed byte, since the full length is only inferred
_PLACES = {name: place for place, name in {**SHUTDOWN_CAUSES, **CONDITIONS}.items()}


class BiteKind(IntEnum):
    GENERIC = 1
    INTERNAL = 2
    QUANTITATIVE = 3


class Bite(NamedTuple):
    kind: BiteKind
    unit: int
    data: bytes  # what follows the unit
    shutdown_causes: tuple[str, ...] = ()  # of the internal packet
    conditions: tuple[str, ...] = ()


class BiteAction(IntEnum):
    REPORT = 0x4D
    SAMPLE = 0x44
    RESET = 0x43
    REPORT_QUANTITATIVE = 0x01


class BiteRequest(NamedTuple):
    """The RCP8 sends these too, to ask for the host's own BITE."""

    action: BiteAction = BiteAction.REPORT
    unit: int | None = None  # None: all units


def encode_bite_request(request: BiteRequest) -> bytes:
    quantitative = request.action is BiteAction.REPORT_QUANTITATIVE
    if request.unit is None:
        return frame(QBITE_REQUEST if quantitative else BITE, bytes([request.action]))
    if quantitative:
        raise ValueError("Q-BITE cannot be asked of one unit")
    return frame(UNIT_REQUEST, bytes([request.unit, request.action]))


def encode_bite(bite: Bite) -> bytes:
    sync = QBITE if bite.kind is BiteKind.QUANTITATIVE else BITE
    return frame(sync, bytes([bite.unit]) + bite.data)


def encode_internal_bite(names: Iterable[str], unit: int = INTERNAL_UNIT) -> bytes:
    """With these shutdown causes and conditions set."""
    packet = bytearray([BITE, unit]).ljust(_INTERNAL_SIZE - 1, b"\0")
    for offset, bit in map(_PLACES.__getitem__, names):
        packet[offset] |= 1 << bit
    return frame(BITE, bytes(packet[1:]))


def decode_bite(packet: bytes, internal_unit: int | None = INTERNAL_UNIT) -> Bite | BiteRequest:
    """Takes a packet with any of the four BITE sync bytes. Raises ValueError if it is malformed."""
    sync, body = packet[0], packet[1:-1]
    if sync == UNIT_REQUEST and len(body) == 2 and body[1] != BiteAction.REPORT_QUANTITATIVE:
        return BiteRequest(BiteAction(body[1]), body[0])
    if (sync, body) in ((BITE, b"M"), (BITE, b"D"), (BITE, b"C"), (QBITE_REQUEST, b"\x01")):
        return BiteRequest(BiteAction(body[0]))
    if sync not in (BITE, QBITE) or not body:
        raise ValueError("not a BITE packet")
    unit, data = body[0], body[1:]
    if sync == QBITE:
        return Bite(BiteKind.QUANTITATIVE, unit, data)
    if unit != internal_unit or len(packet) < _INTERNAL_LEAST:
        return Bite(BiteKind.GENERIC, unit, data)
    causes, conditions = _names_set(packet, SHUTDOWN_CAUSES), _names_set(packet, CONDITIONS)
    return Bite(BiteKind.INTERNAL, unit, data, causes, conditions)


def _names_set(packet: bytes, table: Mapping[tuple[int, int], str]) -> tuple[str, ...]:
    return tuple(name for (offset, bit), name in table.items() if packet[offset] >> bit & 1)
