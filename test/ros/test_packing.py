"""The hand-packed messages against rclpy's own."""

import pytest
from geometry_msgs.msg import TwistWithCovarianceStamped
from nav_msgs.msg import Odometry
from rclpy.serialization import deserialize_message, serialize_message
from sensor_msgs.msg import Imu, NavSatFix

from oxts_drivers.messages import packing


def number_fields(message, numbers):
    """Gives every number its own value, the plain way, and lists them in the definition's order."""
    for name, kind in message.get_fields_and_field_types().items():
        value = getattr(message, name)
        if name == "header" or kind == "string":
            continue
        if kind.endswith("]"):
            setattr(message, name, [len(numbers) + n + 0.5 for n in range(len(value))])
            numbers += list(getattr(message, name))
        elif "/" in kind:
            number_fields(value, numbers)
        else:
            numbers.append(type(value)(-2 if kind == "int8" else len(numbers) + 1.25))
            setattr(message, name, numbers[-1])
    return numbers


@pytest.mark.parametrize("frame", ["x" * length for length in range(1, 10)] + ["véhicule"])
@pytest.mark.parametrize(
    ("kind", "packer"),
    [
        (Imu, packing.imu_packer),
        (NavSatFix, packing.fix_packer),
        (TwistWithCovarianceStamped, packing.twist_with_covariance_packer),
        (Odometry, lambda frame: packing.odometry_packer(frame, frame[1:] * 3)),
    ],
    ids=["imu", "fix", "twist", "odometry"],
)
def test_equal_to_the_plain_way(kind, packer, frame):
    plain = kind(child_frame_id=frame[1:] * 3) if kind is Odometry else kind()
    plain.header.frame_id = frame
    plain.header.stamp.sec, plain.header.stamp.nanosec = 2**31 - 1, 999_999_999
    packed = packer(frame).pack(2**31 * 10**9 - 1, *number_fields(plain, []))
    assert deserialize_message(packed, kind) == plain
    assert 0 <= len(packed) - len(serialize_message(plain)) < 4
