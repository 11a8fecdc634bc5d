"""Numbers of seven bits a byte, lowest byte first, as rows for the tables."""

from __future__ import annotations

from collections.abc import Sequence
from math import isfinite, isnan, radians, tau

from oxts_drivers.protocols.table import custom

ANGLE_STEP = tau / 2**14  # rad, and rad/s for a rate
XMT01_SPEED_STEP = radians(0.55)


def unpack(data: bytes) -> int:
    return sum(byte << 7 * place for place, byte in enumerate(data))


def pack(count: int, size: int) -> bytes:
    """The lowest bits of `count`, which for a negative one are its two's complement."""
    return bytes(count >> 7 * place & 0x7F for place in range(size))


def split_values(data: bytes, widths: Sequence[int]) -> list[int]:
    """The numbers in a Q-BITE packet. Their widths in bytes are set up at the site."""
    if sum(widths) != len(data):
        raise ValueError(f"the widths add up to {sum(widths)} bytes, not {len(data)}")
    starts = [sum(widths[:index]) for index in range(len(widths))]
    return [unpack(data[at : at + width]) for at, width in zip(starts, widths, strict=True)]


def number(
    offset: int,
    size: int,
    step: float,
    doc: str,
    *,
    signed: bool = True,
    cyclic: bool = False,
    flagged: bool = False,
) -> float:
    """The lowest bit of a `flagged` number is no part of it. NaN is written as zero."""
    span = 1 << 7 * size
    lowest = -span // 2 if signed else 0
    grain = 2 if flagged else 1

    def read(data: bytes) -> float:
        return ((unpack(data) // grain * grain - lowest) % span + lowest) * step

    def write(value: float) -> bytes:
        if isnan(value):
            return bytes(size)
        count = round(value / step / grain) * grain if isfinite(value) else None
        if count is None or not (cyclic or lowest <= count < lowest + span):
            raise ValueError(f"{value!r} is out of range ({doc})")
        return pack(count, size)

    return custom(float, offset, size, doc, read, write)


def bearing(offset: int, doc: str) -> float:
    return number(offset, 2, ANGLE_STEP, f"rad, 0 to 2 pi, {doc}", signed=False, cyclic=True)


def angle(offset: int, doc: str, size: int = 2) -> float:
    return number(offset, size, tau / 2 ** (7 * size), f"rad, signed, {doc}", cyclic=True)


def rate(offset: int, doc: str, flagged: bool = False) -> float:
    return number(offset, 2, ANGLE_STEP, f"rad/s, {doc}", flagged=flagged)


def whole(offset: int, size: int, doc: str) -> int:
    def write(value: int | None) -> bytes:
        if not 0 <= (value or 0) < 1 << 7 * size:
            raise ValueError(f"{value!r} is out of range ({doc})")
        return pack(value or 0, size)

    return custom(int, offset, size, doc, unpack, write)
