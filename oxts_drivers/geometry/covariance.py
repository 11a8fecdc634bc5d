"""Covariance matrices from standard deviations."""

from __future__ import annotations

from math import cos, sin

from oxts_drivers.geometry.rotations import Matrix, Vector


def along_axes(axes: Matrix, deviations: Vector) -> Matrix:
    """The covariance of three independent errors, each along a column of `axes`."""
    a, b, c, d, e, f, g, h, i = axes
    u, v, w = deviations
    a, b, c, d, e, f, g, h, i = a * u, b * v, c * w, d * u, e * v, f * w, g * u, h * v, i * w
    xy, xz, yz = a * d + b * e + c * f, a * g + b * h + c * i, d * g + e * h + f * i
    return (
        a * a + b * b + c * c,
        xy,
        xz,
        xy,
        d * d + e * e + f * f,
        yz,
        xz,
        yz,
        g * g + h * h + i * i,
    )


def euler_axes_in_body(roll: float, pitch: float) -> Matrix:
    """The axes about which errors in roll, pitch and yaw turn the body, as columns."""
    cr, sr, cp, sp = cos(roll), sin(roll), cos(pitch), sin(pitch)
    return 1.0, 0.0, -sp, 0.0, cr, sr * cp, 0.0, -sr, cr * cp


def euler_axes_in_parent(roll: float, body: Matrix, level: Matrix) -> Matrix:
    """The same axes in a frame, given the turns into it from the body and from east-north-up."""
    cr, sr = cos(roll), sin(roll)
    a, b, c, d, e, f, g, h, i = body
    return a, cr * b - sr * c, level[2], d, cr * e - sr * f, level[5], g, cr * h - sr * i, level[8]


def attitude_covariance(roll: float, pitch: float, deviations: Vector) -> Matrix:
    """`along_axes` of `euler_axes_in_body`, without the terms that are always zero."""
    _, _, c, _, e, f, _, h, i = euler_axes_in_body(roll, pitch)
    u, v, w = deviations
    c, e, f, h, i = c * w, e * v, f * w, h * v, i * w
    xy, xz, yz = c * f, c * i, e * h + f * i
    return u * u + c * c, xy, xz, xy, e * e + f * f, yz, xz, yz, h * h + i * i
