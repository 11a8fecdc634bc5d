"""What is wanted of a file."""

from __future__ import annotations

from typing import NamedTuple


class Request(NamedTuple):
    shown: str  # what errors call the file, since its path may be that of a temporary copy
    chunk_size: int
    range_resolution: float
    # If given, only such streams are wanted. Others may be skipped, to save time.
    kind: str = ""
    label: str = ""
    range_offset: float | None = None
    bundled: bool = False  # whether the chunks go to a `Reader`, which takes bundles too
