"""An RT-Range measuring traffic and lane lines, as RCOM."""

from __future__ import annotations

import argparse
from contextlib import closing

from oxts_drivers.cli._common import UserError
from oxts_drivers.cli.sim._output import add_output_arguments, open_output
from oxts_drivers.links.waker import Waker
from oxts_drivers.sim.outputs import FileOutput, ticks


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_output_arguments(parser, "udp://127.0.0.1:3003")
    parser.add_argument(
        "--targets",
        type=int,
        choices=range(5),
        default=4,
        help="how many; the first cuts in and brakes (default: %(default)s)",
    )
    parser.add_argument("--rate", type=int, choices=(10, 20, 50, 100), default=100, help="in Hz")
    parser.add_argument("--no-lane", action="store_true", help="send no lane packets")
    parser.add_argument(
        "--wrapped",
        action="store_true",
        help="also send a trigger time and every vehicle's NCOM, as post-processed files hold",
    )


def run(arguments: argparse.Namespace) -> None:
    from oxts_drivers.sim import traffic
    from oxts_drivers.sim.range import RangeSimulator

    if arguments.no_lane and not arguments.targets:
        raise UserError("--no-lane with --targets 0 leaves nothing to measure")
    stop = Waker()
    stop.set_on_signals()
    period_ns = 10**9 // arguments.rate
    targets = traffic.TARGETS[: arguments.targets]
    device = RangeSimulator(
        period_ns, targets, lane=not arguments.no_lane, wrapped=arguments.wrapped
    )
    with closing(open_output(arguments)) as output:
        for now_ns in ticks(period_ns, arguments.seconds, stop, not isinstance(output, FileOutput)):
            for packet in device.packets(now_ns):
                output.send(packet)
