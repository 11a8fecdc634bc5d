"""Finds a bag's devices by the types of its topics."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from oxts_drivers.containers import ReadLog, RecordingError
from oxts_drivers.containers.bags.compression import Unpacker
from oxts_drivers.containers.bags.files import bag_messages, bag_size
from oxts_drivers.containers.bags.ordering import plain_messages
from oxts_drivers.containers.bags.topics import Topic
from oxts_drivers.containers.unpacking import limit_for
from oxts_drivers.links.chunk import Chunk
from oxts_drivers.recordings.bags import navtech
from oxts_drivers.recordings.bags.fields import DAMAGE, MISFIT
from oxts_drivers.recordings.bags.oxts import Ncom
from oxts_drivers.recordings.bags.packets import Packets
from oxts_drivers.recordings.bags.translator import Feed, Translator
from oxts_drivers.recordings.request import Request

_TRANSLATORS: dict[str, type[Translator]] = {
    "oxts_drivers/Packet": Packets,
    "oxts_msgs/Ncom": Ncom,
    **dict.fromkeys(navtech.TYPES, navtech.Navtech),
}
_MOST_NAMED = 12
_MOST_TRANSFORMS, _LARGEST_TRANSFORMS = 256, 1 << 16  # messages, and bytes in one


def read_bag(path: Path, request: Request, log: ReadLog) -> Iterator[Chunk]:
    topics: dict[Topic, None] = {}
    translators: dict[tuple[type[Translator], str], Translator] = {}

    def subscribe(topic: Topic) -> Feed | None:
        topics[topic] = None
        if _is_static_tf(topic) and not (request.kind or request.label):
            return partial(_keep_transforms, log.static_transforms)
        if (made := _TRANSLATORS.get(topic.type)) is None or topic.encoding not in ("cdr", "ros1"):
            return None
        label = made.label_of(topic)
        if _differ(request.label, label) or _differ(request.kind, made.kind):
            return None
        if (made, label) not in translators:
            translators[made, label] = made(topic, request, log)
        return translators[made, label].feed_for(topic)

    unpacker, found = Unpacker(limit_for(bag_size(path)), request.shown), False
    messages = bag_messages(path, subscribe, log, request.shown)
    for feed, time_ns, data in plain_messages(messages, unpacker):
        try:
            chunks = feed(time_ns, data)
        except DAMAGE:
            log.skip(MISFIT, len(data))
            continue
        if chunks:
            found = True
            yield from chunks
    for translator in translators.values():
        for chunk in translator.finish():
            found = True
            yield chunk
    log.position = log.size
    if not (found or request.kind or request.label):
        raise RecordingError(_nothing_raw(request.shown, list(topics), log))


def _is_static_tf(topic: Topic) -> bool:
    return topic.name.endswith("/tf_static") and topic[1:] == ("tf2_msgs/TFMessage", "cdr")


def _keep_transforms(kept: list[bytes], _time_ns: int, data: bytes) -> Sequence[Chunk]:
    if len(kept) < _MOST_TRANSFORMS and len(data) < _LARGEST_TRANSFORMS and data not in kept:
        kept.append(data)
    return ()


def _differ(wanted: str, found: str) -> bool:
    return bool(wanted and found and wanted != found)


def _nothing_raw(shown: str, topics: list[Topic], log: ReadLog) -> str:
    topics.sort(key=lambda topic: (topic.type not in _TRANSLATORS, topic))
    named = [f"{topic.name} ({topic.type or topic.encoding})" for topic in topics[:_MOST_NAMED]]
    more = [f"{len(topics) - _MOST_NAMED} more"] * (len(topics) > _MOST_NAMED)
    held = f"It has {', '.join(named + more)}" if topics else "It has no topics"
    remarks = [*log.notes, *[f"it {log.damage_text}"] * bool(log.damage)]
    why = f" ({'; '.join(remarks)})" if remarks else ""
    return f"{shown} is a bag with no raw data, such as a driver's `packets`{why}. {held}"
