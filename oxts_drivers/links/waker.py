"""A flag that `select` can wait for."""

from __future__ import annotations

import select
import signal
import socket


class Waker:
    """Like `threading.Event`, but it has a file descriptor and is safe in a signal handler."""

    def __init__(self) -> None:
        self._reader, self._writer = socket.socketpair()
        self.is_set = False

    def set(self) -> None:
        if not self.is_set:
            self.is_set = True
            self._writer.send(b"!")

    def set_on_signals(self) -> None:
        """Ctrl-C, SIGTERM and a closed terminal will set it. Call on the main thread."""
        numbers = [signal.SIGINT, signal.SIGTERM]
        if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
            numbers.append(signal.SIGHUP)

        def handle(*_: object) -> None:
            self.set()
            # A terminal and a launcher may both send one; the second must not cut the exit short.
            for number in numbers:
                signal.signal(number, signal.SIG_IGN)

        for number in numbers:
            signal.signal(number, handle)
        # A signal may land on another thread, which would leave the main one asleep.
        self._writer.setblocking(False)
        signal.set_wakeup_fd(self._writer.fileno(), warn_on_full_buffer=False)

    def fileno(self) -> int:
        return self._reader.fileno()

    def wait(self, seconds: float | None = None) -> bool:
        return bool(select.select([self._reader], [], [], seconds)[0])

    def __del__(self) -> None:
        self._reader.close()
        self._writer.close()
