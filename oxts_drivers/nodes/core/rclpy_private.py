"""Every use of rclpy's private parts: what to check against a new distribution."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, cast

from rclpy.node import Node


def given_parameters(node: Node) -> dict[str, Any]:
    """Only here can values be seen before they are declared, and misspelt names at all."""
    return {name: parameter.value for name, parameter in node._parameter_overrides.items()}


def subscriber_counter(publisher: Any) -> Callable[[], int]:
    """`get_subscription_count` at a third of the cost, for a publisher that is never destroyed."""
    return cast(Callable[[], int], publisher.handle.get_subscription_count)


def byte_publisher(publisher: Any) -> Callable[[bytes], None]:
    """`publish` without the guard against destruction, which is a tenth of what it costs."""
    return cast(Callable[[bytes], None], publisher.handle.publish_raw)


def take_waiting(subscription: Any) -> Any | None:
    """The oldest message that has come, without waiting for the executor to get to it."""
    with subscription.handle:
        taken = subscription.handle.take_message(subscription.msg_type, subscription.raw)
    return taken[0] if taken else None
