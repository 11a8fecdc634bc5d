"""The odometry that corrects a radar's clouds."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from nav_msgs.msg import Odometry
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy

from oxts_drivers.messages.cdr import deserialise
from oxts_drivers.nodes.core.rclpy_private import take_waiting

_MOST_WAITING = 1000


class _NeverSpun(ReentrantCallbackGroup):  # type: ignore[misc]
    def can_execute(self, _entity: object) -> bool:
        return False


class OdometryQueue:
    """Poses wait in the middleware until a cloud needs them.

    An executor that has this many services would take a millisecond to hand on each, and would
    hold the interpreter just when a turn ends.
    """

    def __init__(self, node: Node, topic: str, add: Callable[[Any], None]) -> None:
        self.came_at = -math.inf  # when one was last found
        self._add, self._in_order = add, threading.Lock()
        # Best effort hears publishers of either kind.
        qos = QoSProfile(depth=_MOST_WAITING, reliability=ReliabilityPolicy.BEST_EFFORT)
        self._subscription = node.create_subscription(
            Odometry, topic, add, qos, callback_group=_NeverSpun(), raw=True
        )

    def take(self) -> None:
        """Adds those that have come. Any thread may call it."""
        with self._in_order:
            for _ in range(_MOST_WAITING):
                if (data := take_waiting(self._subscription)) is None:
                    return
                with suppress(ValueError):  # diagnostics then say that no odometry comes
                    self._add(deserialise("nav_msgs/Odometry", data))
                    self.came_at = time.monotonic()
