"""The rclpy nodes: parameters, a link, publishers, services and diagnostics."""
