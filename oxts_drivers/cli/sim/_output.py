"""The options that say where a simulator sends."""

from __future__ import annotations

import argparse
from pathlib import Path

from oxts_drivers.cli._common import UserError, number_within
from oxts_drivers.links.source import FileSource, UdpSource, ipv4, parse_source
from oxts_drivers.sim.outputs import FileOutput, Output, PtyOutput, UdpOutput


def add_output_arguments(parser: argparse.ArgumentParser, default: str) -> None:
    parser.add_argument(
        "--to",
        default=default,
        help="udp://HOST:PORT, pty, pty:LINK to name it, or a new file (default: %(default)s)",
    )
    parser.add_argument("--sender", type=ipv4, help="UDP: the local address to send from")
    parser.add_argument(
        "--seconds", type=number_within(0, 1e7), help="stop after this long; a file needs it"
    )


def open_output(arguments: argparse.Namespace, command_port: int = 0) -> Output:
    """Also prints the `source` that reads it."""
    output = _open(arguments, command_port)
    print(f"source: {output.source}", flush=True)
    return output


def _open(arguments: argparse.Namespace, command_port: int) -> Output:
    kind, _, link = arguments.to.partition(":")
    if kind == "pty":
        return PtyOutput(Path(link) if link else None)
    try:
        target = parse_source(arguments.to)
    except ValueError as error:
        raise UserError(f"--to {error}") from None
    if isinstance(target, UdpSource):
        host = "127.0.0.1" if target.host == "0.0.0.0" else target.host
        return UdpOutput(host, target.port, arguments.sender or "", command_port)
    if not isinstance(target, FileSource):
        raise UserError("--to takes udp://HOST:PORT, pty, pty:LINK or a file")
    if arguments.seconds is None:
        raise UserError("writing to a file needs --seconds")
    return FileOutput(target.path)
