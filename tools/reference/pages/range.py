"""The RT-Range's messages, parameter file and reference page."""

from oxts_drivers.protocols.rcom import (
    LaneMeasurement,
    LaneStatus,
    SensorPoint,
    TargetMeasurement,
    TargetStatus,
    Vertex,
)
from oxts_drivers.protocols.table import fields_of
from oxts_drivers.settings.range import RangeSettings
from reference.pages.ins import GPS_TIME, UNKNOWN
from reference.parameters import parameter_file, parameter_table
from reference.records import NOTICE, constants, enums_of, markdown_table, message_fields

HEADER = "std_msgs/Header header  # a zero stamp means that the time is not known\n"
OWNER = "int16 owner  # HUNTER, or a target's number\n"
HUNTER = "int16 HUNTER=0\n"
AXES = "Vehicle axes are x forward, y right, z down."
APPROACH = """\
# Worked out by the driver, and NaN where undefined. The times go by the longitudinal range alone,
# so a target in another lane has them too.
float64 resultant_range  # m
float64 closing_speed  # m/s along the line of sight; negative when drawing apart
float64 time_to_collision  # s, at constant velocity
float64 time_to_collision_with_acceleration  # s, at constant acceleration
float64 time_headway  # s for the hunter to reach where a target ahead is now
"""
SECTIONS = {
    "Extended range packet": ("On `target`.", TargetMeasurement),
    "Its status channels": ("On `target_status`.", TargetStatus),
    "Lane packet": ("On `lane`.", LaneMeasurement),
    "Lane status channels": ("On `lane_status`.", LaneStatus),
    "Polygon vertex": (
        "On `polygons`. This is the 3-D layout at low resolution. High resolution has three bytes "
        "a number,\nin steps of 0.0001 m.",
        Vertex,
    ),
    "Sensor point": (
        "On `sensor_points`. This is the 3-D layout at low resolution. High resolution has three "
        "bytes a\nnumber, in steps of 0.0001 m or 0.0001 degrees.",
        SensorPoint,
    ),
}


def _messages() -> dict[str, list[str]]:
    """A summary, then blocks of lines."""
    vertices = "".join(
        f"float64[] {name}  # {row.doc}\n" for name, row in fields_of(Vertex).items()
    )
    return {
        "RangeTarget": [
            f"One target, seen from the hunter. {AXES}\n"
            "# Local x is along the status's origin_heading, and local y is to its left.",
            HEADER + GPS_TIME,
            message_fields(TargetMeasurement),
            APPROACH,
            UNKNOWN,
            constants(enums_of(TargetMeasurement), "int32"),
        ],
        "RangeTargetStatus": [
            f"The latest value of one target's status channels. {AXES}",
            "builtin_interfaces/Time stamp  # of this target's latest packet\n"
            "int16 target_number  # from 1\n",
            message_fields(TargetStatus),
            UNKNOWN,
            constants(enums_of(TargetStatus)),
        ],
        "RangeTargetStatusArray": [
            "The status of every target heard from lately.",
            HEADER + "RangeTargetStatus[] targets  # by rising number\n",
        ],
        "RangeLane": [
            "From points A, B and C on the hunter to the lines of the map. All are signed as sent.",
            HEADER + GPS_TIME,
            message_fields(LaneMeasurement),
            UNKNOWN,
        ],
        "RangeLaneStatus": [
            f"The latest value of the lane's status channels. {AXES}",
            HEADER,
            message_fields(LaneStatus),
            UNKNOWN,
        ],
        "RangePolygon": [
            "A vehicle's whole outline, a vertex at each index. An invalid coordinate is NaN.",
            OWNER + vertices,
            HUNTER,
        ],
        "RangePolygonArray": [
            "Every outline known.",
            HEADER + "RangePolygon[] polygons  # by rising owner\n",
        ],
        "RangeSensorPoint": [
            "A sensor's place and field of view. An invalid value is NaN.",
            OWNER + "int16 number  # from 1, in the order of RangeTarget's sensor_ranges\n",
            message_fields(SensorPoint),
            HUNTER,
        ],
        "RangeSensorPointArray": [
            "Every sensor point known.",
            HEADER + "RangeSensorPoint[] points  # by rising owner and number\n",
        ],
        "RangeTrigger": [
            "The trigger that started the logging of a file, stamped with its time.",
            HEADER + GPS_TIME,
            UNKNOWN,
        ],
    }


def files() -> dict[str, str]:
    page = [
        f"# RT-Range reference\n\n{NOTICE} See [RT-Range](../range.md) for how to use it.\n",
        f"## Parameters\n\n{parameter_table(RangeSettings)}",
        *(
            f"## {title}\n\n{text}\n\n{markdown_table(record)}"
            for title, (text, record) in SECTIONS.items()
        ),
    ]
    return {
        **{
            f"msg/{name}.msg": "\n".join([f"# {summary}\n# {NOTICE}\n", *blocks])
            for name, (summary, *blocks) in _messages().items()
        },
        "config/range.yaml": parameter_file("range_node", RangeSettings),
        "docs/reference/range.md": "\n".join(page),
    }
