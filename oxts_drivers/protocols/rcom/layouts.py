"""The tables, ready to decode and encode."""

from oxts_drivers.protocols.rcom.lane_table import LaneMeasurement, LaneStatus
from oxts_drivers.protocols.rcom.setup_table import TriggerTime
from oxts_drivers.protocols.rcom.target_table import TargetMeasurement, TargetStatus
from oxts_drivers.protocols.table import ChannelTable, Layout

TARGET, TARGET_STATUS = Layout(TargetMeasurement), ChannelTable(TargetStatus)
LANE, LANE_STATUS = Layout(LaneMeasurement), ChannelTable(LaneStatus)
TRIGGER = Layout(TriggerTime)
