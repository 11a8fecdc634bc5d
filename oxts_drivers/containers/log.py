"""What happened while a file was read."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from oxts_drivers.text import harmless


class RecordingError(Exception):
    """The file cannot be read, or not to its end. The text names the cause."""

    def __str__(self) -> str:
        return harmless(super().__str__())


class DamagedRecording(RecordingError):
    """Comes last: all that was readable has been given, and the text says what was not."""


class TooLarge(RecordingError):
    """It unpacks to more than the limit, so none of it is used."""


class Place(NamedTuple):
    """Where a later reading of the same file can begin. Only its container can interpret it."""

    position: int
    context: Any = None  # what the container had learnt before it


@dataclass
class ReadLog:
    """Filled in as reading goes on. Damage inside a device's packets is counted by its decoder."""

    container: str = ""  # raw, xcom, pcap, pcapng, zip, tar, folder, or a format's own
    gzipped: bool = False
    size: int = 0  # of the file on disk
    position: int = 0  # likewise
    skipped_bytes: int = 0
    damage: Counter[str] = field(default_factory=Counter)  # how often, by cause
    packing: tuple[str, ...] = ()  # what was unpacked to reach it, outermost first
    notes: list[str] = field(default_factory=list)  # what was left out, though not damaged
    # Of a bag: its different messages on /tf_static, and the frame of each topic of `packets`.
    static_transforms: list[bytes] = field(default_factory=list, repr=False)
    frames: dict[str, str] = field(default_factory=dict)
    start: Place | None = None  # given by whoever wants the reading to begin there
    # A container that can begin midway tells by these about where its latest chunk lay.
    here: Callable[[], int] | None = field(default=None, compare=False, repr=False)
    context: Any = field(default=None, compare=False, repr=False)

    def skip(self, cause: str, size: int) -> None:
        self.damage[cause] += 1
        self.skipped_bytes += size

    @property
    def damage_text(self) -> str:
        """Empty if there was none."""
        causes = [
            cause if count == 1 else f"{cause} ({count} times)"
            for cause, count in self.damage.items()
        ]
        return f"{', '.join(causes)}; {self.skipped_bytes} bytes skipped" if causes else ""
