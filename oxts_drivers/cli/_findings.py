"""What `oxts doctor` heard, in words."""

from __future__ import annotations

import socket
import struct
import sys
from collections.abc import Iterator, Sequence

from oxts_drivers.cli._listening import Listener
from oxts_drivers.links.source import SerialSource, UdpSource
from oxts_drivers.recordings import Device, Summary

_SIOCGIFADDR = 0x8915
_NEXT_STEP = {
    "invalid": "it may still be starting",
    "raw imu": "it needs GNSS time: check the antenna and its view of the sky",
    "initialising": "drive straight ahead above the initialisation speed",
}


def describe(listeners: Sequence[Listener], usual: bool) -> Iterator[str]:
    for listener in listeners:
        summaries = listener.survey.summaries()
        for device, summary in summaries.items():
            shared = sum(other.kind == device.kind for other in summaries) > 1
            yield from _device(listener, device, summary, shared)
        known = {device.sender for device in summaries}
        for sender, sample in listener.samples.items():
            if sender not in known:
                yield f"\n{sender} sends {_foreign(sample)} on {listener.source}"
                yield f"  {_foreign_advice(listener)}"
        if not listener.samples:
            receiver = listener.receiver
            advice = (
                receiver.link.silence_advice if receiver.connections else "check power and cable"
            )
            yield f"\nNothing on {listener.source}\n  {receiver.failure or advice}"
    if not any(listener.samples for listener in listeners) and (addresses := _own_addresses()):
        yield f"\nThis host's addresses: {addresses}"
    if usual:
        yield "\nTo try a radar or serial port: oxts doctor tcp://ADDRESS serial:///dev/ttyUSB0"


def _device(listener: Listener, device: Device, summary: Summary, shared: bool) -> Iterator[str]:
    yield f"\n{device.sender} sends {summary.format}"
    state, offset = summary.state, summary.clock_offset_s
    facts = {
        "serial number": summary.serial_number,
        "firmware": summary.firmware,
        "rate": summary.rate_hz and f"{summary.rate_hz:.1f} Hz",
        "packets": f"{summary.packets}, and {summary.rejected} damaged",
        "state": f"{state}; {_NEXT_STEP[state]}" if state in _NEXT_STEP else state,
        "fix": summary.fix,
        "clock offset": None if offset is None else f"{offset:+.3f} s (host minus device UTC)",
        "start": f"ros2 launch oxts_drivers {device.kind}.launch.py source:='{listener.source}'",
    }
    if shared and isinstance(listener.source, UdpSource):
        facts["shares its port"] = f"set the parameter sender: {device.sender}"
    yield from (f"  {name:16} {value}" for name, value in facts.items() if value)


def _foreign(sample: bytes) -> str:
    if sample.isascii() and b"$G" in sample:
        return "NMEA"
    return f"something unknown ({sample[:8].hex(' ')} ...)"


def _foreign_advice(listener: Listener) -> str:
    if isinstance(listener.source, SerialSource):
        return "check the output format, and try another ?baud= (OxTS 115200, RCP8 19200)"
    return "check the output format in the device's configuration"


def _own_addresses() -> str:
    if sys.platform != "linux":
        return ""
    import fcntl

    found = []
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        for _, name in socket.if_nameindex():
            try:
                reply = fcntl.ioctl(probe, _SIOCGIFADDR, struct.pack("40s", name.encode()))
                found.append(f"{name} {socket.inet_ntoa(reply[20:24])}")
            except OSError:
                found.append(f"{name} none")
    return ", ".join(found)
