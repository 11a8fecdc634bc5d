"""Our own messages, which say what the unit said."""

from __future__ import annotations

from oxts_drivers.messages.fill import (
    UNKNOWN,
    set_field,
    set_gps_time,
    set_record,
    set_time,
    with_frame,
)
from oxts_drivers.msg import InsHeave, InsNavigation, InsStatus, InsTrigger
from oxts_drivers.protocols.ncom import Marine, Measurement, Navigation, Status, Trigger

_STATUS_IN_NAVIGATION = [
    name for name in InsNavigation.get_fields_and_field_types() if name in Status._fields
]
_NO_TRIGGER_PACKET = Measurement()


def fill_navigation(message: InsNavigation, stamp_ns: int | None, navigation: Navigation) -> None:
    set_time(message.header.stamp, stamp_ns)
    message.format = int(navigation.format)
    message.navigation_status = navigation.navigation_status
    set_gps_time(message, navigation.gps_time_ns)
    set_record(message, navigation.measurement)
    _fill_from_status(message, navigation.status)


class StatusBuilder:
    """Sets only the fields that have changed, of over four hundred."""

    def __init__(self, frame_id: str) -> None:
        self._message = with_frame(InsStatus(), frame_id)
        self._status = Status()
        set_record(self._message, self._status)

    def build(self, stamp_ns: int | None, navigation: Navigation) -> InsStatus:
        message, status = self._message, navigation.status
        set_time(message.header.stamp, stamp_ns)
        message.format = int(navigation.format)
        message.navigation_status = navigation.navigation_status
        set_field(message, "serial_number", status.serial_number)
        for name, before, value in zip(Status._fields, self._status, status, strict=True):
            if value is not before:
                set_field(message, name, value)
        self._status = status
        return message


def heave_message(stamp_ns: int | None, frame_id: str, marine: Marine) -> InsHeave:
    message = with_frame(InsHeave(), frame_id)
    set_time(message.header.stamp, stamp_ns)
    set_record(message, marine)
    return message


def trigger_message(stamp_ns: int | None, frame_id: str, trigger: Trigger) -> InsTrigger:
    message = with_frame(InsTrigger(), frame_id)
    set_time(message.header.stamp, stamp_ns)
    message.source = int(trigger.source)
    message.number = trigger.number
    set_gps_time(message, trigger.gps_time_ns)
    navigation = with_frame(message.navigation, frame_id)
    message.has_navigation = trigger.navigation is not None
    if trigger.navigation is not None:
        fill_navigation(navigation, stamp_ns, trigger.navigation)
    else:
        navigation.format = navigation.gps_time_ns = UNKNOWN
        set_record(navigation, _NO_TRIGGER_PACKET)
        _fill_from_status(navigation, Status())
    marine = trigger.navigation.marine if trigger.navigation else None
    message.heave = (marine or Marine()).heave
    return message


def _fill_from_status(message: InsNavigation, status: Status) -> None:
    for name in _STATUS_IN_NAVIGATION:
        set_field(message, name, getattr(status, name))
