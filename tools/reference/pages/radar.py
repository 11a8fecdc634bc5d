"""The radar's parameter file and reference page."""

from oxts_drivers.protocols.navtech import MessageId
from oxts_drivers.settings.radar import RadarSettings
from reference.parameters import parameter_file, parameter_table
from reference.records import NOTICE


def files() -> dict[str, str]:
    ids = "".join(f"| {each.value} | `{each.name.lower()}` |\n" for each in MessageId)
    return {
        "config/radar.yaml": parameter_file("radar_node", RadarSettings),
        "docs/reference/radar.md": "\n".join(
            [
                f"# Radar reference\n\n{NOTICE} See [Radar](../radar.md) for how to use it.\n",
                f"## Parameters\n\n{parameter_table(RadarSettings)}",
                "## Colossus messages\n\nAny other id is skipped, and counted in diagnostics.\n\n"
                f"| Id | Message |\n| --- | --- |\n{ids}",
            ]
        ),
    }
