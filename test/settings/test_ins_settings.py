import math

import pytest

from oxts_drivers.settings.ins import InsSettings
from oxts_drivers.settings.spec import SettingError


@pytest.mark.parametrize(
    ("values", "name"),
    [
        ({"source": "udp://0.0.0.0:x"}, "source"),
        ({"sender": "unit"}, "sender"),
        ({"sender": "127.0.0.1", "source": "tcp://127.0.0.1:1"}, "sender"),
        ({"time_source": "gps"}, "time_source"),
        ({"frame_id": "/ins"}, "frame_id"),
        ({"frame_id": "map"}, "odometry_frame_id"),
        ({"imu_rate": -1}, "imu_rate"),
        ({"imu_rate": math.nan}, "imu_rate"),
        ({"imu_rate": True}, "imu_rate"),
        ({"publish_tf": "yes"}, "publish_tf"),
        ({"path_length": 1.5}, "path_length"),
        ({"origin": "given", "origin_latitude": 1, "origin_longitude": 2}, "origin_altitude"),
        ({"origin_latitude": 1}, "origin_latitude"),
        ({"origin_axes": "device"}, "origin_axes"),
    ],
)
def test_a_bad_value_is_named(values, name):
    with pytest.raises(SettingError, match=f"^parameter '{name}' "):
        InsSettings(**values)


def test_whole_numbers_and_reals_stand_in_for_each_other():
    settings = InsSettings(imu_rate=10, path_length=5.0)
    assert (repr(settings.imu_rate), repr(settings.path_length)) == ("10.0", "5")
