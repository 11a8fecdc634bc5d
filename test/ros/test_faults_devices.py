"""Devices and subscribers that misbehave, against the installed nodes."""

import os
import random
import signal
import sys
import time

import pytest

from faults.devices import MAIN_TYPES
from faults.units import FALSE_STARTS, KINDS
from support.faults import ERROR, OK, memory_of
from support.graph import values_of
from support.ros_values import stamp_ns

SUBSCRIBER = """
import signal
signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGUSR2])
signal.signal(signal.SIGUSR1, lambda *_: signal.sigwait([signal.SIGUSR2]))
import importlib, sys, rclpy
sys.path.remove("")  # the sources would hide the installed package
rclpy.init()
node = rclpy.create_node("stalled")
for topic, module, name in zip(*[iter(sys.argv[1:])] * 3):
    kind = getattr(importlib.import_module(module), name)
    node.create_subscription(kind, topic, lambda _, t=topic: print(t, flush=True), 10, raw=True)
rclpy.spin(node)
"""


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


FROZEN = pytest.mark.skipif(
    "OXTS_KNOWN_FAULTS" not in os.environ,
    reason="a frozen subscriber sometimes holds up the others: see docs/robustness.md",
)


@pytest.mark.parametrize("stall", ["callback", pytest.param("process", marks=FROZEN)])
def test_a_stalled_subscriber_holds_up_nobody_else(graph, rig, stall):
    rigs = [rig(kind) for kind in KINDS]
    arguments = []
    for each in rigs:
        kind = MAIN_TYPES[each.device.kind]
        arguments += [each.topic, kind.__module__, kind.__name__]
        arguments += [f"{each.namespace}/packets", "oxts_drivers.msg", "Packet"]
        each.device.switch_on(radar_bins=1000)
    stalled = graph.run([sys.executable, "-c", SUBSCRIBER, *arguments])
    try:
        graph.wait(lambda: set(arguments[::3]) <= set(stalled.output.split()))
        stalled.popen.send_signal(signal.SIGUSR1 if stall == "callback" else signal.SIGSTOP)
        # More than any of these publishers keeps: 250 at 50 Hz, and 8 images at 4 Hz.
        counts = [len(each.messages) for each in rigs]
        for each, count in zip(rigs, counts, strict=True):
            more = 24 if each.device.kind == "radar" else 300
            graph.wait(lambda: len(each.messages) > count + more)  # noqa: B023
            assert values_of(each.report("receiving"))["lost packets"] == "0"
        heard = len(stalled.output)
        stalled.popen.send_signal(signal.SIGUSR2 if stall == "callback" else signal.SIGCONT)
        graph.wait(lambda: set(arguments[::3]) <= set(stalled.output[heard:].split()))
    finally:
        stalled.popen.kill()
        stalled.wait()
