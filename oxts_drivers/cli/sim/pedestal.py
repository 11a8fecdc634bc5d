"""An RCP8 antenna pedestal that obeys commands, or scans by itself."""

from __future__ import annotations

import argparse
from contextlib import closing
from math import inf

from oxts_drivers.cli._common import number_within
from oxts_drivers.cli.sim._output import add_output_arguments, open_output
from oxts_drivers.links.waker import Waker
from oxts_drivers.sim.outputs import FileOutput, ticks


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_output_arguments(parser, "pty")
    parser.add_argument("--format", choices=("rcv01", "rcv02", "rcv03", "rcv05"), default="rcv02")
    parser.add_argument(
        "--rate", type=number_within(0.1, 100), default=20.0, help="of status, in Hz (default: 20)"
    )
    parser.add_argument(
        "--scan", action="store_true", help="turn and nod by itself until the first command"
    )
    parser.add_argument(
        "--no-soft-limits",
        action="store_true",
        help="let the elevation run into the limits that cause a shutdown",
    )
    parser.add_argument(
        "--fault",
        choices=("shutdown", "interlock", "local"),
        default="shutdown",
        help="for --fault-after (default: shutdown)",
    )
    parser.add_argument(
        "--fault-after",
        type=number_within(0, 1e7),
        default=inf,
        metavar="SECONDS",
        help="have the fault then",
    )


def run(arguments: argparse.Namespace) -> None:
    from oxts_drivers.protocols.rcp8 import StatusFormat
    from oxts_drivers.sim.pedestal import STEP_NS, PedestalSimulator

    stop = Waker()
    stop.set_on_signals()
    pedestal = PedestalSimulator(
        StatusFormat[arguments.format.upper()],
        round(1e9 / arguments.rate),
        scan=arguments.scan,
        soft_limits=not arguments.no_soft_limits,
    )
    fault_step = arguments.fault_after * 1e9 // STEP_NS if arguments.fault_after < inf else None
    with closing(open_output(arguments)) as output:
        paced = not isinstance(output, FileOutput)
        for step, now_ns in enumerate(ticks(STEP_NS, arguments.seconds, stop, paced)):
            if step == fault_step:
                pedestal.suffer(arguments.fault)
            pedestal.receive(output.received())
            for packet in pedestal.step(now_ns):
                output.send(packet)
