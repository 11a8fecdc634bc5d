"""What the readers of every storage share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeVar

T = TypeVar("T")

LARGEST_RECORD = 1 << 29  # of a chunk or message, which is held whole


class Topic(NamedTuple):
    name: str
    type: str  # package/Name
    encoding: str  # cdr, or ros1


class Gatherer(ABC):
    """A subscriber that needs neither the times of its messages nor their order among others'."""

    @abstractmethod
    def gather(self, messages: Sequence[bytes]) -> bool:
        """Returns whether it has taken them. The next one must then come in the usual way."""


# Is asked once or more about each topic. The messages of those that get None are passed over.
Subscribe = Callable[[Topic], T | None]
# What the topic got, when the message was recorded, and its bytes.
Messages = Iterator[tuple[T, int, bytes]]


def topic_of(name: bytes, type_name: bytes, encoding: bytes) -> Topic:
    texts = [each[:256].decode(errors="surrogateescape") for each in (name, type_name, encoding)]
    return Topic(texts[0], texts[1].replace("/msg/", "/"), texts[2])
