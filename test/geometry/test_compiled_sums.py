"""The short ways to a covariance or a message's bytes, against the long ones."""

import math
import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from oxts_drivers.geometry import covariance
from oxts_drivers.geometry.constant_packing import packings
from oxts_drivers.geometry.rotations import matrix_from_euler, multiply
from oxts_drivers.geometry.tracing import Trace

ATTITUDES = st.tuples(*[st.floats(-math.pi, math.pi)] * 3)
VALUES = {
    "d": st.sampled_from([0.0, -0.0, 1e6, math.nan]),
    "b": st.sampled_from([0, -1]),
    "I": st.sampled_from([0, 7]),
    "3s": st.sampled_from([bytes(3), b"ab\0"]),
}


@given(ATTITUDES, st.tuples(*[st.floats(0, 1)] * 3))
def test_attitude_covariance(attitude, deviations):
    axes = np.reshape(covariance.euler_axes_in_body(*attitude[:2]), (3, 3))
    expected = axes @ np.diag(np.square(deviations)) @ axes.T
    found = covariance.attitude_covariance(*attitude[:2], deviations)
    assert found == pytest.approx(expected.ravel(), abs=1e-14)


@given(ATTITUDES, ATTITUDES)
def test_euler_axes_in_a_parent(attitude, tilt):
    level = matrix_from_euler(*tilt)
    body = multiply(level, matrix_from_euler(*attitude))
    expected = multiply(body, covariance.euler_axes_in_body(*attitude[:2]))
    found = covariance.euler_axes_in_parent(attitude[0], body, level)
    assert found == pytest.approx(expected, abs=1e-14)


@given(st.data())
def test_packing_ahead_gives_the_bytes_of_struct(data):
    layout, cells = "<", []
    for code in data.draw(st.lists(st.sampled_from([*VALUES, "0x", "5x"]), max_size=12)):
        count = data.draw(st.integers(1, 20)) if len(code) == 1 else 1
        layout += f"{count}{code}" if len(code) == 1 else code
        if code in VALUES:
            cells += [data.draw(st.tuples(VALUES[code], st.booleans())) for _ in range(count)]
    values = [[value] if varies else value for value, varies in cells]
    calls = packings(layout, values, lambda value: isinstance(value, list))
    parts = [pack(*(v[0] if isinstance(v, list) else v for v in each)) for pack, each in calls]
    assert b"".join(parts) == struct.pack(layout, *(value for value, _ in cells))


@pytest.mark.parametrize(("layout", "values"), [("<2d", [1.0]), ("Bd", [1, 1.0])])
def test_a_wrong_count_or_an_aligned_layout_is_refused(layout, values):
    with pytest.raises(TypeError):
        packings(layout, values, lambda _: False)


@pytest.mark.parametrize("place", range(3))
def test_any_one_unknown_number_rules_out_a_flat_function(place):
    def work(x, y, z):
        return [math.isnan(each) for each in (x, y, z)]

    flat, numbers = Trace("x", "y", "z").compiled(work), [1.0, 0.0, -1.0]
    assert flat(*numbers)
    numbers[place] = math.nan
    assert not flat(*numbers)
