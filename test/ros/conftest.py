"""Everything in this folder needs ROS 2 and the built package."""

import importlib
import os

import pytest

_require = importlib.import_module if os.environ.get("OXTS_REQUIRE_ROS") else pytest.importorskip
_require("rclpy")
_require("oxts_drivers.msg")

from support.graph import Graph  # noqa: E402


@pytest.fixture(scope="session")
def ros_context():
    import rclpy
    from rclpy.signals import SignalHandlerOptions

    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    yield
    rclpy.shutdown()


@pytest.fixture
def graph(ros_context, tmp_path):
    with Graph(tmp_path) as running:
        yield running


@pytest.fixture
def rig(graph, tmp_path):
    """Starts a node, and gives it a device that is still switched off."""
    from support.faults import Rig

    made = []

    def make(*arguments, **parameters):
        made.append(Rig(graph, tmp_path, *arguments, **parameters))
        return made[-1]

    yield make
    for each in made:
        each.device.switch_off()
