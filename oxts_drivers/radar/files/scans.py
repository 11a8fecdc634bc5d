"""The polar PNG scans of the data sets, as the messages a radar would send."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, pairwise
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from oxts_drivers.containers import DamagedRecording, RecordingError
from oxts_drivers.links.chunk import Chunk
from oxts_drivers.protocols.navtech import Configuration, FftData, encode
from oxts_drivers.radar.files.data_sets import MEASURED, SECOND, DataSet, Flag, Form, Scan, identify
from oxts_drivers.radar.files.pictures import (
    AZIMUTHS,
    ENCODER_SIZE,
    NotAScan,
    is_scan,
    labelled_as,
    read_picture,
)

__all__ = ["files_in", "is_scan", "listed_times", "read_scans"]

_ROTATION_RATE = 4
_PERIOD_NS = SECOND // _ROTATION_RATE
_RAS3_ENCODER_SIZE = 16000
_ROWS_PER_CHUNK = 32
_TIME_IN_NAME = re.compile(r"(\d{16}|[1-3]\d{18})(?!\d)", re.ASCII)
_LISTED_TIME = re.compile(rb"Frame: *(\d{1,9}) +Time: *([1-3]\d{9})\.(\d{1,9})")


class _File(NamedTuple):
    name: str
    scan: Scan
    label: DataSet | None
    number: int  # among all the files


def files_in(folder: Path) -> list[Path]:
    """In order of time, which is what the data sets name them by."""
    files = (path for path in folder.iterdir() if path.is_file() and not path.name.startswith("."))
    return sorted(files, key=lambda path: (len(path.stem), path.name))


def listed_times(folder: Path) -> dict[str, int]:
    """By a scan's name without its suffix, from the list that RADIATE has beside the folder."""
    folder = folder.resolve()
    path = folder.parent / f"{folder.name}.txt"
    if not path.is_file():
        return {}
    with path.open("rb") as file:
        lines = _LISTED_TIME.findall(file.read(1 << 24))
    return {frame.decode(): int(whole + part.ljust(9, b"0")) for frame, whole, part in lines}


def read_scans(
    files: Iterable[tuple[str, IO[bytes], bytes]],
    name: str,
    range_resolution: float,
    range_offset: float | None = None,
    times: Mapping[str, int] | None = None,
    first: int = 0,
) -> Iterator[Chunk]:
    """Each file comes with its name and what has been read of it. `times` are `listed_times`.

    `first` is how many files before these were left out.
    One that is no scan is passed over, and named in an error at the end. Whatever had to be
    guessed is in the configuration's details, so that it reaches every reader of these bytes.
    """
    faults: list[str] = []
    counter = 0
    for file in _timed(_decoded(enumerate(files, first), times or {}, faults), first):
        try:
            configuration, rows = _messages(file, counter, range_resolution, range_offset)
        except NotAScan as error:
            if not counter:
                raise RecordingError(f"{file.name} {error}") from None
            faults.append(f"{file.name} {error}")
            continue
        counter += len(file.scan.power)
        frames = [encode(configuration), *map(encode, rows)]
        for start in range(0, len(frames), _ROWS_PER_CHUNK):
            yield Chunk(b"".join(frames[start : start + _ROWS_PER_CHUNK]), None, name)
    if faults:
        more = f"; {len(faults)} files in {name} were passed over" * (len(faults) > 1)
        raise (DamagedRecording if counter else RecordingError)(faults[0] + more)


def _decoded(
    files: Iterable[tuple[int, tuple[str, IO[bytes], bytes]]],
    times: Mapping[str, int],
    faults: list[str],
) -> Iterator[_File]:
    for number, (name, file, head) in files:
        try:
            scan = read_picture(file, head)
        except NotAScan as error:
            faults.append(f"{name} {error}")
            continue
        named_ns = times.get(name.partition(".")[0])
        if named_ns is None and (digits := _TIME_IN_NAME.match(name)):
            named_ns = int(digits[0].ljust(19, "0"))
        yield _File(name, scan._replace(named_ns=named_ns), labelled_as(head), number)


def _timed(files: Iterator[_File], first: int) -> Iterator[_File]:
    """Spreads the azimuths of a bare scan evenly from its own time to the next scan's."""
    start_ns, period_ns, number = SECOND + first * _PERIOD_NS, _PERIOD_NS, first
    for file, following in pairwise(chain(files, [None])):
        assert file
        scan = file.scan
        if scan.form is Form.BARE:
            start_ns = scan.named_ns or start_ns + (file.number - number) * period_ns
            number = file.number
            until_ns = (following.scan.named_ns or 0) - start_ns if following else 0
            if _PERIOD_NS / 2 < until_ns < _PERIOD_NS * 1.25:  # else a scan is missing
                period_ns = until_ns
            steps = np.arange(len(scan.power), dtype=np.int64)
            scan = scan._replace(times_ns=start_ns + steps * period_ns // len(steps))
        yield file._replace(scan=scan)


def _messages(
    file: _File, counter: int, resolution: float, offset: float | None
) -> tuple[Configuration, list[FftData]]:
    scan, guesses = file.scan, list[str]()
    height, bins = scan.power.shape
    counts, encoder_size = _azimuths(scan, guesses)
    known = file.label or _data_set(scan, encoder_size, resolution, guesses)
    if scan.form is Form.BARE:
        guesses.append(
            "the scans have one time each, which is taken for that of the first azimuth"
            if scan.named_ns
            else "no name or list gives the scans' times, so they are counted on at 4 Hz"
        )
    azimuths = _nominal(height)
    resolution = resolution or known.resolution
    configuration = Configuration(
        *(azimuths, resolution, bins, encoder_size, _ROTATION_RATE, _ROTATION_RATE * azimuths),
        range_offset=known.offset if offset is None else offset,
    ).with_details(
        {
            "model.name": known.name and f"{known.name} scans",
            "resolution": resolution,
            "bytes_per_bin": 1,
            "guesses": tuple(guesses),
            "zero_mark": round(known.zero_mark * encoder_size) or None,
        }
    )
    # Rows that were made up to replace lost messages stay lost.
    flagged = scan.flags > 0 if scan.form is Form.COLUMNS else scan.flags == MEASURED
    lost = ~flagged & (known.flag is Flag.VALID and flagged.any())
    down = (~flagged & (known.flag is Flag.UP_CHIRP)).tolist()
    azimuth, time_ns = counts.tolist(), scan.times_ns.tolist()
    return configuration, [
        FftData((counter + n) % 65536, azimuth[n], time_ns[n], scan.power[n].tobytes(), 1, down[n])
        for n in np.flatnonzero(~lost).tolist()
    ]


def _nominal(rows: int) -> int:
    """The azimuths in a turn. A scan may have a row or two more or fewer."""
    return AZIMUTHS if abs(rows - AZIMUTHS) <= AZIMUTHS // 50 else rows


def _data_set(scan: Scan, encoder_size: int, resolution: float, guesses: list[str]) -> DataSet:
    known, is_sure = identify(scan) if encoder_size == ENCODER_SIZE else (None, False)
    if known is None and not resolution:
        hint = " (a RAS3 has 0.040308 or 0.161231)" * (encoder_size == _RAS3_ENCODER_SIZE)
        raise NotAScan(
            f"has {scan.power.shape[1]} bins and {encoder_size} counts, as no known data set does, "
            f"and a PNG does not say how long its bins are: give range_resolution{hint}"
        )
    if known is None:
        return DataSet("", scan.form, (), resolution)
    if not is_sure:
        guesses.append(
            f"the scans are taken for {known.name}'s by their shape, though their date or names "
            f"differ; that set has bins of {known.resolution:g} m and an offset of "
            f"{known.offset:g} m, unless you give others"
        )
    if known.resolution_doubt and not resolution:
        guesses.append(
            f"{known.name}'s bins are taken to be {known.resolution:g} m, {known.resolution_doubt}"
        )
    return known


def _azimuths(scan: Scan, guesses: list[str]) -> tuple[NDArray[np.int64], int]:
    """Each row's encoder count, and the counts in a turn."""
    counts, height = scan.counts, len(scan.counts)
    even = np.arange(height, dtype=np.int64) * ENCODER_SIZE // height
    steps = np.diff(counts) % 65536
    step = float(np.median(steps)) if len(steps) else 0
    if scan.form is Form.BARE or step == 1:  # OORD has the sweep counter there
        return even, ENCODER_SIZE
    if 2 * np.count_nonzero(counts) < height:
        guesses.append(
            "the scans' azimuths are all or mostly 0, so rows are spread evenly from the zero "
            "mark, and bearings may be turned"
        )
        return even, ENCODER_SIZE
    if scan.form is Form.COLUMNS:
        counts = np.where(scan.flags > 0, counts, 0)
    turn = step * _nominal(height)
    for size in (ENCODER_SIZE, _RAS3_ENCODER_SIZE):
        # Part of a turn, or a staring radar, shows only that the size is no smaller.
        if counts.max() <= size and (size == ENCODER_SIZE or abs(turn - size) < size / 10):
            return counts, size
    if not counts.max() <= turn < 65536:
        raise NotAScan("is not a radar scan: its rows do not begin with a time and an azimuth")
    guesses.append(f"the encoder is taken to have {turn:.0f} counts, going by its steps")
    return counts, round(turn)
