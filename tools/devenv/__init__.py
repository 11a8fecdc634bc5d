"""What ./dev does. It runs on a bare Python, so it uses the standard library alone."""
