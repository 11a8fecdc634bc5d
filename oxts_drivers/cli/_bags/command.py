"""`oxts convert` to a bag."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from fnmatch import fnmatchcase
from importlib import import_module
from typing import Any

from oxts_drivers.cli._bags.merging import Player, play_together
from oxts_drivers.cli._bags.parameters import Node, given_values
from oxts_drivers.cli._bags.writer import open_bag
from oxts_drivers.cli._common import UserError
from oxts_drivers.cli._inputs import Meter, find_tracks, note, note_damage, progress
from oxts_drivers.cli._outputs import staged
from oxts_drivers.geometry.clock import representable
from oxts_drivers.messages.pipeline import Pipeline
from oxts_drivers.recordings.tracks import Track
from oxts_drivers.settings.spec import SettingError

_CHUNK_SIZE = 256  # as a node reads a raw file
_STORAGE_BY_SUFFIX = {".mcap": "mcap", ".db3": "sqlite3"}
_LARGE_CLOCK_OFFSET = 1.5  # s


def to_bag(arguments: argparse.Namespace) -> None:
    output = arguments.output
    named = _STORAGE_BY_SUFFIX.get(output.suffix.lower())
    if named and arguments.storage not in (None, named):
        raise UserError(f"{output} cannot have --storage {arguments.storage}")
    pipelines, tracks = _pipelines(find_tracks(arguments.inputs, arguments), arguments)
    note_damage(tracks)
    _note_clocks(tracks, pipelines)
    matched: set[str] = set()

    def is_wanted(topic: str) -> bool:
        only, never = (
            {each for each in patterns if fnmatchcase(topic, f"/{each.lstrip('/')}")}
            for patterns in (arguments.topic, arguments.exclude)
        )
        matched.update(only, never)
        return bool(only or not arguments.topic) and not never

    with (
        staged(output, arguments.force, arguments.inputs) as draft,
        open_bag(draft, named or arguments.storage or "mcap", bool(named)) as bag,
        progress("converting", sum(track.size for track in tracks)) as report,
    ):
        players = {name: Player(name, each, bag, is_wanted) for name, each in pipelines.items()}
        for pattern in (*arguments.topic, *arguments.exclude):
            if pattern not in matched:
                example = f"/{tracks[0].name}/packets"
                raise UserError(f"no topic matches {pattern!r}; their names are like {example}")
        meter = Meter(report)
        play_together(
            [
                players[track.name].steps(meter.watch(track.chunks(_CHUNK_SIZE)), _start_ns(track))
                for track in tracks
            ]
        )
        if not bag.messages:
            raise UserError("the chosen topics have no messages")
    print(f"{output}: {bag.messages} messages on {len(bag.topics)} topics")


def _class_of(kind: str, module: str, suffix: str) -> Any:
    """Imported when needed, so that an INS log does not need the radar's OpenCV."""
    return getattr(import_module(f"oxts_drivers.{module.format(kind)}"), kind.title() + suffix)


def _pipelines(
    tracks: Sequence[Track], arguments: argparse.Namespace
) -> tuple[dict[str, Pipeline[Any, Any]], list[Track]]:
    """Also the tracks that are left, since `sender` may rule some out."""
    classes = {
        track.name: _class_of(track.kind.name, "settings.{}", "Settings") for track in tracks
    }
    nodes = {t.name: Node(f"{t.kind.name}_node", classes[t.name].specs()) for t in tracks}
    given = given_values(nodes, arguments.params_file, arguments.param)
    pipelines = {}
    for track in tracks:
        recording, device, summary = track.parts[0]
        values = {**given[track.name], "source": str(recording.path.absolute())}
        if device.port is not None and values.get("sender") not in (None, "", device.sender):
            note(f"{track.name} is left out: it is {device.sender}, not {values['sender']}")
            continue
        if track.name != track.kind.name:
            values.setdefault("frame_id", f"{track.name}_link")
        start_ns = representable(summary.start_utc_ns)
        if len(tracks) > 1 and start_ns and "recording_start" in nodes[track.name].specs:
            values.setdefault("recording_start", start_ns / 1e9)
        try:
            settings = classes[track.name](**values)
        except SettingError as error:
            raise UserError(f"{track.name}: {error}") from None
        pipelines[track.name] = _class_of(device.kind, "messages.{}.pipeline", "Pipeline")(settings)
    if not pipelines:
        raise UserError("no device is left to convert")
    return pipelines, [track for track in tracks if track.name in pipelines]


def _start_ns(track: Track) -> int:
    return representable(track.parts[0].summary.start_utc_ns) or 0


def _note_clocks(tracks: Sequence[Track], pipelines: dict[str, Pipeline[Any, Any]]) -> None:
    """Devices whose clocks differ are merged all the same, which must not pass in silence."""
    on_host = {
        track.name: track.parts[0].summary.clock_offset_s or 0.0
        for track in tracks
        if track.parts[0].summary.first_arrival_ns
        and pipelines[track.name].settings.time_source != "device"
    }
    for name, offset in on_host.items():
        if len(on_host) < len(tracks) and abs(offset) > _LARGE_CLOCK_OFFSET:
            note(
                f"{name} is stamped by the capturing host, {offset:+.1f} s from its own UTC: to "
                f"match the other inputs, add -p {name}.time_source:=device"
            )
    for track in tracks:
        summary = track.parts[0].summary
        is_placed = getattr(pipelines[track.name].settings, "recording_start", 1) > 1
        if not (track.name in on_host or summary.start_utc_ns or is_placed):
            note(f"{track.name} never had a UTC time, so its messages are logged in 1970")
    spans = {
        track.name: (track.parts[0].summary.start_utc_ns, track.parts[-1].summary.end_utc_ns)
        for track in tracks
        if track.name not in on_host
    }
    known = {name: (start, end) for name, (start, end) in spans.items() if start and end}
    if known:
        last, first = max(known, key=lambda n: known[n][0]), min(known, key=lambda n: known[n][1])
        if (apart := (known[last][0] - known[first][1]) / 1e9) > 0:
            note(f"{last} begins {apart:.1f} s after {first} has ended")
