"""The standard topics of a navigating unit, as one function for those that are wanted."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from oxts_drivers.geometry.tracing import Trace
from oxts_drivers.messages.pipeline import Sink
from oxts_drivers.protocols.ncom import Measurement, Navigation, NavigationStatus, Status
from oxts_drivers.protocols.table import fields_of

# False: it sent nothing, as a value is unknown or the unit is not navigating.
Shortcut = Callable[[int, Navigation, Sink], bool]


def compile_shortcut(
    emit: Callable[..., None], wanted: frozenset[str], *constants: Any
) -> Shortcut:
    """`emit` takes a stamp, a `Navigation`, a sink and the constants. Only floats are seen."""
    trace = Trace("stamp_ns", "navigation", "sink")
    _, navigation, sink = trace.parameters
    navigation.navigation_status = NavigationStatus.LOCKED

    def field_of(symbol: Any, record: Any, name: str) -> Any:
        """By its place, since looking up a name touches three more lines of the cache."""
        return trace.value(f"{{}}[{record._fields.index(name)}]", symbol)

    state = field_of(navigation, Navigation, "navigation_status")
    trace.assume(trace.value("{} >= {}", state, int(NavigationStatus.LOCKING)))
    for part, record in (("measurement", Measurement), ("status", Status)):
        setattr(navigation, part, symbol := field_of(navigation, Navigation, part))
        for name, field in fields_of(record).items():
            if field.kind is float:
                setattr(symbol, name, field_of(symbol, record, name))
    sink.wants = wanted.__contains__
    sink.send = partial(trace.call, "{}.send({}, {})", sink)
    return trace.compiled(emit, *constants)
