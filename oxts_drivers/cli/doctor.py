"""Listen for a few seconds, and say which devices are sending what.

Nothing is ever sent. A radar or serial port is opened only if it is given as a SOURCE.
"""

from __future__ import annotations

import argparse

from oxts_drivers.cli._common import UserError, number_within
from oxts_drivers.links.source import LiveSource, parse_source

_USUAL = ("udp://0.0.0.0:3000", "udp://0.0.0.0:3003")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "sources",
        nargs="*",
        metavar="SOURCE",
        help="udp://, tcp:// or serial://, as a node takes them (default: UDP ports 3000 and 3003)",
    )
    parser.add_argument(
        "--seconds", type=number_within(0.1, 3600), default=4.0, help="(default: 4)"
    )


def run(arguments: argparse.Namespace) -> int:
    from oxts_drivers.cli._findings import describe
    from oxts_drivers.cli._listening import listen

    sources = [_live_source(text) for text in arguments.sources or _USUAL]
    print(f"Listening for {arguments.seconds:g} s on {', '.join(map(str, sources))}", flush=True)
    listeners = listen(sources, arguments.seconds)
    print("\n".join(describe(listeners, usual=not arguments.sources)))
    heard = [bool(listener.survey.summaries()) for listener in listeners]
    return int(not (all(heard) if arguments.sources else any(heard)))


def _live_source(text: str) -> LiveSource:
    try:
        source = parse_source(text, default_port=6317 if text.startswith("tcp") else 3000)
    except ValueError as error:
        raise UserError(f"{text} {error}") from None
    if not isinstance(source, LiveSource):
        raise UserError(
            f"{text} is not a udp://, tcp:// or serial:// source; for a file use oxts info"
        )
    return source
