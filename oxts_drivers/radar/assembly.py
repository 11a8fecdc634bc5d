"""Gathers a radar's messages into turns."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from typing import Generic

from oxts_drivers.links.chunk import Chunk
from oxts_drivers.protocols.navtech import (
    Configuration,
    Decoder,
    FftData,
    Message,
    NavigationData,
    most_bins,
)
from oxts_drivers.radar.rotation import (
    EARLY_ROWS,
    NavigationTurn,
    Rotation,
    Row,
    coarse_step,
    row_interval,
)

_COUNTER_SIZE = 1 << 16
# What may wait for a configuration: over two seconds of the heaviest radar known.
_MOST_WAITING_ROWS, _MOST_WAITING_BYTES = 16_000, 48 << 20
_MOST_PEAKS = 200_000  # in one turn; each takes twenty times the room that it did on the wire
_PACE_ROWS = 32  # the latest, by which the end of a turn is foreseen

Assembled = Rotation | NavigationTurn


class _Rows(Generic[Row]):
    """The turn being gathered from one stream."""

    def __init__(self) -> None:
        self.rows: list[Row] = []

    def ends_before(self, row: Row, configuration: Configuration, missed: int = 0) -> bool:
        if not self.rows:
            return False
        first, last = self.rows[0], self.rows[-1]
        size, samples = configuration.encoder_size, configuration.azimuth_samples
        step = size / samples
        if len(self.rows) >= samples:
            middle = self.rows[len(self.rows) // 2]
            staring = abs((middle.azimuth - first.azimuth + size / 2) % size - size / 2) < size / 8
            if staring or len(self.rows) >= 2 * samples:
                return True
        back = last.azimuth - row.azimuth
        if back > 2 * coarse_step(configuration):  # less is the encoder's jitter
            if self._has_slipped_back(configuration):
                return False
            # A radar that stares at its zero mark jitters across it without turning.
            return back < size - 4 * step or not self._is_staring(size, step)
        # The counter or the clock may show that it has been round meanwhile.
        timed_steps = (row.time_ns - last.time_ns) / 1e9 / row_interval(configuration)
        return max(missed + 1, timed_steps) * step + back > size / 2

    def _has_slipped_back(self, configuration: Configuration) -> bool:
        """Whether the turn had only just begun when the encoder wobbled back over the zero mark."""
        first, last, size = self.rows[0], self.rows[-1], configuration.encoder_size
        timed_steps = (last.time_ns - first.time_ns) / 1e9 / row_interval(configuration)
        return (
            len(self.rows) <= EARLY_ROWS
            and last.azimuth - first.azimuth > size - 2 * coarse_step(configuration)
            and abs(timed_steps) < configuration.azimuth_samples / 8
        )

    def _is_staring(self, size: int, step: float) -> bool:
        recent = [min(row.azimuth, size - row.azimuth) for row in self.rows[-8:]]
        return len(recent) == 8 and max(recent) < 2 * step

    def seconds_left(self, configuration: Configuration) -> float | None:
        """From the latest row to the one that should begin the next turn."""
        if not self.rows:
            return None
        size, samples = configuration.encoder_size, configuration.azimuth_samples
        recent = self.rows[-_PACE_ROWS:]
        first, last, interval = recent[0], recent[-1], row_interval(configuration)
        steps_left = math.ceil((size - last.azimuth) * samples / size)
        if len(recent) == _PACE_ROWS:
            # A motor may run fast. If it is slow, or the clock is wrong, to be early does no harm.
            timed = (last.time_ns - first.time_ns) / 1e9 / (_PACE_ROWS - 1)
            interval = timed if 0 < timed < interval else interval
            swept = (last.azimuth - first.azimuth + size / 2) % size - size / 2
            if abs(swept) * samples / size < _PACE_ROWS / 8:  # staring
                steps_left = -len(self.rows) % samples + 1
        if self._has_slipped_back(configuration):
            steps_left += samples
        return steps_left * interval

    def take(self) -> list[Row]:
        rows, self.rows = self.rows, []
        return rows


class Assembler:
    """Rows that come before the first configuration wait for it, up to a limit."""

    def __init__(self) -> None:
        self.configuration: Configuration | None = None
        self.lost = 0  # by the sweep counter
        self.rejected = 0  # rows that the configuration rules out
        self.unconfigured = 0  # rows given up for want of a configuration
        self._fft: _Rows[FftData] = _Rows()
        self._navigation: _Rows[NavigationData] = _Rows()
        self._waiting: deque[FftData | NavigationData] = deque()
        self._waiting_bytes = self._peaks = 0
        self._previous: FftData | None = None
        self._interrupted = False
        self._lost_reported = 0
        self._others = 0  # messages since the last FFT row

    @property
    def waiting(self) -> int:
        return len(self._waiting)

    @property
    def is_full(self) -> bool:
        """Whether rows that wait for a configuration will soon be given up."""
        return bool(self._waiting) and (
            2 * self.waiting > _MOST_WAITING_ROWS or 2 * self._waiting_bytes > _MOST_WAITING_BYTES
        )

    def longest_waiting(self) -> int:
        """In bins."""
        return max((row.bins for row in self._waiting if isinstance(row, FftData)), default=0)

    def so_far(self) -> Rotation | None:
        """The rotation that is being gathered."""
        rows = self._fft.rows
        return Rotation(self.configuration, rows.copy()) if self.configuration and rows else None

    def seconds_left(self) -> tuple[float | None, float | None]:
        """Of the FFT turn and the navigation turn, after their latest rows. It is a forecast."""
        if not (configuration := self.configuration):
            return None, None
        return self._fft.seconds_left(configuration), self._navigation.seconds_left(configuration)

    def add_following(self, messages: Sequence[Message], start: int) -> int:
        """A shortcut for `add`, for FFT rows that plainly continue the turn. Returns how many."""
        rows, configuration = self._fft.rows, self.configuration
        if not (rows and configuration) or configuration.azimuth_samples < 4:
            return 0
        size, samples = configuration.encoder_size, configuration.azimuth_samples
        quarter_turn_ns = row_interval(configuration) * samples * 1e9 / 4
        before = len(rows)
        last_counter, last_azimuth, last_ns, last_power, usual_bytes, _ = rows[-1]
        usual_size = len(last_power)
        for row in messages[start : start + max(0, samples - before)]:
            if not isinstance(row, FftData):
                break
            counter, azimuth, time_ns, power, bytes_per_bin, _ = row
            if not (
                counter == last_counter + 1
                and last_azimuth <= azimuth <= size
                and time_ns - last_ns < quarter_turn_ns
                and bytes_per_bin == usual_bytes
                and len(power) == usual_size
            ):
                break
            rows.append(row)
            last_counter, last_azimuth, last_ns = counter, azimuth, time_ns
        if len(rows) > before:
            self._previous, self._others = rows[-1], 0
        return len(rows) - before

    def add(self, message: Message) -> list[Assembled]:
        """Returns the turns that this message ends. Other kinds of message are passed over."""
        configuration = self.configuration
        self._others += not isinstance(message, FftData)
        if isinstance(message, Configuration):
            return self._configure(message)
        if not isinstance(message, FftData | NavigationData):
            return []
        if configuration is None:
            self._wait(message)
        elif message.azimuth > configuration.encoder_size:
            self.rejected += 1
        elif isinstance(message, FftData):
            return self._add_fft(message, configuration)
        else:
            ended = self._navigation.ends_before(message, configuration)
            turns = self._end_navigation() if ended else []
            if self._peaks + len(message.peaks) > _MOST_PEAKS:
                self.rejected += 1
                message = message._replace(peaks=())  # its azimuth still shows where the turn ends
            self._peaks += len(message.peaks)
            self._navigation.rows.append(message)
            return turns
        return []

    def flush(self) -> list[Assembled]:
        """The stream has ended, broken or paused."""
        self._interrupted = True
        return self._end_fft() + self._end_navigation()

    def _end_fft(self) -> list[Assembled]:
        if not (self.configuration and self._fft.rows):
            return []
        lost, self._lost_reported = self.lost - self._lost_reported, self.lost
        return [Rotation(self.configuration, self._fft.take(), lost)]

    def _end_navigation(self) -> list[Assembled]:
        if not (self.configuration and self._navigation.rows):
            return []
        self._peaks = 0
        return [NavigationTurn(self.configuration, self._navigation.take())]

    def _configure(self, configuration: Configuration) -> list[Assembled]:
        old = self.configuration
        same_shape = old and old._replace(protobuf=b"") == configuration._replace(protobuf=b"")
        turns = [] if same_shape else self.flush()
        self.configuration = configuration
        while self._waiting:
            turns += self.add(self._waiting.popleft())
        return turns

    def _add_fft(self, row: FftData, configuration: Configuration) -> list[Assembled]:
        if row.bins > configuration.bins and row.bins > most_bins(configuration.azimuth_samples):
            self.rejected += 1
            return []
        previous, self._previous = self._previous, row
        missed = self._missed(previous, row, configuration) if previous else 0
        self._interrupted, self._others = False, 0
        turns = []
        if previous and (
            previous.bytes_per_bin != row.bytes_per_bin
            or self._fft.ends_before(row, configuration, missed)
        ):
            # Of those lost across the zero mark, some belong to the turn that ends.
            size = configuration.encoder_size
            left = (size - 1 - previous.azimuth) * configuration.azimuth_samples // size
            earlier = max(0, min(missed, left))
            self.lost += earlier
            missed -= earlier
            turns = self._end_fft()
        self.lost += missed
        self._fft.rows.append(row)
        return turns

    def _missed(self, previous: FftData, row: FftData, configuration: Configuration) -> int:
        gap = (row.sweep_counter - previous.sweep_counter - 1) % _COUNTER_SIZE
        if not gap:
            return 0
        elapsed = (row.time_ns - previous.time_ns) / 1e9 / row_interval(configuration)
        # The counter may have started again, so the clock must bear the gap out.
        is_doubtful = gap > configuration.azimuth_samples or self._interrupted
        if is_doubtful and abs(elapsed - gap) > 20 + gap / 10:
            return 0
        if self._others:
            # The counter may count those too, so the encoder must bear the gap out. That can
            # wobble, so the clock must as well, if it runs.
            size, samples = configuration.encoder_size, configuration.azimuth_samples
            ahead = (row.azimuth - previous.azimuth + size // 2) % size - size // 2
            steps = min(ahead * samples / size, elapsed if elapsed > 0 else math.inf)
            return min(gap, max(gap - self._others, round(steps) - 1, 0))
        return gap

    def _wait(self, row: FftData | NavigationData) -> None:
        self._waiting.append(row)
        self._waiting_bytes += _size(row)
        while self.waiting > _MOST_WAITING_ROWS or self._waiting_bytes > _MOST_WAITING_BYTES:
            self._waiting_bytes -= _size(self._waiting.popleft())
            self.unconfigured += 1


def _size(row: FftData | NavigationData) -> int:
    return len(row.power) if isinstance(row, FftData) else 128 * len(row.peaks)


def rotations(chunks: Iterable[Chunk] | None) -> Iterator[Rotation]:
    """The rotations in one radar's bytes."""
    if chunks is None:
        raise ValueError(
            "there is nothing to read: read_radar_recording gives None unless the path is a "
            ".colraw or .radar file, or PNG scans. For raw bytes or a capture of the radar alone, "
            "use oxts_drivers.containers.read_recording"
        )
    decoder, assembler = Decoder(), Assembler()

    def turns() -> Iterator[Assembled]:
        for chunk in chunks:
            if chunk.after_break:
                decoder.flush()
                yield from assembler.flush()
            for message in decoder.feed(chunk.data):
                yield from assembler.add(message)
        yield from assembler.flush()

    return (turn for turn in turns() if isinstance(turn, Rotation))
