"""The table of devices that `oxts monitor` and the demo show."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Mapping

import rclpy  # noqa: F401  Without ROS, that is what to report, whatever else is missing.
from rich import box
from rich.console import Console, RenderableType
from rich.live import Live
from rich.table import Table
from rich.text import Text

from oxts_drivers.nodes.watching import Watched, Watcher

_STYLES = ("green", "yellow", "bold red")
_PRINT_INTERVAL = 2.0  # where the output is no terminal, and cannot be redrawn
NOBODY = "No driver is reporting. Check that one is running, with the same ROS_DOMAIN_ID."


def show(watcher: Watcher, seconds: float | None, carry_on: Callable[[], bool]) -> None:
    console = Console()
    end = time.monotonic() + (seconds or math.inf)
    print_at = time.monotonic() + _PRINT_INTERVAL
    with Live(console=console, auto_refresh=False, transient=True) as live:
        while carry_on() and time.monotonic() < end:
            watcher.listen(0.25)
            if console.is_terminal:
                live.update(table_of(watcher.devices), refresh=True)
            elif time.monotonic() >= print_at:
                print_at += _PRINT_INTERVAL
                console.print(table_of(watcher.devices), width=120)
    console.print(table_of(watcher.devices), width=None if console.is_terminal else 120)


def table_of(devices: Mapping[str, Watched]) -> RenderableType:
    if not devices:
        return Text(NOBODY)
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    table.add_column("Device", no_wrap=True)
    for name in ("Hz", "Lost", "Bad"):
        table.add_column(name, justify="right", no_wrap=True)
    table.add_column("State")
    for namespace, device in sorted(devices.items()):
        rate, lost, rejected = (
            device.values.get(key, "") for key in ("rate (Hz)", "lost packets", "rejected packets")
        )
        # Text, because a device's own words must not be read as markup.
        state = Text(device.message, _STYLES[device.level])
        if device.is_gone:
            rate, state = "", Text("The node has stopped reporting", _STYLES[-1])
        elif device.is_publishing:
            state = Text.assemble(state, "\n", device.reading)
        table.add_row(namespace or "/", rate, lost, rejected, state)
    return table
