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
