"""Recordings to rosbag2, through the pipelines of the live nodes. Needs ROS 2."""
