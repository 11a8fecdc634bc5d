"""The vehicle file, and the plan of processes that it stands for. Needs neither ROS nor launch."""

from oxts_drivers.settings.vehicle.document import VehicleFileError
from oxts_drivers.settings.vehicle.loading import load_vehicle
from oxts_drivers.settings.vehicle.model import Device, Mount, Vehicle

__all__ = ["Device", "Mount", "Vehicle", "VehicleFileError", "load_vehicle"]
