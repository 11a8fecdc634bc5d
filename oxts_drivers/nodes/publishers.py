"""A pipeline's topics as ROS publishers."""

from __future__ import annotations

import time
from collections.abc import Iterable
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSPolicyKind, QoSProfile
from rclpy.qos_overriding_options import QoSOverridingOptions

from oxts_drivers.messages.pipeline import Topic

_OVERRIDABLE = (
    QoSPolicyKind.RELIABILITY,
    QoSPolicyKind.DURABILITY,
    QoSPolicyKind.HISTORY,
    QoSPolicyKind.DEPTH,
)
_RECOUNT_INTERVAL = 0.05  # counting every topic's subscribers costs as much as a message


class Publishers:
    """The `Sink` of a live node."""

    def __init__(self, node: Node, topics: Iterable[Topic]) -> None:
        self._publishers = {topic.name: _publisher(node, topic) for topic in topics}
        # Late subscribers get these, so they are built even while there is none.
        self._latched = {
            name
            for name, publisher in self._publishers.items()
            if publisher.qos_profile.durability == DurabilityPolicy.TRANSIENT_LOCAL
        }
        self._wanted = self._latched
        self._recount_at = 0.0

    def refresh(self) -> None:
        """Call before a batch of messages."""
        now = time.monotonic()
        if now >= self._recount_at:
            self._recount_at = now + _RECOUNT_INTERVAL
            self._wanted = self._latched | {
                name for name, each in self._publishers.items() if each.get_subscription_count()
            }

    def wants(self, topic: str) -> bool:
        return topic in self._wanted

    def send(self, topic: str, message: Any) -> None:
        self._publishers[topic].publish(message)


def _publisher(node: Node, topic: Topic) -> Any:
    qos = QoSProfile(depth=topic.depth)
    if topic.latched:
        qos = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    options = QoSOverridingOptions(_OVERRIDABLE)
    return node.create_publisher(topic.type, topic.name, qos, qos_overriding_options=options)
