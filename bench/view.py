"""Reading and seeking in `oxts view`: ./dev exec python bench/view.py [ARGUMENT...]

The arguments are those of `oxts view`, such as long_drive.py prints. Without any, it takes a
simulated hour of NCOM, or with `--all SECONDS` all four simulators.
"""

from __future__ import annotations

import argparse
import os
import random
import re
import statistics
import sys
import tempfile
import time
from pathlib import Path

from picture import record_the_simulators
from playwright.sync_api import Page
from recordings import write_log

from browser import chromium, seek, viewing, visit
from oxts_drivers.view.panel import clock, seconds_in

_SEEKS, _MOST = 20, 1.0
# Timed inside the page: from the keystroke to the frame after the panel has the new position.
_WATCH = """text => { window.took = new Promise(done => {
  document.addEventListener("input", () => {
    const began = performance.now();
    const look = () => document.querySelector("#heading b").textContent.startsWith(text)
      ? requestAnimationFrame(() => done(performance.now() - began)) : setTimeout(look, 5);
    look();
  }, {once: true, capture: true});
})}"""


def measure(arguments: list[str], is_unread: bool) -> float:
    began = time.monotonic()
    with viewing(*arguments) as (address, process):
        assert process.stdout
        print(f"page served after {time.monotonic() - began:.1f} s", flush=True)
        if not is_unread:
            length = process.stdout.readline().split()[1]
            ticks = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()[11:13]
            cpu = sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK")
            print(f"{length} read after {time.monotonic() - began:.1f} s, {cpu:.1f} s of CPU")
        with chromium() as browser:
            page = browser.new_page(viewport={"width": 900, "height": 600})
            visit(page, address)
            page.get_by_text("PLAYING").wait_for(timeout=0)
            if is_unread:
                print(f"playing after {time.monotonic() - began:.1f} s", flush=True)
            page.get_by_role("button", name="Pause").click()
            page.get_by_text("PAUSED").wait_for()
            times = seek_at_random(page, is_unread)
        print(
            f"{len(times)} seeks: median {statistics.median(times):.2f} s, most {max(times):.2f} s"
        )
        status = Path(f"/proc/{process.pid}/status").read_text()
        print(f"peak memory {int(status.partition('VmHWM:')[2].split()[0]) / 1024:.0f} MB")
        files = [each.stat() for each in Path(f"/proc/{process.pid}/fd").iterdir()]
        print(f"temporary files {sum(f.st_size for f in files if not f.st_nlink) / 1e6:.0f} MB")
    return max(times)


def seek_at_random(page: Page, is_unread: bool) -> list[float]:
    """Seconds that each took. `is_unread` keeps to what the reading has not come to."""
    end, times = in_seconds(page.inner_text("#heading b").partition(" of ")[2]), list[float]()
    for position in random.Random(1).sample(range(1, end), end - 1):
        read = re.search(r"up to ([0-9:]+)", page.inner_text("#heading"))
        if len(times) == _SEEKS or (is_unread and not read):
            break
        if not (is_unread and read and position < in_seconds(read[1]) + 10):
            page.evaluate(_WATCH, f"{clock(position)} of")
            seek(page, position + 0.5)
            times.append(page.evaluate("window.took") / 1000)
            page.wait_for_timeout(500)
    return times


def in_seconds(text: str) -> int:
    if (seconds := seconds_in(text)) is None:
        raise ValueError(f"the page shows {text!r} for a time")
    return int(seconds)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--all", type=int, metavar="SECONDS")
    parser.add_argument("--unread", action="store_true", help="seek before it has been read")
    own, arguments = parser.parse_known_args()
    with tempfile.TemporaryDirectory() as folder:
        if own.all:
            arguments = list(map(str, record_the_simulators(Path(folder), own.all)))
        elif not arguments:
            write_log(log := Path(folder, "hour.ncom"), minutes=60, rate=100)
            arguments = [str(log)]
        return int(measure(arguments, own.unread) > _MOST)


if __name__ == "__main__":
    sys.exit(main())
