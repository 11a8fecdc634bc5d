"""What the verbs that read recordings share."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from oxts_drivers.cli._common import UserError, ending_cleanly_on_signals, number_within
from oxts_drivers.cli._definitions import add_definitions_option
from oxts_drivers.containers import RecordingError
from oxts_drivers.links.chunk import Chunk
from oxts_drivers.text import harmless

if TYPE_CHECKING:
    from oxts_drivers.recordings.recording import Witness
    from oxts_drivers.recordings.tracks import Track

FILES_HELP = "recordings, archives or folders of them, or - for standard input"

Report = Callable[[int], None]  # is told how much is done


def add_input_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--device", help="only this one: a name that `oxts info` shows, an IP address or a file"
    )
    parser.add_argument(
        "--range-resolution",
        type=number_within(0.001, 6.5),
        default=0.0,
        metavar="METRES",
        help="per bin, for a radar recording that does not say",
    )
    parser.add_argument(
        "--range-offset",
        type=number_within(-100, 100),
        metavar="METRES",
        help="to add to every range of such a recording (default: the data set's own, or 0)",
    )
    add_definitions_option(parser)


@contextmanager
def plain_errors() -> Iterator[None]:
    """Also sees to it that unpacked copies are removed, however the verb is ended."""
    try:
        with ending_cleanly_on_signals():
            yield
    except RecordingError as error:
        raise UserError(worded_for_the_shell(error)) from None


def worded_for_the_shell(error: RecordingError) -> str:
    return str(error).replace("give range_resolution", "give --range-resolution")


def find_tracks(
    paths: Sequence[Path],
    arguments: argparse.Namespace,
    refusals: list[str] | None = None,
    witness: Witness | None = None,
) -> list[Track]:
    """Reads every input once, so that a bad one is refused before anything is written.

    Given `refusals`, a bad one is listed there instead.
    """
    from oxts_drivers.recordings import Recording
    from oxts_drivers.recordings.tracks import chosen, tracks_of

    if paths.count(Path("-")) > 1:
        raise UserError("standard input is given twice")
    surveyed = []
    for path in paths:
        recording = Recording(
            path,
            arguments.range_resolution,
            definitions=arguments.definitions,
            range_offset=arguments.range_offset,
        )
        try:
            with progress(f"reading {harmless(path.name)}", recording.size) as done:
                surveyed.append((recording, recording.summaries(done, witness=witness)))
        except RecordingError as error:
            if refusals is None:
                raise
            refusals.append(worded_for_the_shell(error))
    return chosen(tracks_of(surveyed), arguments.device) if surveyed else []


def note(text: str) -> None:
    print(f"oxts: {harmless(text)}", file=sys.stderr)


def note_damage(tracks: Sequence[Track]) -> None:
    parts = [(track.name, part) for track in tracks for part in track.parts]
    for damage in dict.fromkeys(part.recording.damage for _, part in parts):
        if damage:
            note(damage)
    for text in dict.fromkeys(text for _, part in parts for text in part.recording.notes):
        note(text)
    for name, part in parts:
        summary = part.summary
        for warning in summary.warnings:
            note(f"{part.shown}: {name}: {warning}")
        given, own = part.recording.range_offset, summary.details.get("range_offset_m")
        if given is not None and isinstance(own, float) and abs(own - given) > 1e-4:
            note(f"{part.shown}: {name}: --range-offset is not used, as it has its own: {own:g} m")
        if summary.rejected:
            size = f" ({summary.skipped_bytes} bytes)" if summary.skipped_bytes else ""
            stretches = "packet or stretch" if summary.rejected == 1 else "packets or stretches"
            note(f"{part.shown}: skipped {summary.rejected} damaged {stretches} of {name}{size}")


class Meter:
    """Adds up the bytes that pass through it."""

    def __init__(self, report: Report) -> None:
        self._report = report
        self._done = 0

    def watch(self, chunks: Iterator[Chunk]) -> Iterator[Chunk]:
        for chunk in chunks:
            yield chunk
            self._done += len(chunk.data)
            self._report(self._done)


@contextmanager
def progress(label: str, total: int, is_wanted: bool = True) -> Iterator[Report]:
    """A bar on a terminal, if rich is installed, and otherwise nothing. A total of 0 is unknown."""
    # Not rich's `disable`, with which version 11 still prints a blank line.
    if not (is_wanted and sys.stderr.isatty() and find_spec("rich")):
        yield lambda _: None
        return
    from rich import progress as bars
    from rich.console import Console

    with bars.Progress(
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TextColumn("{task.percentage:>3.0f}%" if total else "", style="progress.percentage"),
        bars.TimeRemainingColumn(),
        console=Console(stderr=True),
        transient=True,
    ) as display:
        task = display.add_task(label, total=total, start=bool(total))  # unstarted, it pulses
        shown = 0

        def report(done: int) -> None:
            nonlocal shown
            if done - shown > total / 1000:
                shown = done
                display.update(task, completed=done)

        yield report
