"""What Navtech's own ROS driver records, as the bytes that the radar would have sent."""

from __future__ import annotations

from collections.abc import Sequence
from difflib import SequenceMatcher
from functools import partial

import numpy as np

from oxts_drivers.containers import ReadLog, RecordingError
from oxts_drivers.containers.bags.topics import Topic
from oxts_drivers.links.chunk import Chunk, Stream
from oxts_drivers.protocols.navtech import Configuration, FftData, encode
from oxts_drivers.recordings.bags.navtech_messages import (
    Scan,
    Setup,
    read_azimuth,
    read_scan,
    read_setup,
)
from oxts_drivers.recordings.bags.translator import Feed, Translator, arrival, stream_of
from oxts_drivers.recordings.request import Request

_SETUPS = ("navtech_msgs/RadarConfigurationMsg", "messages/RadarConfigurationMessage")
_AZIMUTHS = ("navtech_msgs/RadarFftDataMsg", "messages/RadarFftDataMessage")
_SCANS = ("navtech_msgs/RadarBScanMsg",)
TYPES = (*_SETUPS, *_AZIMUTHS, *_SCANS)

_MOST_HELD_ROWS = 4000  # the driver repeats the configuration every four turns, if at all
_MOST_TOPICS = 64
_ENCODER_SIZES, _USUAL_AZIMUTHS = (5600, 16000), 400


class Navtech(Translator):
    """One for all of a bag's radars, since a configuration has a topic of its own."""

    kind = "radar"

    def __init__(self, topic: Topic, request: Request, log: ReadLog) -> None:
        super().__init__(topic, request, log)
        self._radars: dict[str, _Radar] = {}  # by topic
        self._setups: dict[str, Setup | None] = {}  # likewise
        if log.start and log.start.context:  # they may have come only once
            self._setups.update(log.start.context)

    @classmethod
    def label_of(cls, topic: Topic) -> str:
        return ""

    def feed_for(self, topic: Topic) -> Feed | None:
        if topic.encoding != "cdr" or len(self._radars) + len(self._setups) > _MOST_TOPICS:
            return None
        if topic.type in _SETUPS:
            self._setups.setdefault(topic.name, None)
            return partial(self._configure, topic.name)
        if topic.name not in self._radars:
            stream = stream_of(topic, self.kind)
            name = f"/{stream.name}".removesuffix("/radar_data").strip("/")  # the driver adds it
            self._radars[topic.name] = _Radar(stream._replace(name=name), self._request)
            self._share_setups()
        radar = self._radars[topic.name]
        if self._request.label not in ("", radar.stream.label):
            return None
        read = read_scan if topic.type in _SCANS else read_azimuth
        return lambda time_ns, data: radar.add(time_ns, read(data))

    def finish(self) -> Sequence[Chunk]:
        return [chunk for radar in self._radars.values() for chunk in radar.release()]

    def _configure(self, topic: str, _time_ns: int, data: bytes) -> Sequence[Chunk]:
        if (setup := read_setup(data)) != self._setups[topic]:
            self._setups[topic] = setup
            self._log.context = self._setups.copy()
            self._share_setups()
        return ()

    def _share_setups(self) -> None:
        """Each takes the likest name in its namespace, or else among those that no radar has."""
        taken = set(map(_namespace, self._radars))
        for name, radar in self._radars.items():
            near = [each for each in self._setups if _namespace(each) == _namespace(name)]
            if not near and len(taken) == 1:
                near = list(self._setups)
            if near:
                likest = max(near, key=lambda each: SequenceMatcher(None, each, name).ratio())
                radar.setup = self._setups[likest] or radar.setup


def _namespace(topic: str) -> str:
    return topic.rpartition("/")[0]


class _Radar:
    """Holds its first messages back until the configuration comes, or plainly will not."""

    def __init__(self, stream: Stream, request: Request) -> None:
        self.stream = stream
        self.setup: Setup | None = None
        self._request = request
        self._sent: Setup | None = None
        self._held: list[tuple[int, Scan | FftData]] = []
        self._rows = self._counter = 0

    def add(self, time_ns: int, message: Scan | FftData) -> list[Chunk]:
        self._held.append((time_ns, message))
        self._rows += max(len(message.power), 1) if isinstance(message, Scan) else 1
        return self.release() if self.setup or self._rows > _MOST_HELD_ROWS else []

    def release(self) -> list[Chunk]:
        held, self._held, chunks = self._held, [], []
        if held and not self.setup and self._request.range_resolution:
            self.setup = self._guess([message for _, message in held])
        for time_ns, message in held:
            rows = self._rows_of(message) if isinstance(message, Scan) else [message]
            frames = list(map(encode, rows))
            if self.setup and self.setup is not self._sent:
                self._sent = self.setup
                frames.insert(0, encode(self.setup.configuration))
            data = b"".join(frames)
            chunks.append(Chunk(data, arrival(time_ns), self.stream.label, stream=self.stream))
        return chunks

    def _rows_of(self, scan: Scan) -> list[FftData]:
        first, count = self._counter, len(scan.power)
        self._counter += count
        turned = self.setup.rows_turned if self.setup else 0
        return [
            FftData((first + n) % 65536, scan.azimuths[n], time, scan.power[(n + turned) % count])
            for n, time in enumerate(scan.times_ns)
            if time
        ]

    def _guess(self, messages: list[Scan | FftData]) -> Setup:
        counts: list[int] = []
        bins, azimuths = 0, 0
        for message in messages:
            if isinstance(message, Scan):
                counts += message.azimuths
                azimuths = len(message.power)
                bins = max(bins, *map(len, message.power), 0)
            else:
                counts.append(message.azimuth)
                bins = max(bins, message.bins)
        encoder = _ENCODER_SIZES[max(counts, default=0) > _ENCODER_SIZES[0]]
        guess = f"the bag has no configuration, so a turn is taken to be {encoder} counts"
        if azimuths:
            guess += ", and the driver's azimuth_offset to be 0"
        else:
            step = np.median(np.diff(counts)) if len(counts) > 1 else 0
            azimuths = round(encoder / step) if step >= 2 else _USUAL_AZIMUTHS
        resolution, offset = self._request.range_resolution, self._request.range_offset or 0.0
        try:
            configuration = Configuration(
                azimuths, resolution, bins, encoder, 4.0, 4 * azimuths, 1.0, offset
            ).checked()
        except ValueError as error:
            raise RecordingError(f"{self._request.shown}: {self.stream.label}: {error}") from None
        return Setup(configuration.with_details({"resolution": resolution, "guesses": (guess,)}), 0)
