"""Say what a recording holds: devices, times, rate, gaps, damage and fix types."""

from __future__ import annotations

import argparse
import dataclasses
import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

from oxts_drivers.cli._inputs import FILES_HELP, add_input_options, find_tracks, note, plain_errors
from oxts_drivers.protocols.gps_time import iso_utc
from oxts_drivers.text import harmless

if TYPE_CHECKING:
    from oxts_drivers.recordings import Recording
    from oxts_drivers.recordings.tracks import Part


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", nargs="+", type=Path, help=FILES_HELP)
    parser.add_argument(
        "--json", action="store_true", help="for programs: an object, or a list for several files"
    )
    add_input_options(parser)


def run(arguments: argparse.Namespace) -> int:
    refusals: list[str] = []
    with plain_errors():
        tracks = find_tracks(arguments.file, arguments, refusals)
    for refusal in refusals:
        note(refusal)
    if not tracks:
        return 1
    by_file: dict[Recording, list[dict[str, Any]]] = {}
    for track in tracks:
        for part in track.parts:
            by_file.setdefault(part.recording, []).append(_device_facts(track.name, part))
    recordings = sorted(by_file, key=lambda recording: arguments.file.index(recording.path))
    files = [_file_facts(recording, by_file[recording]) for recording in recordings]
    if arguments.json:
        print(json.dumps(files if len(arguments.file) > 1 else files[0], indent=2))
    else:
        print("\n\n".join("\n".join(_lines(facts)) for facts in files))
    return 1 if refusals else 0


def _file_facts(recording: Recording, devices: list[dict[str, Any]]) -> dict[str, Any]:
    log = recording.log
    packing = [*log.packing] or ["gzip"] * log.gzipped
    return {
        "file": str(recording.path),
        "container": log.container,
        "gzipped": "gzip" in packing,
        "compression": packing,
        "damage": recording.damage or None,
        "skipped_bytes": log.skipped_bytes,
        "notes": recording.notes,
        "devices": devices,
    }


def _device_facts(name: str, part: Part) -> dict[str, Any]:
    _, device, summary = part
    facts: dict[str, Any] = {"name": name, **device._asdict()}
    for field, value in dataclasses.asdict(summary).items():
        if field.endswith("_ns"):
            facts[field.removesuffix("_ns")] = None if value is None else iso_utc(value)
        else:
            facts[field] = value
    facts["longest_gaps"] = [gap._asdict() for gap in summary.longest_gaps]
    return facts


def _lines(facts: dict[str, Any]) -> list[str]:
    packing = ["gzipped" if each == "gzip" else each for each in facts["compression"]]
    lines = [f"{harmless(facts['file'])}: {', '.join([facts['container'], *packing])}"]
    if facts["damage"]:
        lines.append(f"damage: {facts['damage']}")
    lines += facts["notes"]
    for device in facts["devices"]:
        origin = f" from {device['sender']}, port {device['port']}" if device["port"] else ""
        origin += f" in {device['stream']}" if device["stream"] else ""
        lines += ["", f"{device['name']}: {device['format'] or 'unknown format'}{origin}"]
        rows = _rows(device)
        width = max(map(len, rows))
        lines += [f"  {label:{width}}  {_text(value)}" for label, value in rows.items()]
        lines += [f"  warning: {warning}" for warning in device["warnings"]]
    return lines


def _rows(device: dict[str, Any]) -> dict[str, object]:
    rows: dict[str, object] = {"serial number": device["serial_number"]}
    rows["firmware"] = device["firmware"]
    rows["UTC"] = device["start_utc"] and f"{device['start_utc']} to {device['end_utc']}"
    if device["first_arrival"]:
        rows["captured"] = f"{device['first_arrival']} to {device['last_arrival']}"
    if device["clock_offset_s"] is not None:
        rows["host clock"] = f"{device['clock_offset_s']:+.3f} s from the device's UTC"
    rows["duration"] = None if device["duration_s"] is None else f"{device['duration_s']:.2f} s"
    rows["rate"] = device["rate_hz"] and f"{device['rate_hz']:.1f} Hz"
    rows["packets"] = device["packets"]
    skipped = f" ({device['skipped_bytes']} bytes)" if device["skipped_bytes"] else ""
    rows["rejected"] = f"{device['rejected']}{skipped}"
    rows["gaps"] = None if device["duration_s"] is None else device["gaps"]
    if device["gaps"]:
        longest = [f"{g['length_s']:.3f} s at {g['at_s']:.2f} s" for g in device["longest_gaps"]]
        rows["gaps"] = f"{device['gaps']}, {device['gap_seconds']:.3f} s in all"
        rows["longest gaps"] = longest
    if device["backward_steps"]:
        rows["steps back in time"] = device["backward_steps"]
    if device["state"]:
        rows["last state"] = device["state"]
    if device["fix_shares"]:
        rows["fix"] = device["fix_shares"]
    for name, value in device["details"].items():
        rows[name.removesuffix("_shares").replace("_", " ")] = value
    return rows


def _text(value: object) -> str:
    if isinstance(value, dict):
        value = [f"{name} {share:.1%}" for name, share in value.items()]
    if isinstance(value, list):
        return ", ".join(map(str, value)) or "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "unknown" if value is None else f"{value:g}" if isinstance(value, float) else str(value)
