"""Frames, geodesy, covariance and clock alignment. Pure."""
