"""Logs with known answers for the view, and a browser."""

import argparse
import io
import os
import struct
from contextlib import contextmanager

import numpy as np
import pytest

from support import ncom_bytes, rcom_bytes

START_NS = rcom_bytes.MINUTE_UNIX_NS
NORTH, EAST = bytes(9), (1_570_796).to_bytes(3, "little") + bytes(6)


def opened(folder, *contents, car=None):
    """Logs with these bytes, not yet read."""
    return seeker(folder, *contents, car=car).whole


def seeker(folder, *contents, car=None):
    """What is not bytes is an argument as it stands."""
    from oxts_drivers.cli import view
    from oxts_drivers.recordings.marks import Marker

    words = list(contents)
    for n, content in enumerate(contents):
        if isinstance(content, bytes):
            words[n] = folder / f"log{n}"
            words[n].write_bytes(content)
    if car:
        (folder / "car.yaml").write_text(car)
        words += ["--vehicle", folder / "car.yaml"]
    view.add_arguments(parser := argparse.ArgumentParser())
    return view.open_recordings(parser.parse_args(map(str, words)), Marker())


def ins(seconds, start=0, attitude=NORTH, mode=lambda second: 6, metres_on=0):
    """Northwards at 10 m/s and 20 Hz, whichever way it faces."""
    packets = []
    for n in range(20 * start, 20 * (start + seconds)):
        minute, millisecond = divmod(rcom_bytes.MINUTE * 60000 + 50 * n, 60000)
        solution = ncom_bytes.place(
            0.75 + (metres_on + 0.5 * n) / 6_365_200, 0.1, attitude=attitude
        )
        channel = {1: (48, struct.pack("<h6x", 10000)), 2: (3, struct.pack("<3H2x", 30, 40, 50))}
        if n % 4 in channel:
            packets.append(ncom_bytes.packet(millisecond, 4, *channel[n % 4], solution=solution))
        else:
            packets.append(
                ncom_bytes.with_minute(millisecond, minute, mode=mode(n / 20), solution=solution)
            )
    return b"".join(packets)


def target(seconds):
    """20 m ahead and 6 m to the right, and said to be closing at 5 m/s."""
    more = {"ahead": 20_000, "right": 6000, "at": {18: struct.pack("<h", -500)}}
    return b"".join(
        rcom_bytes.target(
            50 * n % 60000, **more, **rcom_bytes.minute(rcom_bytes.MINUTE + n // 1200)
        )
        for n in range(20 * seconds)
    )


@contextmanager
def browser_page():
    """Yields a page, which must ask no other host for anything, and must not fail."""
    pytest.importorskip("viser")
    pytest.importorskip("playwright")
    from browser import NO_CHROMIUM, chromium, find_chromium

    if not find_chromium():
        (pytest.fail if os.environ.get("OXTS_REQUIRE_BROWSER") else pytest.skip)(NO_CHROMIUM)
    with chromium() as browser:
        page, asked, errors = browser.new_page(viewport={"width": 900, "height": 640}), [], []
        page.context.on("request", lambda request: asked.append(request.url))
        page.on("websocket", lambda socket: asked.append(socket.url))
        page.on("pageerror", lambda error: errors.append(str(error)))
        yield page
    local = "http://127.0.0.1:", "ws://127.0.0.1:", "blob:", "data:"
    assert asked and [url for url in asked if not url.startswith(local)] == []
    assert errors == []


def pixels(page):
    """Red, green and blue of the scene, without the panel."""
    from PIL import Image

    shot = page.screenshot(clip={"x": 0, "y": 0, "width": 520, "height": 640})
    return np.asarray(Image.open(io.BytesIO(shot)).convert("RGB"), int).transpose(2, 0, 1)
