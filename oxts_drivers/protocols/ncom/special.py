"""Status values that are not a scaled number."""

import math
from ipaddress import IPv4Address

_LAST_SECOND, _LAST_MINUTE = 10800, 20700
_MINUTE_BASE, _HOUR_BASE = 10620, 20532


def read_up_time(data: bytes) -> float:
    code = int.from_bytes(data, "little")
    if code == 0xFFFF:
        return math.nan
    if code > _LAST_MINUTE:
        return (code - _HOUR_BASE) * 3600.0
    return (code - _MINUTE_BASE) * 60.0 if code > _LAST_SECOND else float(code)


def write_up_time(seconds: float) -> bytes:
    if math.isnan(seconds):
        return b"\xff\xff"
    code = int(seconds)
    if code > _LAST_SECOND:
        code = int(seconds / 60) + _MINUTE_BASE
    if code > _LAST_MINUTE:
        code = int(seconds / 3600) + _HOUR_BASE
    return code.to_bytes(2, "little")


def read_address(data: bytes) -> str:
    return "" if 0xFF in data else str(IPv4Address(data))


def write_address(address: str) -> bytes:
    return IPv4Address(address or "255.255.255.255").packed


def read_id(data: bytes) -> str:
    return data[::-1].hex()


def write_id(digits: str) -> bytes:
    return int(digits or "0", 16).to_bytes(8, "little")
