"""Running a set-up step quietly, and failing with its log."""

from __future__ import annotations

import fcntl
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
WORK = ROOT / ".dev"


class SetupError(Exception):
    """The machine lacks something; the text says what to do."""


def say(text: str) -> None:
    print(f"dev: {text}", file=sys.stderr, flush=True)


def run(command: Sequence[str | Path], variables: Mapping[str, str] | None = None) -> str:
    words = [str(word) for word in command]
    result = subprocess.run(
        words,
        env=variables,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        check=False,
    )
    if result.returncode:
        tail = (result.stdout + result.stderr).splitlines()[-40:]
        raise SetupError("\n".join([f"this step failed: {' '.join(words)}", *tail]))
    return result.stdout


def is_current(stamp: Path, fingerprint: str) -> bool:
    return stamp.exists() and stamp.read_text() == fingerprint


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """A second terminal waits for the first one's work in `folder`."""
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield
