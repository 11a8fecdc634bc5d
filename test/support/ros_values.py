"""Reading messages in tests."""

import copy
from collections import defaultdict

import numpy as np
from rclpy.serialization import deserialize_message
from scipy.spatial.transform import Rotation


def stamp_ns(message):
    return message.header.stamp.sec * 10**9 + message.header.stamp.nanosec


def xyz(vector):
    return np.array([vector.x, vector.y, vector.z])


def rotation(q):
    return Rotation.from_quat([q.x, q.y, q.z, q.w])


class Collector(defaultdict):
    """A sink that keeps every message, by topic."""

    def __init__(self, pipeline):
        super().__init__(list)
        self.pipeline = pipeline

    def wants(self, topic):
        return True

    def send(self, topic, message):
        if isinstance(message, bytes):
            (kind,) = (each.type for each in self.pipeline.topics() if each.name == topic)
            message = deserialize_message(message, kind)
        self[topic].append(copy.deepcopy(message))

    def feed(self, *chunks):
        for chunk in chunks:
            for stamp, event in self.pipeline.receive(chunk, self):
                self.pipeline.emit(stamp, event, self)
        return self

    def flush(self):
        for stamp, event in self.pipeline.flush():
            self.pipeline.emit(stamp, event, self)
        return self
