"""A pipeline's topics as ROS publishers."""

from __future__ import annotations

import time
from collections.abc import Iterable
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSPolicyKind, QoSProfile
from rclpy.qos_overriding_options import QoSOverridingOptions

from oxts_drivers._ros_objects import ros_class
from oxts_drivers.messages.cdr.definitions import Field, definition, with_dependencies
from oxts_drivers.messages.pipeline import Topic
from oxts_drivers.nodes.core.rclpy_private import byte_publisher, subscriber_counter

_OVERRIDABLE = (
    QoSPolicyKind.RELIABILITY,
    QoSPolicyKind.DURABILITY,
    QoSPolicyKind.HISTORY,
    QoSPolicyKind.DEPTH,
)
_IDL_NAMES = {"bool": "boolean", "byte": "octet", "float32": "float", "float64": "double"}
_RECOUNT_INTERVAL = 0.05  # counting every topic's subscribers costs as much as a message


class Publishers:
    """The `Sink` of a live node."""

    serialised = True

    def __init__(self, node: Node, topics: Iterable[Topic], optional: Iterable[Topic] = ()) -> None:
        topics = [*topics, *(each for each in optional if is_available(node, each))]
        self._publishers = {topic.name: _publisher(node, topic) for topic in topics}
        self._publish = {name: byte_publisher(each) for name, each in self._publishers.items()}
        # Late subscribers get these, so they are built even while there is none.
        self._latched = frozenset(
            name
            for name, publisher in self._publishers.items()
            if publisher.qos_profile.durability == DurabilityPolicy.TRANSIENT_LOCAL
        )
        self._counters = {
            name: subscriber_counter(publisher)
            for name, publisher in self._publishers.items()
            if name not in self._latched
        }
        self.wanted = self._latched
        self._recount_at = 0.0

    def refresh(self) -> None:
        """Call before a batch of messages."""
        now = time.monotonic()
        if now >= self._recount_at:
            self._recount_at = now + _RECOUNT_INTERVAL
            wanted = self._latched | {name for name, count in self._counters.items() if count()}
            if wanted != self.wanted:
                self.wanted = wanted

    def wants(self, topic: str) -> bool:
        return topic in self.wanted

    def send(self, topic: str, message: Any) -> None:
        if type(message) is bytes:
            self._publish[topic](message)
        else:
            self._publishers[topic].publish(message)


def is_available(node: Node, topic: Topic) -> bool:
    """Whether its package is installed, with the very fields that our bytes assume."""
    for name in with_dependencies(topic.type_name):
        try:
            installed = ros_class(name).get_fields_and_field_types()
        except ImportError:
            return False
        if list(installed.items()) != [(f.name, _idl(f)) for f in definition(name).fields]:
            node.get_logger().warning(
                f"{topic.name} is left out: the installed {name} is a version with other fields"
            )
            return False
    return True


def _idl(field: Field) -> str:
    kind = _IDL_NAMES.get(field.type, field.type.replace("/msg/", "/"))
    if field.is_sequence:
        return f"sequence<{kind}>"
    return f"{kind}[{field.length}]" if field.length else kind


def _publisher(node: Node, topic: Topic) -> Any:
    qos = QoSProfile(depth=topic.depth)
    if topic.latched:
        qos = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    options = QoSOverridingOptions(_OVERRIDABLE)
    return node.create_publisher(topic.type, topic.name, qos, qos_overriding_options=options)
