"""Each node's parameters, declared and checked without ROS."""
