"""`radar_node`: a Navtech radar, on one connection or by UDP."""

from __future__ import annotations

import math
import time
from functools import partial
from typing import Any

import cv2

from oxts_drivers.links.chunk import Chunk
from oxts_drivers.links.receiver import Receiver
from oxts_drivers.links.source import FileSource, TcpSource, UdpSource
from oxts_drivers.links.waker import Waker
from oxts_drivers.messages.pipeline import Stamped
from oxts_drivers.messages.radar.pipeline import CLOUD_TOPICS, RadarPipeline
from oxts_drivers.messages.report import Report
from oxts_drivers.nodes.core.backlog import Backlog, DeferredSink
from oxts_drivers.nodes.core.driver import DriverNode
from oxts_drivers.nodes.radar.client import RadarClient
from oxts_drivers.nodes.radar.odometry import OdometryQueue
from oxts_drivers.nodes.radar.services import RadarServices
from oxts_drivers.radar.rotation import Rotation, Turn
from oxts_drivers.settings.radar import RadarSettings

_MOST_TURNS, _MOST_PACKETS, _MOST_DATAGRAMS = (
    8,
    100,
    4000,
)  # waiting; each is about two seconds' worth
# How long a turn waits for the odometry of its end. In a replay, another node decodes it first.
_ODOMETRY_WAIT_LIVE, _ODOMETRY_WAIT_REPLAYED = 0.1, 0.7
# Poses at 100 Hz are never older at a turn's end. To extrapolate so far errs by millimetres.
_FRESH_POSE_NS = 10_000_000
_ODOMETRY_POLL = 0.001
_LEAD = 0.025  # s before a turn's end at which detection starts, plus what that took last time
_LEAST_LEAD = 0.005  # with less, it would be in the way


class RadarNode(DriverNode[RadarSettings, RadarPipeline]):
    """The thread that reads only gathers rows. Two others publish: one turns, and one the rest.

    A file waits for its reader, so it is played on one thread and nothing is dropped.
    """

    executable = "radar_node"
    default_namespace = "radar"
    settings_class = RadarSettings
    read_pause = 0.02

    def __init__(self, stop: Waker) -> None:
        super().__init__(stop)
        cv2.setNumThreads(1)  # its pool spends more in waking than it saves
        self.client: RadarClient | None = None
        if self.receiver and isinstance(self.source, TcpSource):
            self.client = RadarClient(self.receiver, self.settings)
            self.pipeline.repeats_configuration = True
        RadarServices(self)
        most_packets = _MOST_DATAGRAMS if isinstance(self.source, UdpSource) else _MOST_PACKETS
        self._turns, self._packets = Backlog(_MOST_TURNS), Backlog(most_packets)
        self._odometry: OdometryQueue | None = None
        if topic := self.settings.odometry_topic:
            self._odometry = OdometryQueue(self.node, topic, self._add_odometry)
        self._lead = _LEAD
        self._rows, self._rows_at = 0, 0.0
        if not isinstance(self.source, FileSource):
            self.packet_sink = DeferredSink(self.publishers, self._packets)
            for backlog in (self._turns, self._packets):
                self.start_thread(partial(backlog.run, stop))
        if self.client:
            # Not a timer: with this many services, each wake of the executor takes a millisecond.
            self.start_thread(partial(self.client.keep_testing, stop))

    def make_pipeline(self) -> RadarPipeline:
        return RadarPipeline(self.settings)

    def on_connect(self) -> None:
        if self.client:
            self.client.on_connect()

    def on_chunk(self, chunk: Chunk) -> None:
        with self.lock:
            super().on_chunk(chunk)
            if self.receiver and not chunk.datagram:
                self._prepare_for_end_of_turn(self.receiver)

    def receive(self, chunk: Chunk) -> list[Stamped[Any]]:
        radar = self.pipeline.radar
        configurations, rows = radar.configurations, radar.rows + radar.navigation_rows
        events = super().receive(chunk)
        if self.client:
            if not self.client.started:
                self._rows_at = time.monotonic()
            has_rows = radar.rows + radar.navigation_rows > rows
            self.client.on_data(radar.configurations > configurations, has_rows)
        return events

    def deliver(self, events: list[Stamped[Any]]) -> None:
        if isinstance(self.source, FileSource):
            if events:
                self._take_odometry()
            super().deliver(events)
            return
        for stamp_ns, event in events:
            if not isinstance(event, Turn):
                self._packets.add(partial(self.pipeline.emit, stamp_ns, event, self.publishers))
            elif self.pipeline.is_wanted(event, self.publishers):
                self._turns.add(partial(self._emit_turn, stamp_ns, event, time.monotonic()))

    def on_disconnect(self) -> None:
        with self.lock:
            self.deliver(self.pipeline.flush())
            self.pipeline.finish(self.packet_sink)

    def on_exit(self) -> None:
        if self.client:
            self.client.leave()

    def describe(self, report: Report) -> None:
        self._take_odometry()
        super().describe(report)
        report.add("dropped rotations", self._turns.dropped)
        report.add("dropped from packets", self._packets.dropped)
        if self._turns.is_dropping:
            report.warn("Rotations are being dropped: the detector or a subscriber is too slow")
        if self._packets.is_dropping:
            report.warn("Messages on packets are being dropped: a subscriber is too slow")
        if self.client:
            self._describe_streams(report, self.client)

    def _describe_streams(self, report: Report, client: RadarClient) -> None:
        report.add("streams", ", ".join(sorted(client.streams)) or "none")
        rows, now = self.pipeline.radar.rows, time.monotonic()
        if rows != self._rows or not (client.started and "fft" in client.streams):
            self._rows, self._rows_at = rows, now
        elif now - self._rows_at > self.settings.silence_timeout:
            report.error(
                "The radar answers, but sends no FFT data: check that it is turning and "
                "transmitting, and that its output is Colossus"
            )

    def _prepare_for_end_of_turn(self, receiver: Receiver) -> None:
        """Spaces the reads so that one falls on it, and starts detecting shortly before."""
        radar = self.pipeline.radar
        fft, navigation = radar.foresee(time.time_ns(), self.read_pause)
        if (seconds := min(fft, navigation)) == math.inf:
            receiver.next_pause = self.read_pause
        else:
            receiver.next_pause = seconds / (seconds // self.read_pause + 1)
        if (
            _LEAST_LEAD < fft < self._lead
            and (self.publishers.wants("points") or self.publishers.wants("scan"))
            and (so_far := radar.assembler.so_far())
        ):
            self._turns.offer(partial(self._detect_ahead, so_far))
        elif self._odometry and _LEAST_LEAD < navigation < _LEAD:
            self._turns.offer(self._odometry.take)

    def _detect_ahead(self, so_far: Rotation) -> None:
        began = time.monotonic()
        self.pipeline.detect_ahead(so_far)
        self._take_odometry()
        self._lead = max(_LEAD + time.monotonic() - began, (self._lead + _LEAD) / 2)

    def _add_odometry(self, odometry: Any) -> None:
        self.pipeline.add_odometry(odometry)  # a looped recording replaces the pipeline

    def _take_odometry(self) -> None:
        if self._odometry:
            self._odometry.take()

    def _emit_turn(self, end_ns: int | None, turn: Any, ended_at: float) -> None:
        if end_ns and self._odometry and any(map(self.publishers.wants, CLOUD_TOPICS)):
            self._wait_for_pose(self._odometry, end_ns - _FRESH_POSE_NS, ended_at)
        if not self.stop.is_set:
            self.pipeline.emit(end_ns, turn, self.publishers)

    def _wait_for_pose(self, odometry: OdometryQueue, since_ns: int, ended_at: float) -> None:
        trajectory = self.pipeline.correction.trajectory
        deadline = ended_at + (_ODOMETRY_WAIT_LIVE if self.receiver else _ODOMETRY_WAIT_REPLAYED)
        odometry.take()
        while (
            (trajectory.latest_ns or 0) < since_ns
            and ended_at - odometry.came_at < 1
            and time.monotonic() < deadline
            and not self.stop.wait(_ODOMETRY_POLL)
        ):
            odometry.take()
