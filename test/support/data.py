"""The real recordings, which are kept outside the repository."""

import csv
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
DATA = Path(os.environ.get("OXTS_TEST_DATA", ROOT.parent / "shared/data"))


def real_file(name):
    path = DATA / name
    if not path.exists():
        pytest.skip(f"needs the real recording {name}; see docs/development.md")
    return path


def vendor_rows(capture, kind="packets"):
    with real_file(f"oxts/expected/{capture}.{kind}.csv").open() as file:
        return list(csv.DictReader(file))


def wire_datagrams():
    """The NCOM datagrams of the Ethernet capture and their times, as dpkt's own reader has them."""
    import dpkt

    with real_file("oxts/fr2021_drive_rtk_wire.pcapng").open("rb") as file:
        frames = [(t, dpkt.ethernet.Ethernet(frame).data) for t, frame in dpkt.pcapng.Reader(file)]
    segments = [(t, getattr(packet, "data", None)) for t, packet in frames]
    return [(t, s.data) for t, s in segments if isinstance(s, dpkt.udp.UDP) and s.dport == 3000]
