"""The INS's messages, parameter file and reference page."""

from oxts_drivers.protocols.ncom import (
    Format,
    GnssMode,
    Marine,
    Measurement,
    NavigationStatus,
    Status,
    TriggerSource,
)
from oxts_drivers.settings.ins import InsSettings
from reference.parameters import parameter_file, parameter_table
from reference.records import NOTICE, constants, enums_of, markdown_table, message_fields

UNKNOWN = """\
# A value that is invalid or not yet sent is NaN, an empty string, or UNKNOWN.
int8 UNKNOWN=-1
"""
STATE = """\
int16 format  # FORMAT_*
int16 navigation_status  # NAVIGATION_STATUS_*
"""
GPS_TIME = "int64 gps_time_ns  # ns since 1980-01-06 on the GPS scale, which has no leap seconds\n"
FROM_STATUS = [
    *("utc_offset", "undulation", "satellites"),
    *("position_mode", "velocity_mode", "orientation_mode"),
    *("north_accuracy", "east_accuracy", "down_accuracy"),
    *("north_velocity_accuracy", "east_velocity_accuracy", "down_velocity_accuracy"),
    *("heading_accuracy", "pitch_accuracy", "roll_accuracy"),
]


def _message(summary: str, *blocks: str) -> str:
    header = "std_msgs/Header header  # a zero stamp means that the time is not known\n"
    return "\n".join([f"# {summary}\n# {NOTICE}\n", header, *blocks])


def files() -> dict[str, str]:
    return {
        "msg/InsNavigation.msg": _message(
            "One packet's measurements. Vehicle axes are x forward, y right, z down.",
            STATE + GPS_TIME,
            message_fields(Measurement),
            "# From the status channels, so up to about a second old.\n"
            + message_fields(Status, FROM_STATUS),
            UNKNOWN,
            constants([Format, NavigationStatus, GnssMode]),
        ),
        "msg/InsStatus.msg": _message(
            "The latest value of every status channel. IMU axes are those marked on the unit.",
            STATE + "int32 serial_number  # from whichever channel carries it\n",
            message_fields(Status),
            UNKNOWN,
            constants([Format, NavigationStatus, *enums_of(Status)]),
        ),
        "msg/InsHeave.msg": _message("What MCOM adds to NCOM.", message_fields(Marine), UNKNOWN),
        "msg/InsTrigger.msg": _message(
            "An edge on a trigger pin, stamped with the time of the edge.",
            "int16 source  # TRIGGER_SOURCE_*\n"
            "int64 number  # the unit's count for this source, unwrapped; a gap is a missed event\n"
            + GPS_TIME,
            "# The solution at that instant, if the unit is set to send trigger packets.\n"
            "bool has_navigation\n"
            "InsNavigation navigation\n"
            "float64 heave  # m, signed as the unit sends it; MCOM only\n",
            UNKNOWN,
            constants([TriggerSource]),
        ),
        "config/ins.yaml": parameter_file("ins_node", InsSettings),
        "docs/reference/ins.md": "\n".join(
            [
                f"# INS reference\n\n{NOTICE} See [INS](../ins.md) for how to use it.\n",
                f"## Parameters\n\n{parameter_table(InsSettings)}",
                f"## Measurements\n\nOn `navigation`.\n\n{markdown_table(Measurement)}",
                f"## MCOM's additions\n\nOn `heave`.\n\n{markdown_table(Marine)}",
                "## Status channels\n\nOn `status`. The constants are in `msg/InsStatus.msg`.\n\n"
                + markdown_table(Status),
            ]
        ),
    }
