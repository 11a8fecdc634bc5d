"""NCOM and MCOM, the navigation outputs of OxTS units."""

from oxts_drivers.protocols.ncom.backdating import Backdater
from oxts_drivers.protocols.ncom.decoder import Decoder
from oxts_drivers.protocols.ncom.encoder import encode, encode_command
from oxts_drivers.protocols.ncom.enums import Format, GnssMode, NavigationStatus, TriggerSource
from oxts_drivers.protocols.ncom.events import Event, Navigation, Trigger
from oxts_drivers.protocols.ncom.framing import Framer, is_packet, looks_like_ncom
from oxts_drivers.protocols.ncom.packet_table import Marine, Measurement
from oxts_drivers.protocols.ncom.status_table import Status

DATA_PORT, COMMAND_PORT = 3000, 3001

__all__ = [
    "COMMAND_PORT",
    "DATA_PORT",
    "Backdater",
    "Decoder",
    "Event",
    "Format",
    "Framer",
    "GnssMode",
    "Marine",
    "Measurement",
    "Navigation",
    "NavigationStatus",
    "Status",
    "Trigger",
    "TriggerSource",
    "encode",
    "encode_command",
    "is_packet",
    "looks_like_ncom",
]
