"""What a Navtech radar sends."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, cast

import numpy as np

from oxts_drivers.containers import ReadLog, RecordingError
from oxts_drivers.containers.bursts import LONGEST_BURST_NS
from oxts_drivers.containers.files import open_window
from oxts_drivers.links.chunk import Chunk
from oxts_drivers.protocols import navtech
from oxts_drivers.protocols.navtech.datagrams import is_point_cloud
from oxts_drivers.protocols.navtech.ids import MessageId
from oxts_drivers.radar.assembly import Assembled, Assembler
from oxts_drivers.radar.cloud import Cloud, navigation_cloud
from oxts_drivers.radar.files import HEAD_SIZE, radar_format, read_radar_recording
from oxts_drivers.radar.files.opening import scans_in
from oxts_drivers.radar.point_turns import PointTurn, is_udp_protocol
from oxts_drivers.radar.rotation import NavigationTurn, Rotation, Turn
from oxts_drivers.recordings.columns import DEGREES, EventTable, joined
from oxts_drivers.recordings.kinds import radar_udp
from oxts_drivers.recordings.reader import Columns, Kind, Reader, Standing, Timed
from oxts_drivers.recordings.summary import Summary, Timeline
from oxts_drivers.settings.radar import DETECTOR_PARAMETERS, RadarSettings

_STATES = {
    *(MessageId.CONFIGURATION, MessageId.NAVIGATION_CONFIGURATION, MessageId.AREA_RULES),
    *(MessageId.HEALTH, MessageId.TIME_STATUS),
}
_LOG_SUFFIXES = {
    *(".ncom", ".mcom", ".ucom", ".rcom", ".xcom", ".colraw", ".radar", ".pcap", ".pcapng"),
    *(".mcap", ".db3", ".bag", ".zstd", ".gz", ".xz", ".bz2", ".zst", ".zip", ".tar"),
}


class _Events(Reader[Timed]):
    """Gives whole turns in place of their azimuths, and other messages as they are."""

    def __init__(self) -> None:
        super().__init__()
        self._decoder, self._assembler = navtech.Decoder(), Assembler()
        self._udp = radar_udp.PointEvents()
        self._azimuths: dict[type, Timeline] = {}
        self._turns: Counter[type] = Counter()
        self._incomplete = 0
        self._guesses: dict[str, None] = {}
        self._shapes: set[tuple[float, ...]] = set()
        self._transmitting: bool | None = None
        self._latest_ns: int | None = None

    def standing(self) -> Standing:
        return Standing(self._latest_ns, self._decoder.configuration_frame)

    def flush(self) -> list[Timed]:
        self._decoder.flush()
        return [*map(self._noted, self._assembler.flush()), *self._beside_fft(self._udp.flush())]

    def _decode(self, chunk: Chunk) -> list[Timed]:
        if is_udp_protocol(chunk):
            return self._beside_fft(self._udp.feed(chunk))
        events: list[Timed] = []
        messages, done = self._decoder.feed(chunk.data), 0
        while done < len(messages):
            if taken := self._assembler.add_following(messages, done):
                rows = cast("list[navtech.FftData]", messages[done : done + taken])
                self._note_times(navtech.FftData, [row.time_ns for row in rows])
                done += taken
                continue
            message, done = messages[done], done + 1
            events += map(self._noted, self._assembler.add(message))
            if isinstance(message, navtech.FftData | navtech.NavigationData):
                self._note_times(type(message), [message.time_ns])
            else:
                events.append(Timed(None, message))
                if isinstance(message, navtech.Health):
                    self._transmitting = message.transmitting
                elif isinstance(message, navtech.Configuration) and len(self._guesses) < 10:
                    self._guesses.update(dict.fromkeys(message.details.get("guesses", ())))
                if isinstance(message, navtech.Configuration) and len(self._shapes) < 2:
                    sizes = message.azimuth_samples, message.encoder_size, message.bins
                    self._shapes.add((*sizes, message.bin_length, message.range_offset))
        return events

    def _takes_whole(self, chunk: Chunk) -> bool:
        """If it is so brief that its last arrival will do to compare the clocks."""
        arrivals = chunk.bundle.arrivals_ns if chunk.bundle else [0]
        return not chunk.datagram and max(arrivals) - min(arrivals) < LONGEST_BURST_NS

    def _note_times(self, kind: type, times_ns: list[int]) -> None:
        self._latest_ns = times_ns[-1]
        self._compare_clocks(times_ns[-1])
        if kind not in self._azimuths:
            self._azimuths[kind] = Timeline(shortest_gap_ns=50_000_000)
        add = self._azimuths[kind].add
        for time_ns in times_ns:
            add(time_ns)

    def _beside_fft(self, turns: list[Timed]) -> list[Timed]:
        """In a capture that holds both protocols, `points` is left to the FFT data."""
        if navtech.FftData not in self._azimuths:
            return turns
        return [
            each._replace(event=NavigationTurn(each.event.configuration, each.event.rows))
            for each in turns
        ]

    def _noted(self, turn: Assembled) -> Timed:
        self._turns[type(turn)] += 1
        self._incomplete += isinstance(turn, Rotation) and not turn.complete
        return Timed(turn.rows[0].time_ns, turn)

    def summary(self) -> Summary:
        by_udp = self._udp.summary()
        if by_udp.packets + by_udp.rejected == 0:
            return super().summary()
        if not self._decoder.messages:
            return by_udp
        summary = super().summary()
        summary.rejected += by_udp.rejected
        summary.details["point_cloud_rotations"] = by_udp.details["rotations"]
        return summary

    def _describe(self, summary: Summary) -> None:
        assembler, azimuths = self._assembler, self._azimuths
        summary.format, summary.packets = "Colossus", self._decoder.messages
        summary.rejected = self._decoder.rejected + assembler.rejected
        summary.skipped_bytes = self._decoder.skipped_bytes
        if self._transmitting is not None:
            summary.state = "transmitting" if self._transmitting else "not transmitting"
        if timeline := azimuths.get(navtech.FftData) or azimuths.get(navtech.NavigationData):
            timeline.describe(summary)
        summary.details.update(
            rotations=self._turns[Rotation],
            incomplete_rotations=self._incomplete,
            navigation_turns=self._turns[NavigationTurn],
            lost_azimuths=assembler.lost,
        )
        if len(self._shapes) > 1:
            summary.details["reconfigured"] = True
        summary.warnings += self._guesses
        configuration = assembler.configuration
        if configuration is None:
            summary.rate_hz = None
            summary.details.update(has_configuration=False, bins=assembler.longest_waiting())
            return
        summary.rate_hz = summary.rate_hz and summary.rate_hz / configuration.azimuth_samples
        details = configuration.details
        serial_number = details.get("nvram.serial_number")
        summary.serial_number = None if serial_number is None else str(serial_number)
        summary.firmware = details.get("versions.firmware") or None
        summary.details.update(
            model=details.get("model.name") or None,
            azimuths=configuration.azimuth_samples,
            bins=configuration.bins,
            bin_length_m=configuration.bin_length,
            range_offset_m=configuration.range_offset,
        )


def detections(turn: Turn[Any], settings: RadarSettings | None = None) -> Cloud:
    """The radar's own peaks, or what the node's detector finds in a rotation."""
    if isinstance(turn, NavigationTurn):
        return navigation_cloud(turn)
    assert isinstance(turn, Rotation)
    from oxts_drivers.radar.detectors import Detector, detect  # only this needs OpenCV

    return detect(turn, Detector.of(settings) if settings else Detector())


def _points(*kinds: type, settings: RadarSettings | None = None) -> Reader[Columns]:
    count = 0

    def columns_of(timed: Timed) -> Columns:
        nonlocal count
        count += 1
        x, y, _, power, after = detections(timed.event, settings).astype(np.float64).T.copy()
        utc_ns = timed.event.rows[0].time_ns + np.rint(after * 1e6).astype(np.int64) * 1000
        return {
            "utc": utc_ns.view("datetime64[ns]"),
            "rotation": np.full(len(x), count, np.int64),
            "range_m": np.hypot(x, y),
            "bearing_deg": np.arctan2(-y, x) * DEGREES % 360,
            "x_m": x,
            "y_m": y,
            "power_db": power,
        }

    return EventTable(
        _Events(),
        Turn,
        lambda batch: joined(list(map(columns_of, batch))),
        1,
        lambda turn: isinstance(turn, kinds),
    )


def _assumed_configuration(
    summary: Summary, range_resolution: float, range_offset: float = 0.0
) -> bytes:
    """For a capture that began too late to hold one. The node assumes the same."""
    if summary.details.get("has_configuration", True):
        return b""
    bins = summary.details["bins"]
    if not (range_resolution and isinstance(bins, int) and bins):
        raise RecordingError("it holds no configuration: give range_resolution")
    usual = navtech.Configuration(400, range_resolution, bins, 5600, 4.0, 1600, 1.0, range_offset)
    return navtech.encode(usual.with_details({"resolution": range_resolution}))


def _paced(stream: Iterable[bytes]) -> Iterator[tuple[int, bytes]]:
    framer, time_ns = navtech.Framer(), 0
    for data in stream:
        for message_id, payload in framer.feed(data):
            with suppress(ValueError):
                message = navtech.decode(message_id, payload)
                if isinstance(message, navtech.FftData | navtech.NavigationData):
                    time_ns = message.time_ns
            yield time_ns, navtech.frame(message_id, payload)


def _state_in(packet: bytes) -> int | None:
    frames = navtech.Framer().feed(packet)
    return next((message_id for message_id, _ in frames if message_id in _STATES), None)


def _is_a_folder_of_logs(top: Path) -> bool:
    """Rather than a data set's sequence, whose thousands of other files are not worth searching."""
    if scans_in(top):
        return False
    radars = [path for path in top.glob("*radar*") if path.is_dir() and scans_in(path)]
    below = chain(top.glob("*/*"), top.glob("*/*/*"))
    return len(radars) > 1 or any(path.suffix.lower() in _LOG_SUFFIXES for path in below)


def _write_scans(
    chunks: Iterable[Chunk],
    folder: Path,
    like: str,
    note: Callable[[str], object],
    is_wanted: Callable[[int], bool],
) -> int:
    from oxts_drivers.radar.files.export import write_scans  # only this needs OpenCV

    turns = (timed.event for timed in _Events().read(chunks) if isinstance(timed.event, Rotation))
    return write_scans((t for t in turns if is_wanted(t.rows[0].time_ns)), folder, like, note)


def _own_files(
    path: Path, range_resolution: float, range_offset: float | None, log: ReadLog
) -> Iterator[Chunk] | None:
    chunks = read_radar_recording(path, range_resolution, range_offset, log)
    if chunks is not None and path.is_dir():
        if not log.start and _is_a_folder_of_logs(path):
            return None
        log.container = "png folder"
    elif chunks is not None:
        with open_window(path, log) as window:
            log.container = radar_format(window.peek(HEAD_SIZE)) or ""
    return chunks


KIND = Kind(
    name="radar",
    recognises=lambda data: navtech.looks_like_navtech(data) or is_point_cloud(data),
    events=_Events,
    survey=_Events,
    tables={
        "points": partial(_points, Rotation, PointTurn),
        "navigation_points": partial(_points, NavigationTurn),
    },
    paced=_paced,
    chunk_size=65536,
    prelude=_assumed_configuration,
    formats=("Navtech",),
    precedence=1,
    own_files=_own_files,
    lead_in=1,
    is_bulky=True,
    tunable=DETECTOR_PARAMETERS,
    write_scans=_write_scans,
    is_paced_by_utc=True,
    state_in=_state_in,
    addressed=radar_udp.addressed,
    announced=radar_udp.announced,
)
