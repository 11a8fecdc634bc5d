"""Show the vehicle's world in a browser, live or from recordings.

Without recordings it follows the running drivers. With them it needs no ROS. It only reads.
"""

from __future__ import annotations

import argparse
import threading
from pathlib import Path
from typing import TYPE_CHECKING

from oxts_drivers.cli._common import UserError, port_number
from oxts_drivers.cli._inputs import FILES_HELP, add_input_options, find_tracks, note, plain_errors
from oxts_drivers.cli._sources import add_source_options, find_sources, find_vehicle
from oxts_drivers.links.waker import Waker

if TYPE_CHECKING:
    from oxts_drivers.recordings.marks import Marker
    from oxts_drivers.view.seeking import Seeker

_FOR_RECORDINGS = (
    "device",
    "range_resolution",
    "range_offset",
    "vehicle",
    "assign",
    "param",
    "params_file",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("inputs", nargs="*", type=Path, metavar="RECORDING", help=FILES_HELP)
    parser.add_argument(
        "--host",
        default="127.0.0.1",
        help="the address to listen on; with 0.0.0.0, anyone on the network can look",
    )
    parser.add_argument("--port", type=port_number, help="default: the first free one from 8080")
    parser.add_argument("--open", action="store_true", help="open the page in a browser")
    add_input_options(parser)
    add_source_options(parser.add_argument_group("recordings"))


def run(arguments: argparse.Namespace) -> None:
    if not arguments.host:
        raise UserError("--host needs an address")
    if arguments.inputs:
        with plain_errors():
            _play(arguments)
        return
    for option in _FOR_RECORDINGS:
        if getattr(arguments, option):
            raise UserError(
                f"--{option.replace('_', '-')} is for recordings: running drivers publish their "
                "own mounts and settings"
            )
    _follow(arguments)


def _follow(arguments: argparse.Namespace) -> None:
    stop = Waker()
    stop.set_on_signals()
    from oxts_drivers.nodes.watching import watching
    from oxts_drivers.view.live import Live
    from oxts_drivers.view.page import Page
    from oxts_drivers.view.running import follow
    from oxts_drivers.view.server import address_of, serving

    with serving(arguments.host, arguments.port) as server, watching(readings=False) as watcher:
        page = Page(server)
        _announce(address_of(server), arguments.open)
        follow(Live(watcher), page, stop)


def open_recordings(arguments: argparse.Namespace, marker: Marker) -> Seeker:
    """Surveys them, which takes about as long as `oxts info` does."""
    from oxts_drivers.view.mounts import recorded_vehicle
    from oxts_drivers.view.preparing import with_marks
    from oxts_drivers.view.recorded import Recorded
    from oxts_drivers.view.seeking import Seeker

    vehicle = find_vehicle(arguments)
    tracks = find_tracks(arguments.inputs, arguments, witness=marker)
    if vehicle is None:
        vehicle, assigned = recorded_vehicle(tracks, note)
        arguments = argparse.Namespace(**vars(arguments) | {"assign": [*assigned.items()]})
    sources, vehicle = find_sources(arguments, tracks, vehicle)
    return Seeker(Recorded(with_marks(sources, marker, note), vehicle, note))


def _play(arguments: argparse.Namespace) -> None:
    from oxts_drivers.recordings.marks import Marker
    from oxts_drivers.view.page import Page
    from oxts_drivers.view.panel import clock
    from oxts_drivers.view.playback import Playback
    from oxts_drivers.view.running import play, surveying
    from oxts_drivers.view.server import address_of, serving

    first, *others = arguments.inputs
    if len({path.resolve() for path in arguments.inputs}) <= len(others):
        raise UserError("an input is given twice")
    name = first.name + f" and {len(others)} more" * bool(others)

    def on_read() -> None:
        print(f"All {clock(seeker.end)} of it is read.", flush=True)

    with serving(arguments.host, arguments.port) as server:
        page, marker = Page(server, playback := Playback()), Marker()
        with surveying(page, name, marker, lambda: _announce(address_of(server), arguments.open)):
            seeker = open_recordings(arguments, marker)
            stop = Waker()
            stop.set_on_signals()
        play(seeker, playback, page, name, stop, on_read)


def _announce(address: str, should_open: bool) -> None:
    print(f"The view is at {address}  Ctrl-C ends it.", flush=True)
    if should_open:
        import webbrowser

        # Some browsers are waited for.
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
