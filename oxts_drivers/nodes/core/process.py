"""A node's process: start-up, signals and exit."""

from __future__ import annotations

import gc
import importlib
import sys

from oxts_drivers.links.waker import Waker
from oxts_drivers.nodes.core.dds import enlarge_shared_memory
from oxts_drivers.text import harmless


def run(module: str, class_name: str) -> int:
    """Imports the node only once signals are handled, since importing ROS takes a while."""
    stop = Waker()
    stop.set_on_signals()

    import rclpy
    from rclpy.signals import SignalHandlerOptions

    from oxts_drivers.nodes.core.arguments import ros_arguments
    from oxts_drivers.settings.spec import SettingError

    node_class = getattr(importlib.import_module(module), class_name)
    name = node_class.executable
    if warning := enlarge_shared_memory(getattr(node_class, "has_rapid_topics", False)):
        print(f"{name}: {warning}", file=sys.stderr)
    try:
        # rclpy's own handlers would end the context before a node could say goodbye to its device.
        rclpy.init(args=ros_arguments(sys.argv), signal_handler_options=SignalHandlerOptions.NO)
    except (OSError, RuntimeError, SettingError, UnicodeError) as error:
        print(f"{name}: {harmless(error)}", file=sys.stderr)
        return 2
    try:
        node = node_class(stop)
        gc.freeze()  # or a full collection would walk every module, and hold up messages
        return int(node.run())
    except SettingError as error:
        print(f"{name}: {error}", file=sys.stderr)
        return 2
    finally:
        rclpy.try_shutdown()
