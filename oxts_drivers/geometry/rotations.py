"""Rotations as tuples of floats: at this size NumPy's overhead exceeds the arithmetic."""

from __future__ import annotations

from math import atan2, cos, hypot, pi, sin, sqrt

from oxts_drivers.geometry.tracing import untraced

Vector = tuple[float, float, float]
Quaternion = tuple[float, float, float, float]  # x, y, z, w
Matrix = tuple[float, ...]  # 3 x 3, row by row

IDENTITY: Matrix = (1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0)


def attitude_from_ned(heading: float, pitch: float, roll: float) -> Vector:
    """REP-103 roll, pitch and yaw in east-north-up, from a forward-right-down body's attitude."""
    return roll, -pitch, pi / 2 - heading


def matrix_from_euler(roll: float, pitch: float, yaw: float) -> Matrix:
    """Turns body vectors into the parent's: about the fixed x, then y, then z."""
    cr, sr, cp, sp, cy, sy = cos(roll), sin(roll), cos(pitch), sin(pitch), cos(yaw), sin(yaw)
    return (
        cy * cp, cy * sp * sr - sy * cr, cy * sp * cr + sy * sr,
        sy * cp, sy * sp * sr + cy * cr, sy * sp * cr - cy * sr,
        -sp, cp * sr, cp * cr,
    )  # fmt: skip


def euler_from_matrix(m: Matrix) -> Vector:
    return atan2(m[7], m[8]), atan2(-m[6], hypot(m[7], m[8])), atan2(m[3], m[0])


def quaternion_from_euler(roll: float, pitch: float, yaw: float) -> Quaternion:
    cr, sr = cos(0.5 * roll), sin(0.5 * roll)
    cp, sp = cos(0.5 * pitch), sin(0.5 * pitch)
    cy, sy = cos(0.5 * yaw), sin(0.5 * yaw)
    return (
        sr * cp * cy - cr * sp * sy,
        cr * sp * cy + sr * cp * sy,
        cr * cp * sy - sr * sp * cy,
        cr * cp * cy + sr * sp * sy,
    )


@untraced(results=4)
def quaternion_from_matrix(m: Matrix) -> Quaternion:
    a, b, c, d, e, f, g, h, i = m
    # Start from a component that is sure to be large.
    if a + e + i > 0:
        x, y, z, w = h - f, c - g, d - b, 1 + a + e + i
    elif a > e and a > i:
        x, y, z, w = 1 + a - e - i, b + d, c + g, h - f
    elif e > i:
        x, y, z, w = b + d, 1 - a + e - i, f + h, c - g
    else:
        x, y, z, w = c + g, f + h, 1 - a - e + i, d - b
    norm = sqrt(x * x + y * y + z * z + w * w)
    return x / norm, y / norm, z / norm, w / norm


def matrix_from_quaternion(quaternion: Quaternion) -> Matrix:
    """The quaternion may have any length but zero."""
    x, y, z, w = quaternion
    s = 2 / (x * x + y * y + z * z + w * w)
    return (
        1 - s * (y * y + z * z), s * (x * y - z * w), s * (x * z + y * w),
        s * (x * y + z * w), 1 - s * (x * x + z * z), s * (y * z - x * w),
        s * (x * z - y * w), s * (y * z + x * w), 1 - s * (x * x + y * y),
    )  # fmt: skip


def add(a: Vector, b: Vector) -> Vector:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def cross_matrix(vector: Vector) -> Matrix:
    """Multiplying by it is crossing with `vector` on the left."""
    x, y, z = vector
    return 0.0, -z, y, z, 0.0, -x, -y, x, 0.0


def transposed(m: Matrix) -> Matrix:
    a, b, c, d, e, f, g, h, i = m
    return a, d, g, b, e, h, c, f, i


def rotate(m: Matrix, vector: Vector) -> Vector:
    a, b, c, d, e, f, g, h, i = m
    x, y, z = vector
    return a * x + b * y + c * z, d * x + e * y + f * z, g * x + h * y + i * z


def multiply(left: Matrix, right: Matrix) -> Matrix:
    a, b, c, d, e, f, g, h, i = left
    j, k, n, o, p, q, r, s, t = right
    return (
        a * j + b * o + c * r, a * k + b * p + c * s, a * n + b * q + c * t,
        d * j + e * o + f * r, d * k + e * p + f * s, d * n + e * q + f * t,
        g * j + h * o + i * r, g * k + h * p + i * s, g * n + h * q + i * t,
    )  # fmt: skip
