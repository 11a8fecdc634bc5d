"""Points by power, over the Cartesian image."""

from __future__ import annotations

import math
import pickle
from collections.abc import Collection, Mapping
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from oxts_drivers.messages.cdr import deserialise, time_of
from oxts_drivers.messages.pipeline import Topic
from oxts_drivers.radar.cloud import FIELDS
from oxts_drivers.radar.rotation import Turn
from oxts_drivers.view.drawing import Drawing, Layer, Part
from oxts_drivers.view.feeds import Feed, Heard, Recent
from oxts_drivers.view.shapes import Picture, Points

_WEAK, _STRONG = 35.0, 75.0  # dB
_RAMP = [(130, 90, 255), (235, 90, 190), (255, 245, 170)]
_POINTS = Layer("Radar points", key=[(f"{_WEAK:g} dB", _RAMP[0]), (f"{_STRONG:g} dB", _RAMP[-1])])
_IMAGE = Layer("Radar image", is_shown=False)
_CLOUDS = "points", "navigation_points"
_MOST_POINTS, _MOST_PIXELS = 30_000, 512
_BELOW = 3.0  # m from the radar down to its image, which would otherwise hide what is lower


def _pack_image(data: bytes) -> bytes:
    import cv2

    image = deserialise("sensor_msgs/Image", data)
    jpeg = cv2.imencode(".jpg", _brightness(image), [cv2.IMWRITE_JPEG_QUALITY, 70])[1]
    image.data = jpeg.tobytes()
    return pickle.dumps(image)


def _unpack_image(packed: bytes) -> Any:
    import cv2

    image = pickle.loads(packed)
    image.data = cv2.imdecode(np.frombuffer(image.data, np.uint8), cv2.IMREAD_GRAYSCALE)
    return image


class RadarDrawing(Drawing):
    feeds = (
        *(Feed(Topic(name, "sensor_msgs/PointCloud2")) for name in _CLOUDS),
        Feed(
            Topic("cartesian_image", "sensor_msgs/Image"),
            layer=_IMAGE.name,
            packing=(_pack_image, _unpack_image),
        ),
    )
    layers = (_POINTS, _IMAGE)
    lead = 0.5
    parameters = ("cartesian_resolution",)

    def draw(self, recent: Recent, shown: Collection[str]) -> list[Part]:
        parts = []
        if _POINTS.name in shown:
            parts += [_cloud(name, heard) for name in _CLOUDS for heard in recent(name)]
        if _IMAGE.name in shown and (resolution := self.settings.get("cartesian_resolution")):
            parts += [_image(heard, resolution) for heard in recent("cartesian_image")]
        return parts

    def tells_time(self, event: Any) -> bool:
        return isinstance(event, Turn)

    def recording_settings(self, settings: Any) -> Mapping[str, Any]:
        size = min(settings.cartesian_size, _MOST_PIXELS)
        resolution = min(100.0, settings.cartesian_resolution * settings.cartesian_size / size)
        return {"cartesian_size": size, "cartesian_resolution": resolution}


@lru_cache(maxsize=8)
def _cloud(name: str, heard: Heard) -> Part:
    cloud = heard.message
    rows = cloud.data.view(np.float32).reshape(-1, cloud.point_step // 4)
    rows = rows[:: math.ceil(len(rows) / _MOST_POINTS) or 1]
    power, steps = rows[:, FIELDS.index("intensity")], np.linspace(_WEAK, _STRONG, len(_RAMP))
    if cloud.point_step != 4 * len(FIELDS):  # Autoware's layout has a byte of half dB there
        power = (power.view(np.uint32) & 0xFF) / 2
    colours = np.column_stack([np.interp(power, steps, each) for each in np.transpose(_RAMP)])
    points = Points(rows[:, :3], colours.astype(np.uint8), 0.22)
    return Part(name, cloud.header.frame_id, {"points": points}, heard, time_of(cloud.header.stamp))


@lru_cache(maxsize=4)
def _image(heard: Heard, resolution: float) -> Part:
    image = heard.message
    grey = image.data if image.data.ndim == 2 else _brightness(image)
    pixels = (grey[..., None] * np.array([0.62, 0.72, 0.8], np.float32) + (20, 24, 32)).astype(
        np.uint8
    )
    picture = Picture(pixels, image.width * resolution, -_BELOW)
    stamp_ns = time_of(image.header.stamp)
    return Part("image", image.header.frame_id, {"image": picture}, heard, stamp_ns)


def _brightness(image: Any) -> NDArray[np.uint8]:
    """From black at the noise floor to white at the strongest returns."""
    counts = image.data.view(f"u{image.step // image.width}").reshape(image.height, image.width)
    sample = counts[::3, ::3]
    if not (sample := sample[sample > 0]).size:
        return np.zeros(counts.shape, np.uint8)
    floor, top = np.percentile(sample, [75, 99.95]).tolist()
    scaled = (counts.astype(np.float32) - floor) * (255 / max(top - floor, 1))
    brightness: NDArray[np.uint8] = scaled.clip(0, 255).astype(np.uint8)
    return brightness
