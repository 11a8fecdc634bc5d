"""Show each running driver's rate, state and faults, live."""

from __future__ import annotations

import argparse

from oxts_drivers.cli._common import number_within
from oxts_drivers.links.waker import Waker


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seconds", type=number_within(1, 1e7), help="end after this long")


def run(arguments: argparse.Namespace) -> int:
    stop = Waker()
    stop.set_on_signals()
    from oxts_drivers.cli._view import show
    from oxts_drivers.nodes.watching import watching

    with watching() as watcher:
        show(watcher, arguments.seconds, lambda: not stop.is_set)
    return int(not watcher.devices)
