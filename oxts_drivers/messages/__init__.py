"""Bytes to ROS messages, a package per device. No node and no I/O."""
