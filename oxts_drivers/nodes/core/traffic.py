"""Judges the flow of packets: rate, silence, damage and other senders."""

from __future__ import annotations

import time
from typing import Any

from oxts_drivers.links.source import TopicSource
from oxts_drivers.messages.pipeline import Pipeline
from oxts_drivers.messages.report import Report

_RECENT = 5.0  # seconds for which a rise in a count stays a warning
_JITTER = 0.05  # of reports; one that comes a hair early must not leave the news to the next
_LARGE_CLOCK_OFFSET_NS = 1_500_000_000  # above the second that a starting INS runs in arrears


class TrafficWatch:
    def __init__(self) -> None:
        self.chunks = 0
        self.unrecorded = 0
        self._checked_at = time.monotonic()
        self._counts: dict[str, int] = {}
        self._rose_at: dict[str, float] = {}

    def describe(
        self, report: Report, pipeline: Pipeline[Any, Any], dropped: int, buffer_advice: str = ""
    ) -> None:
        """Call once per report."""
        counts, senders, now = pipeline.counts(), pipeline.senders, time.monotonic()
        new_packets = max(0, counts.packets - self._counts.get("packets", 0))
        report.add("sender", senders.followed)
        report.add("rate (Hz)", new_packets / max(now - self._checked_at, 1e-3), 1)
        report.add("packets", counts.packets)
        report.add("rejected packets", counts.rejected + senders.unrecognised)
        report.add("lost packets", counts.lost)
        report.add("duplicate packets", senders.duplicates)
        report.add("dropped by the kernel", dropped)
        if self.unrecorded:
            report.add("missing from the bag", self.unrecorded)
        report.add("other senders", ", ".join(senders.others) or "none")
        offset_ns = pipeline.clock_offset_ns()
        report.add("clock offset (s)", None if offset_ns is None else offset_ns / 1e9, 4)

        self._checked_at = now
        latest = {**counts._asdict(), "chunks": self.chunks, "dropped": dropped}
        latest["unrecorded"] = self.unrecorded
        latest["others"] = sum(senders.others.values())
        for name, count in latest.items():
            if count > self._counts.get(name, 0):
                self._rose_at[name] = now
        self._counts = latest

        # A gap in a bag also looks like lost and damaged packets, which may show a report later.
        gap = self._rose("unrecorded", _RECENT + 2)
        if gap:
            report.warn(
                "Messages are missing from `packets`: the recorder or the player lost them, not "
                "the link. Record with --qos-profile-overrides-path, as in docs/vehicle.md"
            )
        elif self._rose("dropped", _RECENT):
            cause = buffer_advice or "this host is too busy"
            report.warn(f"The kernel is dropping datagrams: {cause}")
        elif self._rose("lost", _RECENT):
            report.warn("Packets are being lost: check the cable, and the load on the link")
        if self._rose("rejected", _RECENT) and self._rose("packets", _RECENT) and not gap:
            report.warn("Damaged packets are arriving: check the cable and connectors")
        is_choosing = senders.followed and senders.others and not pipeline.settings.sender
        if is_choosing and self._rose("others", _RECENT):
            others = ", ".join(senders.others)
            report.warn(
                f"Following {senders.followed} and ignoring {others}: set `sender` to choose"
            )

    def check_flow(
        self, report: Report, pipeline: Pipeline[Any, Any], advice: str, timeout: float = 0.0
    ) -> bool:
        """Returns whether packets are coming over an open link, and says why if they are not."""
        settings, senders = pipeline.settings, pipeline.senders
        timeout, source = timeout or settings.silence_timeout, settings.parsed_source
        if self._rose("packets", timeout):
            live_utc = settings.time_source == "device" and not isinstance(source, TopicSource)
            if live_utc and abs(pipeline.clock_offset_ns() or 0) > _LARGE_CLOCK_OFFSET_NS:
                report.warn("The host's clock is not on UTC, so other nodes' stamps will differ")
            return True
        if senders.others and self._rose("others", timeout):
            wanted, others = senders.followed or settings.sender, ", ".join(senders.others)
            report.error(f"No data from {wanted}, only from {others}: {_sender_advice(pipeline)}")
        elif self._rose("chunks", timeout):
            foreign = (
                f"Data on {source} is not {pipeline.protocol}: check the device's output format, "
                "and the port or baud rate"
            )
            report.error(pipeline.refusal() or foreign)
        elif "packets" in self._rose_at and isinstance(source, TopicSource):
            report.warn(
                f"No data on {source} any more: the bag has ended or is paused, "
                "or the device was silent"
            )
        elif "packets" in self._rose_at:
            report.error(f"No data on {source} any more: {advice}")
        else:
            report.warn(f"Waiting for {pipeline.protocol} on {source}: {advice}")
            if hint := pipeline.waiting_hint():
                report.warn(hint)
        return False

    def _rose(self, name: str, within: float) -> bool:
        return self._checked_at - self._rose_at.get(name, -1e9) < max(within - _JITTER, _JITTER)


def _sender_advice(pipeline: Pipeline[Any, Any]) -> str:
    if pipeline.settings.sender:
        return "check `sender`"
    if number := pipeline.senders.serial_number:
        return f"only serial number {number} is followed; for another unit, restart the node"
    return "no serial number shows it to be the same device; to follow it, restart the node"
