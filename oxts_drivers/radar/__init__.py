"""Radar data without ROS: rotations, detectors, images, motion correction and recordings."""
