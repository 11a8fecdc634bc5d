"""The RT-Range's state for diagnostics, and what to do about it."""

from __future__ import annotations

from cmath import isnan
from collections.abc import Sequence

from oxts_drivers.messages.ins.sensors import has_no_fix
from oxts_drivers.messages.range.shapes import target_place, target_yaw
from oxts_drivers.messages.range.stamping import StampedRcom
from oxts_drivers.messages.range.wrapped import WrappedTopics
from oxts_drivers.messages.report import Report, name_of
from oxts_drivers.protocols.ncom import GnssMode, Status
from oxts_drivers.protocols.rcom import Decoder, Lane, Target
from oxts_drivers.settings.range import VEHICLES


def describe_device(
    report: Report, decoder: Decoder, targets: Sequence[Target], lane: Lane | None
) -> None:
    parts = [f"{len(targets)} target{'s' * (len(targets) != 1)}", "lane" if lane else "no lane"]
    report.state = ", ".join(parts)
    if latest := targets[0] if targets else lane:
        report.add("software", latest.status.software_id)
        report.add("CPU load", latest.status.cpu_load, 2)
    offset = decoder.utc_offset
    report.add("UTC offset (s)", "from the leap second table" if isnan(offset) else offset, 0)
    report.add("obsolete packets", decoder.obsolete)
    report.add("unknown packets", decoder.unknown)
    report.add("malformed packets", decoder.malformed)
    if decoder.obsolete and not targets:
        report.error(
            "Ranges come in the obsolete packet, which is not decoded: update the firmware"
        )
    if targets:
        _describe_mode(report, "hunter", targets[0].status.hunter_position_mode)
    for target in targets:
        _describe_target(report, target)


def describe_units(report: Report, source: StampedRcom, topics: WrappedTopics) -> None:
    for unit in source.units:
        vehicles = ", ".join(VEHICLES[vehicle] for vehicle in topics.vehicles_of(unit))
        report.add(f"wrapped unit {unit or 'without a name'}", vehicles)
        if not vehicles:
            report.warn(
                f"NCOM from {unit or 'an unnamed unit'} belongs to no known vehicle, so it is not "
                "published: set hunter_unit or target_N_unit"
            )
    if source.surplus:
        report.add("packets from surplus units", source.surplus)


def _describe_target(report: Report, target: Target) -> None:
    name, status = f"target {target.number}", target.status
    report.add(f"{name} range (m)", abs(target_place(target)))
    report.add(f"{name} accuracy (m)", status.resultant_accuracy)
    report.add(f"{name} latency (s)", status.target_latency)
    if isnan(target_place(target)):
        report.warn(
            f"No range to {name}: check its radio link, and that both units are initialised"
        )
    elif isnan(target_yaw(target)):
        report.state += f", no heading and so no TF frame for {name}"
    # A fixed or feature point has no receiver.
    has_receiver = isnan(status.fixed_point_latitude) and not target.measurement.feature_type
    if has_receiver or status.target_address:
        _describe_mode(report, name, status.target_position_mode)


def _describe_mode(report: Report, vehicle: str, mode: int | None) -> None:
    report.add(f"{vehicle} position mode", name_of(GnssMode, mode))
    if has_no_fix(Status(position_mode=mode)):
        report.warn(f"No GNSS position for {vehicle}, so ranges are drifting: check the sky view")
