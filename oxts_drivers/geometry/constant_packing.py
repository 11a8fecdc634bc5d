"""Does beforehand as much of a `struct` call as its constant values allow."""

from __future__ import annotations

import re
import struct
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import Any

_MOST_ARGUMENTS = 30  # Python passes more by building a list, one at a time

Packing = tuple[Callable[..., bytes], list[Any]]


def packings(layout: str, values: Sequence[Any], varies: Callable[[Any], bool]) -> list[Packing]:
    """Calls whose results, joined, are `struct.pack(layout, *values)`. `layout` begins with `<`."""
    calls: list[tuple[list[str], list[Any]]] = [([], [])]
    for code, arguments in _folded(layout, values, varies):
        if len(calls[-1][1]) + len(arguments) > _MOST_ARGUMENTS:
            calls.append(([], []))
        calls[-1][0].append(code)
        calls[-1][1].extend(arguments)
    return [(struct.Struct("<" + "".join(codes)).pack, arguments) for codes, arguments in calls]


def _folded(
    layout: str, values: Sequence[Any], varies: Callable[[Any], bool]
) -> Iterator[tuple[str, list[Any]]]:
    """Each run of constants becomes one string of bytes, or padding if they are all zero."""
    for is_varying, run in groupby(_cells(layout, values), lambda cell: any(map(varies, cell[1]))):
        if is_varying:
            yield from run
        else:
            ready = b"".join(struct.pack("<" + code, *arguments) for code, arguments in run)
            yield (f"{len(ready)}s", [ready]) if any(ready) else (f"{len(ready)}x", [])


def _cells(layout: str, values: Sequence[Any]) -> list[tuple[str, list[Any]]]:
    """Each code with its value, which padding lacks."""
    codes: list[str] = []
    for count, code in re.findall(r"(\d*)([a-zA-Z?])", layout):
        codes += [count + code] if code in "sx" else [code] * int(count or 1)
    if not layout.startswith("<") or sum(code[-1] != "x" for code in codes) != len(values):
        raise TypeError(f"{len(values)} values cannot be packed ahead as {layout}")
    left = iter(values)
    return [(code, [] if code[-1] == "x" else [next(left)]) for code in codes]
