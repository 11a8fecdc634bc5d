"""A live connection, whatever carries it."""

from __future__ import annotations

import select
from abc import ABC, abstractmethod

from oxts_drivers.links.chunk import Chunk
from oxts_drivers.links.waker import Waker


class Link(ABC):
    """Every failure is an OSError, after which the link is closed and may be opened again."""

    dropped = 0  # by the kernel, because the receive buffer was full
    buffer_advice = ""  # set while the system allows a smaller receive buffer than was asked for
    reopen_when_silent = False
    silence_advice: str  # what to check when it is open and nothing comes

    @abstractmethod
    def open(self) -> None: ...

    @abstractmethod
    def fileno(self) -> int: ...

    @abstractmethod
    def read(self) -> Chunk | None:
        """Call when readable. Never blocks; None if there was nothing after all."""

    def wait_and_read(self, seconds: float, stop: Waker) -> Chunk | None:
        """None once the time is up or `stop` is set, and perhaps sooner."""
        ready = select.select([self.fileno(), stop.fileno()], (), (), seconds)[0]
        return self.read() if ready and not stop.is_set else None

    @abstractmethod
    def write(self, data: bytes) -> None:
        """Sends all of `data` or raises, within a fraction of a second."""

    def tend(self) -> None:  # noqa: B027
        """Called about once a second while it is open, on the thread that reads."""

    def abandon(self) -> None:
        """Closes it after a failure, and drops whatever is still unsent."""
        self.close()

    @abstractmethod
    def close(self) -> None: ...

    @abstractmethod
    def advice(self, error: OSError) -> str:
        """What to check after this failure."""
