"""RCOM, the output of an OxTS RT-Range."""

from oxts_drivers.protocols.rcom.backdating import Backdater
from oxts_drivers.protocols.rcom.decoder import Decoder
from oxts_drivers.protocols.rcom.derived import Approach, approach
from oxts_drivers.protocols.rcom.encoder import (
    encode_lane,
    encode_packet,
    encode_polygon,
    encode_sensor_points,
    encode_target,
    encode_trigger,
    encode_wrapped,
)
from oxts_drivers.protocols.rcom.enums import PacketType, ReferencePlane
from oxts_drivers.protocols.rcom.events import (
    HUNTER,
    Event,
    Lane,
    Polygon,
    SensorPoints,
    Target,
    Trigger,
    WrappedNcom,
)
from oxts_drivers.protocols.rcom.framing import Framer, is_packet, looks_like_rcom
from oxts_drivers.protocols.rcom.lane_table import LaneMeasurement, LaneStatus
from oxts_drivers.protocols.rcom.setup_table import SensorPoint, Vertex
from oxts_drivers.protocols.rcom.target_table import TargetMeasurement, TargetStatus

DATA_PORT = 3003

__all__ = [
    "DATA_PORT",
    "HUNTER",
    "Approach",
    "Backdater",
    "Decoder",
    "Event",
    "Framer",
    "Lane",
    "LaneMeasurement",
    "LaneStatus",
    "PacketType",
    "Polygon",
    "ReferencePlane",
    "SensorPoint",
    "SensorPoints",
    "Target",
    "TargetMeasurement",
    "TargetStatus",
    "Trigger",
    "Vertex",
    "WrappedNcom",
    "approach",
    "encode_lane",
    "encode_packet",
    "encode_polygon",
    "encode_sensor_points",
    "encode_target",
    "encode_trigger",
    "encode_wrapped",
    "is_packet",
    "looks_like_rcom",
]
