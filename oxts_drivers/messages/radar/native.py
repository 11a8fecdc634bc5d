"""What the radar said, in our own messages."""

from __future__ import annotations

import math
from array import array

import numpy as np

from oxts_drivers import msg
from oxts_drivers.messages.fill import UNKNOWN, set_record
from oxts_drivers.messages.radar.standard import as_array
from oxts_drivers.protocols import navtech
from oxts_drivers.radar.rotation import Rotation

# A field of RadarConfiguration, and its place in the protobuf tail.
_NUMBERS = {
    **{name: name for name in ("bytes_per_bin", "staring", "auto_tune")},
    **{
        name: f"nvram.{name}"
        for name in ("orientation", "lens", "serial_number", "build_date", "service_date")
    },
}
_FEATURE_BITS = {"has_auto_tune": 0, "has_second_module": 1, "has_uncontoured_data": 2}
_TEXTS = {
    **{
        name: name
        for name in ("unique_id", "module_serial_number", "mac_address", "onboard_mac_address")
    },
    "model": "model.name",
    "os_version": "versions.os",
    "firmware_version": "versions.firmware",
}


def rotation_message(rotation: Rotation) -> msg.RadarRotation:
    configuration = rotation.configuration
    return msg.RadarRotation(
        complete=rotation.complete,
        lost_messages=rotation.lost,
        azimuth_samples=configuration.azimuth_samples,
        encoder_size=configuration.encoder_size,
        range_resolution=configuration.range_resolution,
        range_gain=configuration.range_gain,
        range_offset=configuration.range_offset,
        encoder_counts=as_array("H", rotation.encoder_counts),
        sweep_counters=as_array("H", np.array([row.sweep_counter for row in rotation.rows])),
        device_times_ns=as_array("q", rotation.device_times_ns),
        time_offsets=as_array("f", rotation.time_offsets),
        valid_bins=as_array("H", rotation.valid_bins),
        bins=rotation.bins,
        bytes_per_bin=rotation.bytes_per_bin,
        db_per_count=rotation.db_per_count,
        power=as_array("B", rotation.power),
    )


def configuration_message(configuration: navtech.Configuration) -> msg.RadarConfiguration:
    details = configuration.details
    features = details.get("features")
    return msg.RadarConfiguration(
        **{
            name: UNKNOWN if features is None else features >> bit & 1
            for name, bit in _FEATURE_BITS.items()
        },
        **{**configuration._asdict(), "protobuf": array("B", configuration.protobuf)},
        **{name: details.get(place, UNKNOWN) for name, place in _NUMBERS.items()},
        **{name: details.get(place, "") for name, place in _TEXTS.items()},
        resolution_hz=details.get("resolution_hz", math.nan),
    )


def health_message(health: navtech.Health) -> msg.RadarHealth:
    metrics = {name: msg.RadarMetric(**each._asdict()) for name, each in health.metrics.items()}
    message = msg.RadarHealth()
    set_record(message, health._replace(**metrics))
    return message


def navigation_configuration_message(
    peaks: navtech.NavigationConfiguration, configuration: navtech.Configuration | None
) -> msg.RadarNavigationConfiguration:
    min_range = configuration.range_of(peaks.first_bin) if configuration else math.nan
    return msg.RadarNavigationConfiguration(**peaks._asdict(), min_range=min_range)
