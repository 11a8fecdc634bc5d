"""A recording in a real browser. It is one test, since software rendering is slow to start."""

import re
import signal
import socket

import numpy as np
import pytest

from oxts_drivers.view import panel
from support import viewing
from support.waiting import wait_until

NAME = "<img src=x onerror=alert(1)>*a*.ncom"


def orange(page):
    red, green, blue = viewing.pixels(page)
    return np.argwhere((red > 170) & (green > 100) & (red > green + 20) & (blue < green - 50))


def track_rows(page):
    """Where the thick part of the track is, which is the part already driven."""
    red, green, _ = viewing.pixels(page)
    return np.flatnonzero(((green > 170) & (green > red + 50)).sum(axis=1) >= 4)


@pytest.mark.timeout(400)
def test_a_recording_is_drawn_sought_and_marked_when_stale(tmp_path):
    (tmp_path / NAME).write_bytes(viewing.ins(60))
    (tmp_path / "b.rcom").write_bytes(viewing.target(20))
    with viewing.browser_page() as page:
        import browser

        def seek(seconds):
            browser.seek(page, seconds)
            page.get_by_text(f"0:{seconds:02} of 0:59").wait_for()

        with browser.viewing(tmp_path / NAME, tmp_path / "b.rcom") as (address, process):
            assert address.startswith("http://127.0.0.1:")
            browser.visit(page, address)
            page.get_by_text("PLAYING").wait_for()
            (box := page.get_by_role("textbox").first).press_sequentially("0:42", delay=400)
            page.get_by_text(re.compile(r"0:(4[2-9]|5.) of")).wait_for()
            assert box.input_value() == "0:42"
            browser.seek(page, 0)
            page.get_by_role("button", name="Pause").click()
            page.get_by_text("PAUSED").wait_for()
            assert NAME in page.inner_text("#heading")
            assert page.locator("#heading img, .tabler-icon-share").count() == 0

            # The camera is behind the vehicle, which is at column 263 and row 440 or so.
            seek(1)
            wait_until(lambda: len(orange(page)) > 20)
            row, column = orange(page).mean(axis=0)
            assert 150 < row < 330 and 330 < column < 430

            # From above, north is up, and 10 m is 44 pixels.
            page.get_by_role("button", name="Above").click()
            wait_until(lambda: 350 < track_rows(page).max(initial=0) < 375)
            seek(5)
            wait_until(lambda: 525 < track_rows(page).max(initial=0) < 555)
            assert len(orange(page))

            slider = page.locator(".mantine-Slider-track")
            slider.click(position={"x": slider.bounding_box()["width"] / 2, "y": 1})
            page.get_by_text(re.compile(r"0:(2[7-9]|3[0-2]) of")).wait_for()

            seek(50)
            assert "Silent for 30 s" in page.inner_text("[data-device=range]")
            assert page.locator(".card.silent").count() == 1
            wait_until(lambda: not len(orange(page)))

            def scene_width():
                return page.locator("canvas").first.bounding_box()["width"]

            assert scene_width() < 540
            page.set_viewport_size({"width": 768, "height": 1024})
            wait_until(lambda: 0.64 * 768 < scene_width() < 520)

            def warns():
                return page.evaluate("getComputedStyle(document.body, '::after').visibility")

            wait_until(lambda: warns() == "hidden")
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 0
            wait_until(lambda: warns() == "visible")


@pytest.mark.parametrize(
    ("text", "seconds"),
    [("42", 42), (" 7,5 ", 7.5), ("1:30", 90), ("1:02:03.5", 3723.5), ("4.", 4)]
    + [(text, None) for text in ("", "1:", "-5", "nan", "1e3", "1:2:3:4", "²")],
)
def test_a_typed_time(text, seconds):
    assert panel.seconds_in(text) == seconds


def test_a_connection_that_only_tests_the_port_is_no_error(caplog):
    pytest.importorskip("viser")
    from oxts_drivers.view.server import serving

    with (
        serving("127.0.0.1", None) as server,
        socket.create_connection(("127.0.0.1", server.get_port()), 30) as probe,
    ):
        probe.shutdown(socket.SHUT_WR)
        while probe.recv(4096):
            pass
    assert not [each for each in caplog.records if each.exc_info]


def test_a_sought_second_is_sent_back_since_an_older_one_may_have_crossed_it(monkeypatch):
    pytest.importorskip("viser")
    from oxts_drivers.view import page as page_module
    from oxts_drivers.view.playback import Playback
    from oxts_drivers.view.server import serving

    monkeypatch.setattr(page_module, "_HANDS_OFF", -1.0)
    with serving("127.0.0.1", None) as server:
        page = page_module.Page(server, playback := Playback())
        page.show_transport(playback, 600.0)
        slider, sent = page._slider, []
        # As when a browser sets it: viser takes the value, and sends nothing back.
        slider._impl.value = playback.position = 270.0
        page._dragged_at = 1.0
        monkeypatch.setattr(server.gui._websock_interface, "queue_message", sent.append)
        page.show_transport(playback, 600.0)
        assert sent[-1].updates == {"value": 270.0}
        sent.clear()
        page.show_transport(playback, 600.0)
        assert sent == []
        monkeypatch.undo()
