"""Against pyproj and SciPy."""

import math

import numpy as np
import pyproj
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from oxts_drivers.geometry import covariance, geodesy, rotations

latitudes, longitudes = st.floats(-90, 90), st.floats(-180, 180)
heights = st.floats(-500, 20000)
angles = st.tuples(st.floats(-3.14, 3.14), st.floats(-1.5, 1.5), st.floats(-3.14, 3.14))
TO_ECEF = pyproj.Transformer.from_crs("EPSG:4979", "EPSG:4978")


@given(latitudes, longitudes, heights)
def test_ecef_both_ways(latitude, longitude, height):
    ecef = TO_ECEF.transform(latitude, longitude, height)
    ours = geodesy.ecef_from_geodetic(math.radians(latitude), math.radians(longitude), height)
    assert ours == pytest.approx(ecef, abs=1e-6)
    assert geodesy.ecef_from_geodetic(*geodesy.geodetic_from_ecef(*ecef)) == pytest.approx(
        ecef, abs=1e-5
    )


@given(st.floats(-85, 85), longitudes, st.floats(-0.5, 0.5), st.floats(-0.5, 0.5))
def test_local_frame_tens_of_kilometres_out(latitude, longitude, north, east):
    oracle = pyproj.Transformer.from_pipeline(
        "+proj=pipeline +step +proj=cart +ellps=WGS84 +step +proj=topocentric +ellps=WGS84 "
        f"+lat_0={latitude:.15f} +lon_0={longitude:.15f} +h_0=100"
    )
    frame = geodesy.LocalFrame(math.radians(latitude), math.radians(longitude), 100)
    place = (math.radians(latitude + north), math.radians(longitude + east))
    here, above = (np.array(oracle.transform(*place[::-1], h, radians=True)) for h in (50, 1050))
    assert frame.position(*place, 50) == pytest.approx(here, abs=1e-5)
    up = rotations.rotate(frame.rotation_from_enu(*place), (0, 0, 1000))
    assert up == pytest.approx(above - here, abs=1e-5)


@given(angles)
def test_rotations(euler):
    truth = Rotation.from_euler("xyz", euler)
    matrix = rotations.matrix_from_euler(*euler)
    assert matrix == pytest.approx(truth.as_matrix().ravel(), abs=1e-12)
    assert rotations.euler_from_matrix(matrix) == pytest.approx(euler, abs=1e-9)
    for q in (rotations.quaternion_from_euler(*euler), rotations.quaternion_from_matrix(matrix)):
        assert abs(np.dot(q, truth.as_quat())) == pytest.approx(1)


@given(angles)
def test_attitude_from_ned_is_the_same_rotation_in_other_axes(euler):
    roll, pitch, heading = euler
    frd_to_ned = Rotation.from_euler("ZYX", [heading, pitch, roll]).as_matrix()
    expected = np.array([[0, 1, 0], [1, 0, 0], [0, 0, -1]]) @ frd_to_ned @ np.diag([1, -1, -1])
    ours = rotations.matrix_from_euler(*rotations.attitude_from_ned(heading, pitch, roll))
    assert ours == pytest.approx(expected.ravel(), abs=1e-12)


def test_attitude_covariance_against_sampling():
    euler, deviations = np.array([0.6, -0.8, 2.0]), (1e-3, 2e-3, 5e-3)
    noisy = Rotation.from_euler(
        "xyz", np.random.default_rng(0).normal(euler, deviations, (50000, 3))
    )
    errors = (Rotation.from_euler("xyz", euler).inv() * noisy).as_rotvec()
    ours = covariance.along_axes(covariance.euler_axes_in_body(0.6, -0.8), deviations)
    assert ours == pytest.approx(np.cov(errors.T).ravel(), abs=3e-7)
