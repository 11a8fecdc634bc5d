"""The test track: a closed oval whose curvature changes smoothly, driven anticlockwise."""

from __future__ import annotations

import cmath
import math

import numpy as np

LENGTH = 1200.0
_HILL_HEIGHT = 1.0


def direction(distance: float) -> float:
    """Radians anticlockwise from east, at that distance along the centre line."""
    angle = math.tau * distance / LENGTH
    return angle - 0.5 * math.sin(2 * angle)


def curvature(distance: float) -> float:
    """1/m, positive to the left."""
    return math.tau / LENGTH * (1 - math.cos(2 * math.tau * distance / LENGTH))


# The centre line is the integral of its direction, which a Fourier series gives in closed form.
_SPECTRUM = np.fft.fft([cmath.exp(1j * direction(LENGTH * n / 64)) for n in range(64)]) / 64
_TERMS = [(k, complex(_SPECTRUM[k]) * LENGTH / (1j * math.tau * k)) for k in range(-13, 16, 2)]


def point(distance: float, left: float = 0.0) -> tuple[float, float, float]:
    """East, north and up from the middle of the oval, `left` metres beside the centre line."""
    angle = math.tau * distance / LENGTH
    place = sum(size * cmath.exp(1j * k * angle) for k, size in _TERMS)
    place += 1j * left * cmath.exp(1j * direction(distance))
    return place.real, place.imag, _HILL_HEIGHT * math.sin(angle)
