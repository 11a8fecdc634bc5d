import math
from typing import NamedTuple

import pytest

from oxts_drivers.protocols.table import (
    NOT_MOST_NEGATIVE,
    S24,
    U8,
    U16,
    Layout,
    Not,
    integer,
    real,
    record,
)


@record
class Sample(NamedTuple):
    distance: float = real(0, S24, 0.001, "m", NOT_MOST_NEGATIVE)
    count: int = integer(3, U16, "count", Not(0xFFFF))


def test_a_short_packet_gives_the_fields_it_has():
    assert Layout(Sample).decode(bytes.fromhex("18fcff 05")) == (-1.0, None)


def test_missing_values_are_the_defaults_and_encode_as_their_markers():
    assert math.isnan(Sample().distance)
    assert Layout(Sample).encode(Sample()) == bytes.fromhex("000080 ffff")


def test_a_value_that_would_read_as_the_marker_is_refused():
    with pytest.raises(ValueError, match="count"):
        Layout(Sample).encode(Sample(count=65535))


def test_a_mistyped_offset_is_noticed():
    @record
    class Overlapping(NamedTuple):
        first: int = integer(0, U16, "count")
        second: int = integer(1, U8, "count")

    with pytest.raises(ValueError, match="overlap at byte 1"):
        Layout(Overlapping).reader()
