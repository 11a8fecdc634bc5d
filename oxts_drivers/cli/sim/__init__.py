"""Run a simulated device."""
