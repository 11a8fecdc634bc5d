"""Declares a packet or status channel once, as a table that reads like the manual's.

    @record
    class Sample(NamedTuple):
        speed: float = real(0, S16, 0.01, "m/s, forward", NOT_MOST_NEGATIVE)
        satellites: int | None = integer(2, U8, "tracked", NOT_ALL_ONES)

`Layout(Sample)` decodes and encodes it. An invalid or absent value is NaN, None or "", and those
are also the defaults of the class. Rows made by `Channel(n)` go with `ChannelTable` instead.
"""

from oxts_drivers.protocols.table.channels import ChannelState, ChannelTable
from oxts_drivers.protocols.table.fields import (
    Channel,
    Field,
    counter,
    custom,
    fields_of,
    flag,
    integer,
    real,
    record,
    repeated,
    text,
)
from oxts_drivers.protocols.table.layout import Layout
from oxts_drivers.protocols.table.wire import (
    F32,
    F64,
    HIGH_NIBBLE,
    LOW_NIBBLE,
    NOT_ALL_ONES,
    NOT_MOST_NEGATIVE,
    S8,
    S16,
    S24,
    S32,
    U8,
    U16,
    U24,
    U32,
    U64,
    Gate,
    Not,
    Wire,
    Within,
)

__all__ = [
    "F32",
    "F64",
    "HIGH_NIBBLE",
    "LOW_NIBBLE",
    "NOT_ALL_ONES",
    "NOT_MOST_NEGATIVE",
    "S8",
    "S16",
    "S24",
    "S32",
    "U8",
    "U16",
    "U24",
    "U32",
    "U64",
    "Channel",
    "ChannelState",
    "ChannelTable",
    "Field",
    "Gate",
    "Layout",
    "Not",
    "Wire",
    "Within",
    "counter",
    "custom",
    "fields_of",
    "flag",
    "integer",
    "real",
    "record",
    "repeated",
    "text",
]
