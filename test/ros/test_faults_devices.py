"""Devices that misbehave, against the installed nodes."""

import random
import time

import pytest

from faults.units import FALSE_STARTS
from support.faults import ERROR, OK, memory_of
from support.graph import values_of
from support.ros_values import stamp_ns


@pytest.mark.parametrize(
    ("kind", "link"),
    [("ins", "udp"), ("range", "serial"), ("radar", "tcp"), ("pedestal", "serial")],
)
def test_absent_then_silent_then_rebooted_with_its_clock_set_back(rig, kind, link):
    began_ns, rig = time.time_ns(), rig(kind, link, silence_timeout=1.0)
    device, gone = rig.device, "silent" if link == "udp" else "down"
    assert rig.report(gone, text="Waiting for").level != OK
    device.switch_on()
    assert rig.wait_for_data().level == OK

    device.silent = True
    rig.report("silent", "down")
    report = rig.fresh_report()
    assert (report.level, values_of(report)["rate (Hz)"]) == (ERROR, "0.0")
    device.silent = False
    rig.wait_for_data()

    device.switch_off()
    assert rig.report(gone).level == ERROR
    rebooted_ns, before = time.time_ns(), len(rig.messages)
    device.switch_on(clock_error_s=-3625)
    offset = values_of(rig.wait_for_data())["clock offset (s)"]
    assert (kind, offset) == ("pedestal", "unknown") or 3624 < float(offset) < 3655
    stamps = [stamp_ns(message) for message in list(rig.messages)]
    assert began_ns < min(stamps) and max(stamps) < time.time_ns()
    assert min(stamps[before:]) > rebooted_ns - 10**9


@pytest.mark.parametrize(
    ("kind", "link"), [("ins", "tcp"), ("range", "udp"), ("radar", "tcp"), ("pedestal", "serial")]
)
def test_a_flood_is_reported_in_few_lines_and_leaves_nothing_behind(rig, kind, link):
    rig = rig(kind, link, silence_timeout=1.0)
    rig.device.switch_on()
    rig.wait_for_data()
    memory = memory_of(rig.node.popen.pid, "VmHWM")
    size = {"radar": 1_000_000, "range": 60_000}.get(kind, 10_000)  # fifty times a second
    rig.device.flood = FALSE_STARTS[kind] * (size // len(FALSE_STARTS[kind]))
    assert rig.report("silent", text=" is not ").level == ERROR
    count = len(rig.messages)
    rig.device.flood = random.Random(0).randbytes(size).replace(b"\x80", b"\x81")
    for _ in range(2):
        rig.fresh_report()
    assert len(rig.messages) <= count + (kind == "radar")  # the turn that was cut short
    rig.device.flood = b""
    assert int(values_of(rig.wait_for_data())["rejected packets"]) > 0
    assert memory_of(rig.node.popen.pid, "VmHWM") - memory < 30e6
    assert len(rig.node.output.splitlines()) < 15
