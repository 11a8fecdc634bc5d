"""From recordings to shapes, without a browser. x is ahead of the vehicle, and y to its left."""

import socket
import subprocess
from types import SimpleNamespace

import numpy as np
import pytest

from oxts_drivers.devices import DEVICES
from oxts_drivers.messages.report import Level
from oxts_drivers.recordings import Recording
from oxts_drivers.recordings.marks import Marker
from oxts_drivers.settings.vehicle.plan import OXTS
from oxts_drivers.view import panel
from oxts_drivers.view.moment import Followed, State, Status
from oxts_drivers.view.playback import Playback
from oxts_drivers.view.scene import Card, all_layers, scene_of
from oxts_drivers.view.shapes import GREY
from oxts_drivers.view.trail import Trail
from support import logs, ncom_bytes, rcom_bytes, ucom_bytes, viewing
from support.data import real_file
from support.toy_device import ENTRY
from support.waiting import wait_until

ALL = {layer.name for layer in all_layers()}
CAR = """
devices:
  ins: {mount: {x: 1, z: 0.5}}
  range: {mount: {x: 3}}
  radar: {source: "tcp://192.0.2.1", mount: {x: 2, z: 2, yaw_deg: 90}, motion_from: none}
  pedestal: {mount: {x: -1, z: 1.5}}
"""


@pytest.fixture
def opened(tmp_path):
    def open_them(*contents, car=None):
        recorded = viewing.opened(tmp_path, *contents, car=car)
        recorded.read_on(1e9)
        return recorded

    return open_them


def placed(group, points):
    return np.asarray(points) @ np.reshape(group.pose.rotation, (3, 3)).T + group.pose.position


def test_a_target_is_placed_through_its_mount_and_labelled(opened):
    moment = opened(viewing.ins(5, attitude=viewing.EAST), viewing.target(5), car=CAR).moment(3)
    target = scene_of(moment, ALL).groups["range target 1"]
    assert target.pose.position == pytest.approx((23, -6, 0), abs=1e-3)
    assert target.shapes["label"].text.startswith("1: 20.9 m, TTC 4.")
    # From above, x is east. This vehicle faces north.
    above = scene_of(opened(viewing.ins(5), viewing.target(5)).moment(3), ALL, True)
    assert above.groups["range target 1"].pose.position == pytest.approx((6, 20, 0), abs=1e-3)
    assert [card.is_unmounted for card in above.cards] == [False, True]
    assert "range target 1" not in scene_of(moment, ALL - {"Targets"}).groups


def test_a_cloud_stays_where_it_was_seen_and_lies_on_its_image(opened):
    power = np.full((400, 200), 20, np.uint8)
    power[99:102, 100] = 140, 150, 140
    radar = b"".join(logs.radar(4, power=power, start_ns=viewing.START_NS + 2 * 10**9))
    groups = scene_of(opened(viewing.ins(5), radar, car=CAR).moment(3.5), ALL).groups
    # The radar faces left, so what is 25 m to its right is ahead. The last turn began at 2.75 s,
    # and the vehicle's pose is that of 3.5 s.
    point = placed(groups["radar points"], groups["radar points"].shapes["points"].places).mean(0)
    assert point == pytest.approx((2 + 25 - 7.5, 0, 2), abs=0.6)
    pixels, side, _ = groups["radar image"].shapes["image"]
    assert (side, pixels.shape) == (256, (512, 512, 3))
    row, column = np.unravel_index(pixels[..., 1].argmax(), (512, 512))
    spot = (255.5 - row) / 2, (255.5 - column) / 2, 0
    assert placed(groups["radar image"], spot) == pytest.approx(point, abs=0.8)


def test_the_beam_turns_clockwise_and_rises(opened):
    recorded = opened(b"".join(logs.pedestal(9)), car=CAR)  # to azimuth 90, elevation 22.5
    beam = scene_of(recorded.moment(recorded.end), ALL).groups["pedestal beam"]
    start, end = placed(beam, beam.shapes["axis"].ends[0])
    assert start == pytest.approx((-1, 0, 1.5))
    assert (end - start) / 30 == pytest.approx((0, -0.924, 0.383), abs=1e-3)


def test_seeking_in_any_order_moves_the_vehicle_along_a_track_coloured_by_fix(opened):
    recorded = opened(viewing.ins(120, mode=lambda second: 6 if second < 60 else 3))
    for seconds in (100, 7, 119, 61):
        track = scene_of(recorded.moment(seconds), ALL).groups["ins track"]
        behind = track.shapes["0 behind"]
        assert placed(track, behind.ends[0, 0])[0] == pytest.approx(-10 * seconds, abs=4)
        assert placed(track, behind.ends[-1, 1])[0] == pytest.approx(-1.5, abs=2)
        key = dict(DEVICES["ins"].drawing.layers[0].key)
        assert tuple(behind.colour[0, 0]) == key["RTK fixed"]
        assert tuple(behind.colour[-1, 0]) == key["RTK fixed" if seconds < 60 else "plain"]


def test_the_driven_track_reaches_the_vehicle_at_every_tick(opened):
    recorded = opened(viewing.ins(10))
    for tick in range(50, 60):
        track = scene_of(recorded.moment(tick / 10), ALL).groups["ins track"]
        behind = track.shapes["0 behind"]
        tip = track.shapes.get("tip", behind)
        assert placed(track, tip.ends[-1, 1]) == pytest.approx((0, 0, 0), abs=0.01)
        assert tip is behind or (tip.ends[0, 0] == behind.ends[-1, 1]).all()


def test_a_gap_is_silence_and_a_long_one_is_cut_short_on_the_slider(opened):
    recorded = opened(viewing.ins(5) + viewing.ins(5, start=3600))
    assert recorded.end == pytest.approx(69.8)
    scene = scene_of(recorded.moment(34.9), ALL)
    assert "Silent for 30 s" in panel.cards(scene.cards)
    assert "locked" not in panel.cards(scene.cards) and "m/s" not in panel.cards(scene.cards)
    colours = [
        shape.colour
        for g in scene.groups.values()
        for shape in g.shapes.values()
        if hasattr(shape, "colour")
    ]
    assert colours and all(colour is GREY for colour in colours)
    assert recorded.time_at(66.9) == viewing.START_NS + 3602 * 10**9
    scene = scene_of(recorded.moment(66.9), ALL)
    assert "Silent" not in panel.cards(scene.cards)
    ends = scene.groups["ins track"].shapes["0 ahead"].ends
    assert np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1).max() < 5  # no line across the gap


def test_a_log_whose_time_goes_back_is_played_in_its_own_order(opened):
    recorded = opened(viewing.ins(5, start=600) + viewing.ins(5))
    assert recorded.end == pytest.approx(9.9)
    assert [recorded.time_at(at) - viewing.START_NS for at in (2, 7)] == [602 * 10**9, 2 * 10**9]


def test_a_unit_that_is_not_ready_shows_its_advice(opened):
    recorded = opened(b"".join(ncom_bytes.with_minute(10 * n, state=2) for n in range(300)))
    assert "drive straight ahead" in panel.cards(scene_of(recorded.moment(2), ALL).cards)


def test_a_device_that_begins_later_has_no_advice_until_then(opened):
    minute = rcom_bytes.minute(rcom_bytes.MINUTE)
    late = b"".join(rcom_bytes.target(5000 + 50 * n, **minute) for n in range(60))
    recorded = opened(viewing.ins(8), late)
    said = [recorded.moment(at).states[1].status.message for at in (2, 7)]
    assert said[0] == "" and said[1].startswith("No GNSS position for hunter")


def test_the_card_gives_the_nearest_target_that_has_a_range(opened):
    ranges = {1: -(2**31), 2: 30_000, 3: -8000, 4: 50_000}
    minute = rcom_bytes.minute(rcom_bytes.MINUTE)
    recorded = opened(
        b"".join(
            rcom_bytes.target(50 * n, number, 4, ahead=ahead, **minute)
            for n in range(100)
            for number, ahead in ranges.items()
            if number != 3 or n < 40
        )
    )
    said = [scene_of(recorded.moment(at), ALL).cards[0].reading for at in (1, 3)]
    assert [each.partition(",")[0] for each in said] == [
        "target 3: 8.0 m behind",
        "target 2: 30.0 m ahead",
    ]


def test_a_kind_without_a_drawing_has_a_card(opened, monkeypatch):
    monkeypatch.setitem(DEVICES, "toy", ENTRY)
    recorded = opened(b"TOY 1700000000 1.5\nTOY 1700000001 2.5\nTOY 1700000002 21.25\n")
    (card,) = scene_of(recorded.moment(1.5), ALL).cards
    assert "2.5" in card.reading


def test_another_car_is_drawn_where_it_is_and_named(opened):
    ahead = viewing.ins(5, attitude=viewing.EAST, metres_on=30)
    groups = scene_of(opened(viewing.ins(5), ahead).moment(3), ALL).groups
    assert groups["ins_2"].pose.position == pytest.approx((30, 0, 0), abs=0.1)
    assert groups["ins_2"].shapes["name"].text == "ins_2" and "body walls" in groups["ins_2"].shapes
    assert list(groups["ins"].shapes) == ["axes", "name"]


def without_odometry(seconds, metres_east=0):
    """UCOM with no rates or undulation, beside `viewing.ins`. It faces east, and climbs."""
    start = viewing.START_NS - ucom_bytes.UTC_OFFSET - ucom_bytes.BOOT
    packets = [ucom_bytes.heartbeat(0), ucom_bytes.offset(0, start)]
    for n in range(20 * seconds):
        place = np.degrees([0.75 + 0.5 * n / 6_365_200, 0.1 + metres_east / 4_674_100])
        packets.append(ucom_bytes.solution(5 * n, (*place, 300 + n, 10, 0, -20, 90, 0, 0)))
    return b"".join(packets)


def test_a_unit_without_odometry_has_a_flat_track_and_says_so(opened):
    recorded = opened(without_odometry(20))
    for seconds in (15, 4):
        assert not recorded.moment(seconds).recent("/ins/odometry")
        scene = scene_of(recorded.moment(seconds), ALL)
        track = scene.groups["ins track"]
        start = placed(track, track.shapes["0 behind"].ends[0, 0])
        assert start[1] == pytest.approx(-10 * seconds, abs=3)  # south is to its right
        assert start[[0, 2]] == pytest.approx((0, 0), abs=0.01)
        assert "Heights are not drawn" in panel.cards(scene.cards)


def test_a_car_without_odometry_is_placed_beside_one_with_it(opened):
    alone = scene_of(opened(viewing.ins(5)).moment(3), ALL)
    assert "Heights" not in panel.cards(alone.cards)
    groups = scene_of(opened(viewing.ins(5), without_odometry(5, 30)).moment(3), ALL).groups
    assert groups["ins_2"].pose.position == pytest.approx((0, -30, 0), abs=0.1)
    assert placed(groups["ins_2"], (1, 0, 0)) == pytest.approx((0, -31, 0), abs=0.1)
    for name, left in (("ins track", 0), ("ins_2 track", -30)):
        ends = placed(groups[name], groups[name].shapes["0 behind"].ends)
        assert ends[..., 1] == pytest.approx(left, abs=0.1)


def test_the_real_ucom_log_has_a_track_that_trails_the_vehicle(opened):
    recorded = opened(real_file("ucom/uk2025_drive.ucom").read_bytes())
    assert "ins track" not in scene_of(recorded.moment(60), ALL).groups  # it is initialising
    track = scene_of(recorded.moment(170), ALL).groups["ins track"]
    ends = placed(track, track.shapes["0 behind"].ends)
    ahead, left, _ = ends[-1, 1] - ends[-1, 0]
    assert len(ends) > 100 and abs(left) < 0.2 * ahead and np.abs(ends[..., 2]).max() < 0.5


@pytest.mark.parametrize(
    ("kind", "values", "words"),
    [
        ("range", {"longitudinal_range": -38, "lateral_range": -7.8}, "38.0 m behind, 7.8 m left"),
        ("range", {"longitudinal_range": 20, "lateral_range": 6}, "20.0 m ahead, 6.0 m right"),
        ("range", {}, "no valid values"),
        ("ins", {"heading": -0.001}, "heading 0°"),
        ("ins", {}, "no valid values"),
        ("pedestal", {"elevation": 0.1}, "elevation 5.7°"),
    ],
)
def test_a_reading_says_the_side_and_leaves_out_what_is_invalid(kind, values, words):
    fields = {"__getattr__": lambda *_: np.nan, "target_number": 1, **values}
    said = DEVICES[kind].reading.in_words(type("Message", (), fields)())
    assert said.removeprefix("target 1: ") == words


def test_text_stays_text():
    bad = '"><script>\x1b'
    state = State(
        Followed(f"/{bad}", DEVICES["ins"]), Status(Level.WARN, bad, {"rate (Hz)": bad}), 0
    )
    html = panel.cards([Card(state, bad, False)]) + panel.heading(bad, "ok", bad, [bad])
    assert html.count("&quot;&gt;&lt;script&gt;\\x1b") == 8 and "<script" not in html


def test_a_long_track_keeps_its_whole_length_in_bounded_memory():
    trail = Trail()
    for n in range(70_000):
        trail.add(n, (5e6 + n, 0.0, 0.0), (1, 2, 3), is_joined=n != 1001)
        if n % 9000 == 0:
            trail.shapes(n)
    ends = np.vstack([shape.ends for shape in trail.shapes(1e9).values()])
    assert len(ends) <= 20_000 and ends[0, 0, 0] == 0 and ends[-1, 1, 0] > 69_990
    assert np.count_nonzero(ends[1:, 0, 0] != ends[:-1, 1, 0]) == 1


def test_playback_waits_for_what_is_unread_and_starts_again_from_the_end():
    playback = Playback()
    playback.speed = 2
    playback.advance(1.5, 10, False)
    assert playback.position == 3
    playback.seek(50)
    for read_to, position in ((10, 50), (20, 50), (60, 52)):
        playback.advance(1, read_to, False)
        assert playback.position == position
    playback.advance(9, 60, True)
    assert (playback.position, playback.is_playing) == (60, False)
    playback.toggle()
    playback.advance(1, 60, True)
    assert (playback.position, playback.is_playing) == (0, True)


def test_it_refuses_plainly(tmp_path):
    pytest.importorskip("viser")
    (log := tmp_path / "log").write_bytes(viewing.ins(1))
    (other := tmp_path / "other").write_text("Dear diary")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        for words, says in [
            ([log, "--port", taken.getsockname()[1]], "cannot listen on 127.0.0.1, port"),
            ([other], "holds no"),
            ([log, log], "given twice"),
            (["--vehicle", "car.yaml"], "is for recordings"),
        ]:
            command = [*OXTS, "view", *map(str, words)]
            done = subprocess.run(command, capture_output=True, text=True, check=False)
            assert (done.returncode, done.stderr.count("\n")) == (1, 1) and says in done.stderr


def test_no_tunnel_can_be_opened(monkeypatch):
    viser = pytest.importorskip("viser")
    from oxts_drivers.view.server import serving

    monkeypatch.setattr(viser._viser, "ViserTunnel", lambda *_: pytest.fail("a tunnel"))
    with serving("127.0.0.1", None) as server:
        assert server.request_share_url() is None


def test_a_long_survey_announces_the_page_and_shows_how_far_it_is(tmp_path):
    pytest.importorskip("viser")
    from oxts_drivers.view.running import surveying

    (path := tmp_path / "a<b>.colraw").write_bytes(logs.colraw(logs.radar(80)))
    marker, shown, announced, shares = Marker(), [], [], []

    def halfway(size):
        if size > path.stat().st_size / 2 and not shares:
            shares.append(f"{size / path.stat().st_size:.0%} of a&lt;b&gt;.colraw")
            wait_until(lambda: announced and shares[0] in shown[-1])

    with surveying(
        SimpleNamespace(show_only=shown.append), "", marker, lambda: announced.append(1)
    ):
        Recording(path).summaries(halfway, witness=marker)
        assert announced and not shares[0].startswith("100")
    assert announced == [1]
