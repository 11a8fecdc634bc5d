"""When diagnostics first say that a device is silent."""

import types

import pytest

from oxts_drivers.links.chunk import Chunk
from oxts_drivers.messages.ins.pipeline import InsPipeline
from oxts_drivers.messages.report import Report
from oxts_drivers.nodes.core import traffic
from oxts_drivers.settings.ins import InsSettings
from support import logs


@pytest.mark.parametrize("jitter", [-0.003, 0.0, 0.003])
@pytest.mark.parametrize(("timeout", "reports"), [(0.01, 1), (1.0, 1), (2.0, 2), (2.5, 3)])
def test_it_takes_the_same_number_of_reports_however_they_jitter(
    monkeypatch, timeout, reports, jitter
):
    clock = types.SimpleNamespace(monotonic=lambda: 100.0)
    monkeypatch.setattr(traffic, "time", clock)
    watch, pipeline = traffic.TrafficWatch(), InsPipeline(InsSettings())
    pipeline.decode(Chunk(logs.ins()[0], None, "unit", datagram=True))
    flowing = []
    for now in (101.0, *(second + jitter for second in range(102, 106))):
        clock.monotonic = lambda now=now: now
        watch.describe(Report(), pipeline, 0)
        flowing.append(watch.check_flow(Report(), pipeline, "", timeout))
    assert flowing == [True] * reports + [False] * (5 - reports)
