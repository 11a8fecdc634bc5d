"""Takes the README's picture of `oxts view`: ./dev exec python tools/picture.py"""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path

from browser import chromium, seek, viewing, visit
from oxts_drivers.links.waker import Waker
from oxts_drivers.settings.vehicle.demo import demo_vehicle
from oxts_drivers.settings.vehicle.roles import MEASURING_POINT
from oxts_drivers.sim.ins import InsSimulator
from oxts_drivers.sim.pedestal import STEP_NS, PedestalSimulator
from oxts_drivers.sim.radar import RadarSimulator
from oxts_drivers.sim.radar_server import write_colraw
from oxts_drivers.sim.radar_view import Mounting
from oxts_drivers.sim.range import RangeSimulator

START_NS = (1_800_000_000 + 39) * 10**9  # in the lap, as the vehicle enters a bend
_SECONDS, _SHOWN = 8, 6.6


def slow_devices() -> list[tuple[Callable[[int], Iterable[bytes]], int]]:
    """All but the radar: what each sends at a time, and the step to the next time."""
    return [
        (InsSimulator().packets, 10**7),
        (RangeSimulator().packets, 10**7),
        (PedestalSimulator(scan=True).step, STEP_NS),
    ]


def record_the_simulators(folder: Path, seconds: int = _SECONDS) -> list[Path | str]:
    """Returns the arguments that play it."""
    vehicle, _ = demo_vehicle(folder)
    end_ns = START_NS + seconds * 10**9
    logs = [folder / name for name in ("drive.ncom", "drive.rcom", "drive.rcp8", "drive.colraw")]
    for log, (packets, step_ns) in zip(logs, slow_devices(), strict=False):
        log.write_bytes(b"".join(p for at in range(START_NS, end_ns, step_ns) for p in packets(at)))
    (mount,) = (device.mount for device in vehicle.devices if device.kind == "radar")
    mounting = Mounting(*(a - b for a, b in zip(mount, MEASURING_POINT, strict=True)))
    with logs[-1].open("wb") as file:
        write_colraw(RadarSimulator.of_scene(mounting), file, START_NS, seconds, Waker())
    return [*logs, "--vehicle", vehicle.path]


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        viewing(*record_the_simulators(Path(folder))) as (address, _),
        chromium() as browser,
    ):
        page = browser.new_page(viewport={"width": 1400, "height": 800})
        visit(page, address)
        page.get_by_role("button", name="Play", exact=True).wait_for()  # at the end
        seek(page, _SHOWN)
        page.get_by_text(f"0:{int(_SHOWN):02} of").wait_for()
        page.evaluate("document.activeElement.blur()")
        page.wait_for_timeout(3000)
        page.screenshot(path=Path(__file__).parents[1] / "docs/simulators.png")


if __name__ == "__main__":
    main()
