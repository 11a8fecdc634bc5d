"""Where the simulated scene truly is, as the radar sees it, and how far a cloud is from that."""

import math

import numpy as np
from scipy.spatial.transform import Rotation

from oxts_drivers.sim import roadside, scene

STEP = math.tau / 400
MOUNT = {"x": 1.5, "y": -0.4, "z": 1.8, "roll": 0.02, "pitch": -0.03, "yaw": 0.6}
MOUNT_PARAMETERS = {f"mount_{name}": value for name, value in MOUNT.items()}


def in_scene(points, unix_ns, mount=MOUNT):
    """East and north of points in the radar's frame."""
    motion, pose = scene.motion_at(unix_ns), list(mount.values())
    on_vehicle = Rotation.from_euler("xyz", pose[3:]).apply(points[:, :3].astype(float)) + pose[:3]
    return (on_vehicle @ np.reshape(motion.rotation, (3, 3)).T + motion.position)[:, :2]


def post_errors(cloud, unix_ns, mount=MOUNT):
    """For each post within 60 m that was seen: its farthest point, over 0.2 m plus a step."""
    points, radar = in_scene(cloud, unix_ns, mount), in_scene(np.zeros((1, 3)), unix_ns, mount)
    errors = []
    for post in np.array(roadside.POSTS)[:, :2]:
        distance = np.linalg.norm(post - radar)
        misses = np.linalg.norm(points - post, axis=1)
        if distance < 60:
            # Nothing else stands within 3.5 m. With no point that near, the nearest will do.
            miss = misses[misses < 3.5].max(initial=misses.min())
            errors.append(miss / (0.2 + STEP * distance))
    return np.array(errors)


def points_of(message):
    return np.frombuffer(message.data, np.float32).reshape(-1, 5)
