"""The tables, ready to decode and encode with."""

from oxts_drivers.protocols.ncom.enums import Format
from oxts_drivers.protocols.ncom.packet_table import Marine, Measurement
from oxts_drivers.protocols.ncom.status_table import Status
from oxts_drivers.protocols.table import ChannelTable, Layout

MEASUREMENT = Layout(Measurement)
MARINE = Layout(Marine)
STATUS_TABLES = {form: ChannelTable(Status, variant=form.name) for form in Format}
