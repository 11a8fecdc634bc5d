"""The pedestal's parameter file and reference page."""

from collections.abc import Mapping

from oxts_drivers.protocols.rcp8 import bite_table, command_table, status_table
from oxts_drivers.protocols.table import fields_of
from oxts_drivers.settings.pedestal import PedestalSettings
from reference.parameters import parameter_file, parameter_table
from reference.records import NOTICE

LAYOUTS = {
    "RCV01, 8 bytes": status_table.Rcv01,
    "RCV02, 16 bytes, and the start of RCV05, 24 bytes": status_table.Rcv02,
    "RCV03, 47 bytes": status_table.Rcv03,
    "Status bytes": status_table.Flags,
    "Time, 11 bytes": status_table.TimeFields,
    "Commands": command_table.CommandFields,
    "The end of XMT01, 11 bytes": command_table.Xmt01Speed,
    "The end of XMT02, 14 bytes": command_table.Xmt02Speeds,
}


def _layout(title: str, record: type) -> str:
    lines = [f"## {title}", "", *([record.__doc__, ""] if record.__doc__ else [])]
    lines += ["| Byte | Stored as | Field | Unit and meaning |", "| --- | --- | --- | --- |"]
    for name, field in fields_of(record).items():
        stored = f"{7 * field.wire.size} bits" if field.read else str(field.wire)
        lines.append(
            f"| {field.offset} | {stored.removeprefix('uint8 ')} | `{name}` | {field.doc} |"
        )
    return "\n".join(lines) + "\n"


def _bite(title: str, names: Mapping[tuple[int, int], str]) -> str:
    rows = "".join(f"| {byte} | {bit} | `{name}` |\n" for (byte, bit), name in names.items())
    return f"## Internal BITE: {title}\n\n| Byte | Bit | Name |\n| --- | --- | --- |\n{rows}"


def files() -> dict[str, str]:
    return {
        "config/pedestal.yaml": parameter_file("pedestal_node", PedestalSettings),
        "docs/reference/pedestal.md": "\n".join(
            [
                f"# Pedestal reference\n\n{NOTICE} See [Pedestal](../pedestal.md) for how to use "
                "it.\n\nNumbers have 7 bits a byte, lowest first. A layout that is confirmed comes "
                "from Vaisala's tables; none has met a real RCP8.\n",
                f"## Parameters\n\n{parameter_table(PedestalSettings)}",
                *(_layout(title, record) for title, record in LAYOUTS.items()),
                _bite("shutdown causes", bite_table.SHUTDOWN_CAUSES),
                _bite("conditions", bite_table.CONDITIONS),
            ]
        ),
    }
