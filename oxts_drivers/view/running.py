"""The loops that keep a page up to date until they are stopped."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, timezone
from typing import TYPE_CHECKING

from oxts_drivers.links.waker import Waker
from oxts_drivers.recordings.marks import Marker
from oxts_drivers.view import panel
from oxts_drivers.view.feeds import TICK
from oxts_drivers.view.moment import Moment
from oxts_drivers.view.page import Page
from oxts_drivers.view.playback import Playback
from oxts_drivers.view.seeking import Seeker

if TYPE_CHECKING:
    from oxts_drivers.view.live import Live

_PATIENCE = 1.0  # s in which a bad input is refused without a page having been announced
_LEAST_REST = 0.02  # s between two drawings, however long they take
_FIRST_REAL_TIME_NS = 10**18 // 2  # a device without UTC is logged in 1970


def follow(live: Live, page: Page, stop: Waker) -> None:
    while not stop.is_set:
        began = time.monotonic()
        if page.is_watched:
            moment = live.moment(page.shown)
            page.show(moment, _live_heading(moment))
        else:
            live.rest()
            page.show_nothing()
        live.wait(max(_LEAST_REST, began + TICK - time.monotonic()))


@contextmanager
def surveying(
    page: Page, name: str, marker: Marker, announce: Callable[[], object]
) -> Iterator[None]:
    """Shows the progress of what is done meanwhile. Announces the page once that takes a while."""
    is_done, is_announced = threading.Event(), threading.Event()

    def show() -> None:
        while not is_done.wait(_PATIENCE / 2 if is_announced.is_set() else _PATIENCE):
            page.show_only(_survey_heading(marker, name))
            if not is_announced.is_set():
                is_announced.set()
                announce()

    (thread := threading.Thread(target=show, daemon=True)).start()
    try:
        yield
    finally:
        is_done.set()
        thread.join()
    if not is_announced.is_set():
        announce()


def play(
    seeker: Seeker,
    playback: Playback,
    page: Page,
    name: str,
    stop: Waker,
    on_read: Callable[[], object],
) -> None:
    before, recorded = time.monotonic(), seeker.whole
    is_told, shown_at = False, ""
    while not stop.is_set:
        began = time.monotonic()
        if page.is_watched:
            playback.advance(began - before, seeker.ready_to, recorded.is_read)
            position = seeker.go_to(playback.position)
            if seeker.is_leaping:  # another scene meanwhile would only delay it
                target = panel.clock(playback.position)
                page.show_only(panel.heading(f"READING TO {target}", "warn", shown_at, [name]))
            else:
                heading = _recorded_heading(seeker, playback, position, name)
                page.show(seeker.moment(position), heading)
                shown_at = f"Still at {panel.clock(position)}"
            page.show_transport(playback, seeker.end)
        before = began
        if is_told:
            stop.wait(max(_LEAST_REST, began + TICK - time.monotonic()))
        else:
            seeker.read_on(TICK, ahead=3 * TICK * playback.speed)
            if is_told := recorded.is_read:
                on_read()


def _live_heading(moment: Moment) -> str:
    silent, count = sum(state.is_silent for state in moment.states), len(moment.states)
    if silent == count:
        return panel.heading("NO DATA", "error", "Nothing is being heard")
    if silent:
        return panel.heading("PARTLY LIVE", "warn", f"{silent} of {count} devices silent")
    return panel.heading("LIVE", "ok", f"{count} device{'s' * (count > 1)}")


def _survey_heading(marker: Marker, name: str) -> str:
    details = [name]
    if marker.latest:
        recording, device = marker.latest
        reader = recording.origins[device].reader
        share = f"{reader.log.position / reader.log.size:.0%} of " if reader.log.size else ""
        file = reader.member.name or recording.path.name
        details = [share + file, f"{marker.size / 1e6:,.0f} MB of data so far"]
    return panel.heading("WAIT", "warn", "Finding the devices", details)


def _recorded_heading(seeker: Seeker, playback: Playback, position: float, name: str) -> str:
    recorded, details = seeker.whole, [name]
    if (time_ns := seeker.time_at(position)) > _FIRST_REAL_TIME_NS:
        moment = datetime.fromtimestamp(time_ns // 10**9, timezone.utc)
        details.append(f"{moment:%Y-%m-%d %H:%M:%S} UTC")
    badge, tone = "PLAYING" if playback.is_playing else "PAUSED", "plain"
    if not recorded.is_read:
        details.append(f"{recorded.share_read:.0%} read, up to {panel.clock(recorded.read_to)}")
        if playback.position > position + TICK:
            badge, tone = f"READING TO {panel.clock(playback.position)}", "warn"
    title = f"{panel.clock(position)} of {panel.clock(seeker.end)}"
    return panel.heading(badge, tone, title, details)
