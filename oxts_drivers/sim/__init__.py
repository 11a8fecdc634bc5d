"""Simulated devices that speak the real wire protocols, over one shared scene."""
