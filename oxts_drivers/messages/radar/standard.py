"""Clouds, scans and images as standard messages."""

from __future__ import annotations

import math
from array import array
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sensor_msgs.msg import Image, LaserScan, PointCloud2, PointField

from oxts_drivers.radar.cloud import FIELDS, Cloud, nearest_per_ray
from oxts_drivers.radar.rotation import Rotation, row_interval

_POINT_FIELDS = [
    PointField(name=name, offset=4 * place, datatype=PointField.FLOAT32, count=1)
    for place, name in enumerate(FIELDS)
]


def as_array(code: str, values: NDArray[Any]) -> array[Any]:
    """The one type that a message takes without looking at each element. "B" gives the bytes."""
    result = array(code)
    values = np.ascontiguousarray(values, None if code == "B" else code)
    result.frombytes(values.reshape(-1).view(np.uint8).data)
    return result


def cloud_message(cloud: Cloud) -> PointCloud2:
    step = cloud.itemsize * len(FIELDS)
    message = PointCloud2(height=1, width=len(cloud), fields=_POINT_FIELDS, is_dense=True)
    message.point_step, message.row_step = step, step * len(cloud)
    message.data = as_array("B", cloud)
    return message


def scan_message(cloud: Cloud, rotation: Rotation, nearest: float, farthest: float) -> LaserScan:
    """Its time increment stays 0, since the rays run against the antenna and start behind it."""
    configuration = rotation.configuration
    first_angle, ranges, intensities = nearest_per_ray(cloud, rotation)
    step, found = math.tau / len(ranges), ranges[np.isfinite(ranges)]
    farthest = min(farthest, configuration.range_of(rotation.bins - 1))
    return LaserScan(
        angle_min=first_angle,
        angle_max=first_angle + step * (len(ranges) - 1),
        angle_increment=step,
        scan_time=row_interval(configuration) * len(ranges),
        # Correction for motion can carry a point past a limit, where readers would discard it.
        range_min=float(found.min(initial=nearest)),
        range_max=float(found.max(initial=farthest)),
        ranges=as_array("f", ranges),
        intensities=as_array("f", intensities),
    )


def image_message(image: NDArray[Any]) -> Image:
    height, width = image.shape
    message = Image(height=height, width=width, step=width * image.itemsize)
    message.encoding = f"mono{8 * image.itemsize}"
    message.data = as_array("B", image)
    return message
