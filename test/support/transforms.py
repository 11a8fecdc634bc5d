"""A TF buffer, since the wheels have no tf2."""

from collections import defaultdict

import numpy as np
from scipy.spatial.transform import Rotation, Slerp

from support.ros_values import rotation, stamp_ns, xyz


class TransformTree:
    def __init__(self, static_messages, moving_messages):
        self.parents = defaultdict(set)
        history = defaultdict(dict)
        self._static = {each.child_frame_id for m in static_messages for each in m.transforms}
        for message in [*static_messages, *moving_messages]:
            for each in message.transforms:
                self.parents[each.child_frame_id].add(each.header.frame_id)
                history[each.child_frame_id][stamp_ns(each)] = each.transform
        self._history = {
            frame: tuple(zip(*sorted(known.items()), strict=True))
            for frame, known in history.items()
        }

    def express(self, point, frame, ancestor, time_ns):
        """A point in `frame`, in one of its ancestors. Raises ValueError outside the history."""
        while frame != ancestor:
            turn, shift = self._at(frame, time_ns)
            point = turn.apply(point) + shift
            (frame,) = self.parents[frame]
        return point

    def _at(self, frame, time_ns):
        stamps, transforms = self._history[frame]
        if frame in self._static:
            return rotation(transforms[-1].rotation), xyz(transforms[-1].translation)
        index = np.searchsorted(stamps, time_ns)
        if not 0 < index < len(stamps):
            raise ValueError(f"no transform to {frame} at that time")
        share = (time_ns - stamps[index - 1]) / (stamps[index] - stamps[index - 1])
        before, after = transforms[index - 1 : index + 1]
        turns = Rotation.concatenate([rotation(before.rotation), rotation(after.rotation)])
        shift = xyz(before.translation) * (1 - share) + xyz(after.translation) * share
        return Slerp([0, 1], turns)(share), shift
