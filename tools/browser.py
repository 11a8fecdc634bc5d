"""Headless Chromium with software rendering, for the view's tests and its picture."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import Browser, Page, sync_playwright

from oxts_drivers.settings.vehicle.plan import OXTS

_FLAGS = [
    *("--use-angle=swiftshader", "--enable-unsafe-swiftshader", "--disable-quic"),
    *("--no-first-run", "--disable-background-networking", "--disable-component-update"),
    *("--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
]
_PATIENCE_MS = 90_000
NO_CHROMIUM = "needs Chromium: apt install chromium, or name the program in OXTS_CHROMIUM"


def find_chromium() -> str | None:
    names = os.environ.get("OXTS_CHROMIUM", "chromium"), "chromium-browser"
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium() -> Iterator[Browser]:
    if not (program := find_chromium()):
        raise SystemExit(f"this {NO_CHROMIUM}")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=_FLAGS)


@contextmanager
def viewing(*arguments: object) -> Iterator[tuple[str, subprocess.Popen[str]]]:
    """Runs `oxts view`, and gives its address."""
    command = [*OXTS, "view", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout
            if not (address := re.search(r"http://\S+", process.stdout.readline())):
                raise RuntimeError("oxts view did not start")
            yield address[0], process
        finally:
            process.terminate()


def visit(page: Page, address: str) -> None:
    page.set_default_timeout(_PATIENCE_MS)
    page.goto(f"{address}/?fixedDpr=1")  # or viser would blur the picture to gain speed
    # It covers a corner to say that rendering is in software.
    page.add_style_tag(content=".mantine-Notifications-root { display: none }")
    page.wait_for_selector("#heading")


def seek(page: Page, seconds: float) -> None:
    """Types into Go to, which viser does not tie to its label."""
    page.get_by_role("textbox").first.fill(f"{seconds:g}")
