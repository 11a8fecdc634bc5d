"""A part that has not been read yet shows what it will show once it has been."""

import gzip
import shutil
import struct
import types

import numpy as np
import pytest

from oxts_drivers.view.scene import all_layers, scene_of
from oxts_drivers.view.shapes import Lines, Points
from support import (
    bag_writing,
    capture_bytes,
    logs,
    navtech_bytes,
    navtech_udp,
    radar_scans,
    rcom_bytes,
    rcp8_bytes,
    ucom_bytes,
    viewing,
)
from support.bag_writing import cut, header, serialised
from support.capture_bytes import ETHERNET, tcp, udp
from support.viewing import START_NS

ALL = {layer.name for layer in all_layers()} - {"Track", "Radar image"}
QUICK = "-p", "radar.cartesian_size:=16"
ROWS, BINS = 40, 100  # a small radar, whose turns still take a quarter of a second
ROW_NS = 250_000_000 // ROWS


def seeker_of(folder, *contents, **more):
    seeker = viewing.seeker(folder, *contents, **more)
    seeker.whole.read_on(1e9, lambda: seeker.whole.read_to > 1)
    return seeker


def leap(seeker, position):
    """The whole is never read on, so only a leap can arrive."""
    assert any(seeker.go_to(position) == position for _ in range(100))
    assert seeker.whole.read_to < 2
    return scene_of(seeker.moment(position), ALL)


def figures(scene):
    """Where everything is on the vehicle, and the vehicle in its grid's 50 m."""
    found = {}
    for name, group in scene.groups.items():
        turn = np.reshape(group.pose.rotation, (3, 3))
        found[name] = np.array([group.pose.position])
        for shape in group.shapes.values():
            if isinstance(shape, Points | Lines) and name.split()[-1] in ("points", "beam"):
                found[name] = np.reshape(shape[0], (-1, 3)) @ turn.T + group.pose.position
    return found


def assert_leaps_are_right(seeker, positions, expected, most=0.5):
    """`expected` names groups. Each leap may decode `most` of each device's packets."""

    def seen(position):
        moment = seeker.moment(position)
        units = [
            f"{s.device.namespace}/odometry" for s in moment.states if s.device.drawing.odometry
        ]
        places = [
            each.message.pose.pose.position.y for u in units for each in moment.recent(u)[-1:]
        ]
        states = [(state.status.message, state.is_silent) for state in moment.states]
        return seeker.time_at(position), states, places, figures(scene_of(moment, ALL))

    early, decoded = [], []
    for position in positions:
        leap(seeker, position)
        early.append(seen(position))
        decoded.append([each.decoded for each in seeker._excerpt._recorded.pipelines])
    end = seeker.end
    seeker.whole.read_on(1e9)
    assert seeker.end == pytest.approx(end, abs=0.31)
    for position, (time_ns, states, places, shapes) in zip(positions, early, strict=True):
        assert seeker.go_to(position) == position
        late = seen(position)
        assert (time_ns, states) == late[:2]
        assert places == pytest.approx(late[2], abs=0.51)  # one packet
        assert set(expected) <= shapes.keys() == late[3].keys()
        for name, points in shapes.items():
            assert points.size, name
            assert points == pytest.approx(late[3][name], abs=0.51 if places else 1e-3), name
    assert (
        np.max(decoded, axis=0) < most * np.array([p.decoded for p in seeker.whole.pipelines])
    ).all()
    return early


def power(turn):
    """Each turn's return is a bin further off than the last one's."""
    cells = np.full((ROWS, BINS), 20, np.uint8)
    cells[ROWS // 4, 30 + turn % 60] = 150
    return cells


def radar(seconds, reconfigured_at=None):
    """Frames, each with its time. Reconfiguring doubles the length of a bin."""
    frames = [(START_NS, navtech_bytes.configuration(BINS, 2500, ROWS))]
    for n in range(4 * seconds * ROWS):
        time_ns, (turn, row) = START_NS + n * ROW_NS, divmod(n, ROWS)
        if n / 4 / ROWS == reconfigured_at:
            frames.append((time_ns, navtech_bytes.configuration(BINS, 5000, ROWS)))
        frames.append(
            (time_ns, navtech_bytes.fft(n, row * 5600 // ROWS, time_ns, power(turn)[row]))
        )
    return frames


def pedestal(seconds, turning=0.7):
    return [rcp8_bytes.rcv02(turning * n % 360, 22.5, 50 * n) for n in range(20 * seconds)]


def at_20_hz(packets, start=0):
    return [(START_NS + start * 10**9 + n * 50_000_000, each) for n, each in enumerate(packets)]


def segments(timed, **ends):
    """Of a TCP stream, cut in the middle of each frame."""
    sequence, held, cut_up = 2**32 - 5000, b"", []
    for time_ns, data in timed:
        sent, held = held + data[:-7], data[-7:]
        cut_up.append((time_ns, tcp(sequence, sent, **ends)))
        sequence += len(sent)
    return cut_up


def capture(form, *streams):
    """The host's clock is 100 s ahead."""
    timed = sorted((each for stream in streams for each in stream), key=lambda each: each[0])
    frames = [(time_ns // 1000 + 10**8, ETHERNET + packet) for time_ns, packet in timed]
    if form != "pcapng":
        return (gzip.compress if form == "gzip" else bytes)(capture_bytes.pcap(frames))
    block = capture_bytes.block
    # The second interface counts nanoseconds, and is big-endian like the first.
    blocks = [
        capture_bytes.pcapng([], ">"),
        block(1, struct.pack(">HHIHHB", 1, 0, 0, 9, 1, 9), ">"),
    ]
    for time_us, data in frames:
        head = struct.pack(">5I", 1, *divmod(time_us * 1000, 2**32), len(data), len(data))
        blocks.append(block(6, head + data, ">"))
    return b"".join(blocks)


def datagrams(packets, start=0, **ends):
    return [(time_ns, udp(each, **ends)) for time_ns, each in at_20_hz(packets, start)]


def ncom(seconds, **more):
    return cut([viewing.ins(seconds, **more)], 72)


def rcom(seconds):
    return cut([data := viewing.target(seconds)], len(data) // (20 * seconds))


@pytest.mark.parametrize(("form", "clock"), [("pcap", "aligned"), ("pcapng", "host")])
def test_a_capture_of_five_devices(tmp_path, form, clock):
    content = capture(
        form,
        datagrams(ncom(100)),
        datagrams(ncom(100, metres_on=30), host=10),
        datagrams(rcom(100), host=11, port=3003),
        segments(radar(90, reconfigured_at=50), host=12),
        segments(at_20_hz(pedestal(100)), host=13, port=4001),
    )
    seeker = seeker_of(tmp_path, content, *QUICK, "-p", f"time_source:={clock}")
    groups = "ins_2", "range target 1", "radar points", "pedestal beam"
    early = assert_leaps_are_right(seeker, [80.3, 49.6, 50.4, 51.5, 97.0, 30.0], groups)
    assert early[0][2] == pytest.approx([803, 833], abs=2.5)


@pytest.mark.parametrize("is_lost", [False, True])
def test_only_a_real_loss_is_blamed_on_the_radio_link(tmp_path, is_lost):
    """Either 0.4 s is lost, or the host is held up for that long."""
    minute, held = rcom_bytes.minute(rcom_bytes.MINUTE), range(1200, 1240)
    timed = [
        (START_NS + (held.stop if n in held else n) * 10**7, rcom_bytes.target(10 * n, **minute))
        for n in range(1500)
        if not (is_lost and n in held)
    ]
    content = capture("pcap", [(time_ns, udp(each, port=3003)) for time_ns, each in timed])
    recorded = viewing.opened(tmp_path, content, "-p", "time_source:=host")
    recorded.read_on(1e9)
    assert ("radio link" in recorded.moment(14).states[0].status.message) == is_lost


def test_a_capture_by_the_devices_own_clocks(tmp_path):
    content = capture("gzip", datagrams(ncom(100)), segments(radar(100), host=12))
    seeker = seeker_of(tmp_path, content, *QUICK, "-p", "time_source:=device")
    early = assert_leaps_are_right(seeker, [80.3, 30.0], ["radar points"])
    assert early[1][0] == pytest.approx(START_NS + 30 * 10**9, abs=10**8)


def test_a_capture_that_lacks_the_configuration(tmp_path):
    frames = navtech_bytes.turn(0, start_ns=START_NS)
    frames += (f for n in range(1, 48) for f in navtech_bytes.turn(n, start_ns=START_NS))
    timed = [(START_NS + n * 625_000, each) for n, each in enumerate(frames)]
    seeker = viewing.seeker(
        tmp_path, capture("pcap", segments(timed)), "--range-resolution", 0.5, *QUICK
    )
    seeker.whole.read_on(1e9, lambda: seeker.whole.read_to_ns)
    assert any(seeker.go_to(5.5) == 5.5 for _ in range(100)) and seeker.whole.read_to < 2
    points = figures(scene_of(seeker.moment(5.5), ALL))["radar points"]
    assert points == pytest.approx(np.array([[0, -50, 0]]), abs=0.3)


def test_a_capture_of_the_radars_point_cloud(tmp_path):
    rows = [
        (
            time_ns := START_NS + n * ROW_NS,
            navtech_udp.azimuth(n % ROWS, n % ROWS * 360 / ROWS, time_ns, [(5 + n / 100, 75)]),
        )
        for n in range(4 * 60 * ROWS)
    ]
    packets = [(time_ns, navtech_udp.ip_packet(each)) for time_ns, each in rows]
    seeker = seeker_of(tmp_path, capture("pcap", packets))
    assert_leaps_are_right(seeker, [50.1, 20.7], ["radar points"], most=0.1)


@pytest.mark.parametrize("form", ["plain", "gzip", "two files", "xcom", "ros 1", "vendor"])
def test_a_unit_and_the_silence_of_another_device(tmp_path, form):
    packets = ncom(300)
    if form == "ros 1":  # which is written at five times the rate
        seeker = seeker_of(tmp_path, bag_writing.write_ros1(tmp_path / "a.bag", packets, "LZ4"))
        assert_leaps_are_right(seeker, [50, 10], ["gps"])
        return
    ins = {
        "plain": lambda: [b"".join(packets)],
        "gzip": lambda: [gzip.compress(b"".join(packets))],
        "two files": lambda: [b"".join(packets[:2000]), b"".join(packets[2000:])],
        "xcom": lambda: [capture_bytes.xcom(packets)],
        "vendor": lambda: [
            bag_writing.write_folder(
                tmp_path / "bag",
                [
                    (
                        "/ins/ncom",
                        bag_writing.NCOM,
                        at,
                        serialised(bag_writing.NCOM, header(), each),
                    )
                    for at, each in at_20_hz(packets)
                ],
            )
        ],
    }[form]()
    seeker = seeker_of(tmp_path, *ins, viewing.target(100))
    positions = 250, 15, 99, 101, 299
    for seconds in positions:
        scene = leap(seeker, seconds)
        assert seeker.time_at(seconds) == START_NS + seconds * 10**9
        unit, other = (card.state for card in scene.cards)
        at = seeker.moment(seconds).recent("/ins/odometry")[-1].message.pose.pose.position
        assert at.y == pytest.approx(10 * seconds, abs=2.5)  # from the whole's own origin
        assert unit.status.level == 0 and "lost packets" not in unit.status.values
        assert other.silent_for == pytest.approx(max(0, seconds - 99.9), abs=0.11)
        assert scene.groups["range target 1"].pose.position == pytest.approx((20, -6, 0), abs=0.01)
    assert_leaps_are_right(seeker, positions, ["range target 1"])


@pytest.mark.parametrize("option", ["--definitions", "-p"])
def test_ucom_whose_times_are_in_a_custom_message(tmp_path, option):
    signals = [("Nano", "S64"), ("Undulation", "F64", "m")]
    (path := tmp_path / "mobile.dbu").write_bytes(ucom_bytes.dbu(*signals))
    packets = [ucom_bytes.heartbeat(0)]
    for tick in range(0, 12_000, 5):
        place = np.degrees([0.75 + 0.1 * tick / 6_365_200, 0.1])
        nano = START_NS - ucom_bytes.UTC_OFFSET + tick * ucom_bytes.TICK
        packets += [
            ucom_bytes.packet(64512, 0, tick, struct.pack("<qd", nano, 47.5)),
            ucom_bytes.mode(tick, 4),
            ucom_bytes.solution(tick, (*place, 100, 10, 0, 0, 0, 0, 0)),
            ucom_bytes.inertial(tick),
            *[ucom_bytes.accuracies(tick)] * (tick % 100 == 0),
        ]
    given = path if option == "--definitions" else f"definitions:={path}"
    seeker = seeker_of(tmp_path, b"".join(packets), option, given)
    early = assert_leaps_are_right(seeker, [100, 40], ["ins"])
    assert [each[2][0] for each in early] == pytest.approx([1000, 400], abs=2.5)


@pytest.mark.parametrize("form", ["counter", "no counter", "beside a unit"])
def test_a_pedestals_log_is_timed_from_its_start(tmp_path, form):
    packets = pedestal(600)
    if form == "no counter":
        packets = [each[:5] + b"\x10\x04\xff" for each in packets]
    others = [viewing.ins(600), "-p", f"pedestal.recording_start:={START_NS // 10**9}"]
    seeker = seeker_of(tmp_path, b"".join(packets), *others * (form == "beside a unit"))
    assert_leaps_are_right(seeker, [590.2, 25.0, 333.3], ["pedestal beam"], most=0.2)


def write_bag(folder, form, records):
    if form in ("sqlite", "FILE", "MESSAGE"):
        return bag_writing.write_folder(
            folder / "bag", records, compression=form.strip("sqlite") or None
        )
    if form == "split":
        (folder / "bag").mkdir()
        for n, part in enumerate([records[: len(records) // 2], records[len(records) // 2 :]]):
            bag_writing.write_mcap(folder / f"bag/bag_{n}.mcap", part, "ZSTD")
        return folder / "bag"
    path = bag_writing.write_mcap(folder / "bag.mcap", records, use_chunking=form != "unchunked")
    if form == "unclosed":
        path.write_bytes(path.read_bytes()[: path.stat().st_size * 9 // 10])
    return path


BAGS = "mcap", "unchunked", "unclosed", "split", "sqlite", "FILE", "MESSAGE"


@pytest.mark.parametrize("form", ["colraw", "gzip", "raw", "two files", *BAGS])
def test_a_radar_has_the_configuration_of_its_time(tmp_path, form):
    frames = [frame for _, frame in radar(60, reconfigured_at=30)]
    if form in BAGS:  # cut anywhere, as TCP is
        pieces = cut(frames, 2100)
        records = bag_writing.packets("/radar/packets", pieces, False, 60 * 10**9 // len(pieces))
        inputs = [write_bag(tmp_path, form, records)]
    elif form == "two files":  # of which the second must go by the first one's last configuration
        inputs = [logs.colraw(frames[:6402]), logs.colraw(frames[6402:])]
    else:
        inputs = [b"".join(frames) if form == "raw" else logs.colraw(frames)]
        inputs = [gzip.compress(inputs[0])] if form == "gzip" else inputs
    seeker = seeker_of(tmp_path, *inputs, *QUICK)
    early = assert_leaps_are_right(seeker, [50.1, 29.6, 30.6, 33.1, 10.1], ["radar points"], most=1)
    ranges = [-each[3]["radar points"][0, 1] for each in (early[0], early[-1])]
    assert ranges == pytest.approx([0.5 * (30 + 20), 0.25 * (30 + 40)], abs=0.8)


@pytest.mark.parametrize("form", ["sqlite", "mcap"])
def test_navtechs_bag_whose_setup_comes_only_when_it_changes(tmp_path, form, monkeypatch):
    monkeypatch.setattr("oxts_drivers.containers.bags.sqlite._STEP", 8192)  # as the scans are small

    def setup(turn, turned, bin_size):
        message = serialised(
            bag_writing.SETUP, header(), ROWS, 5600, turned, bin_size, BINS, 4000, 1.0, 0.0
        )
        return (
            "/radar_data/configuration_data",
            bag_writing.SETUP,
            START_NS + turn * ROWS * ROW_NS,
            message,
        )

    def scan(turn):
        times = START_NS + ROW_NS * np.arange(turn * ROWS, (turn + 1) * ROWS, dtype=np.uint64)
        pixels = np.roll(power(turn), 5 if turn < 120 else 0, axis=0).ravel()
        image = bag_writing.STORE.types["sensor_msgs/msg/Image"](
            header(), ROWS, BINS, "8UC1", 0, BINS, pixels
        )
        counts = np.arange(0, 5600, 5600 // ROWS, dtype=np.uint16)
        message = serialised(bag_writing.SCAN, image, counts, times)
        return "/radar_data/b_scan", bag_writing.SCAN, int(times[-1]), message

    records = [
        setup(0, 5, 2500.0),
        *map(scan, range(120)),
        setup(120, 0, 5000.0),
        *map(scan, range(120, 240)),
    ]
    seeker = seeker_of(
        tmp_path, write_bag(tmp_path, form, records), "--range-resolution", 0.1, *QUICK
    )
    early = assert_leaps_are_right(seeker, [50.1, 29.6, 30.6, 10.1], ["radar points"], most=0.3)
    assert early[-1][3]["radar points"][0] == pytest.approx((0, -17.5, 0), abs=0.3)


def test_a_folder_of_scans(tmp_path):
    for turn in range(120):
        times = START_NS // 1000 + ROW_NS // 1000 * np.arange(turn * ROWS, (turn + 1) * ROWS)
        prefixes = [struct.pack("<qHB", at, n * 5600 // ROWS, 255) for n, at in enumerate(times)]
        radar_scans.save(
            tmp_path / f"scans/{times[0]}.png", radar_scans.with_prefixes(prefixes, power(turn))
        )
    given = "--range-resolution", 0.5
    seeker = seeker_of(tmp_path, tmp_path / "scans", *given, *QUICK)
    early = assert_leaps_are_right(seeker, [25.1, 10.1], ["radar points"], most=0.2)
    assert early[-1][3]["radar points"][0, 1] == pytest.approx(-0.5 * 70, abs=0.6)


def test_it_plays_on_from_a_leap_and_through_a_gap(tmp_path):
    seeker = seeker_of(tmp_path, viewing.ins(100) + viewing.ins(50, start=140))
    assert leap(seeker, 130).cards[0].state.silent_for == pytest.approx(30.1, abs=0.11)
    for seconds in range(131, 145):
        assert leap(seeker, seconds).cards[0].state.is_silent == (seconds < 140)
    assert seeker.ready_to >= 144


@pytest.mark.parametrize("form", ["log", "files", "capture"])
def test_long_gaps_are_cut_short_before_they_are_read(tmp_path, form):
    starts = 0, 1000, 1500
    runs = [viewing.ins(100, start=start) for start in starts]
    if form == "capture":
        runs = [capture("pcap", *(datagrams(ncom(100, start=start), start) for start in starts))]
    seeker = seeker_of(tmp_path, *([b"".join(runs)] if form == "log" else runs))
    assert seeker.end == pytest.approx(3 * 99.9 + 2 * 60)
    early = assert_leaps_are_right(seeker, [400, 130, 162, 310], ["ins"])
    assert [each[2][0] for each in early] == pytest.approx([15802, 999, 10021, 10999], abs=3)


def test_many_gaps_and_a_late_packet_do_not_make_it_wait(tmp_path):
    packets = [each for start in range(0, 800, 100) for each in ncom(30, start=start)]
    packets[900], packets[902] = packets[902], packets[900]
    seeker = seeker_of(tmp_path, b"".join(packets))
    early = assert_leaps_are_right(seeker, [7 * 89.9 + 20, 100], ["ins"])
    assert [each[2][0] for each in early] == pytest.approx([7200, 1101], abs=3)


def test_it_waits_where_a_radars_unset_clock_is_replaced_by_the_hosts(tmp_path):
    frames = [navtech_bytes.configuration()]
    frames += (each for n in range(24) for each in navtech_bytes.turn(n, start_ns=10**12))
    timed = [(START_NS + n * 625_000, each) for n, each in enumerate(frames)]
    content = capture("pcap", segments(timed), datagrams(ncom(30), host=10))
    seeker = seeker_of(tmp_path, content, "-p", "time_source:=device", *QUICK)
    assert seeker.go_to(20) == seeker.whole.read_to < 2


def test_it_waits_where_time_goes_back(tmp_path):
    seeker = seeker_of(tmp_path, viewing.ins(30, start=600) + viewing.ins(30))
    assert seeker.go_to(50) == seeker.whole.read_to < 2


def test_without_room_for_a_copy_it_says_so_and_waits(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: types.SimpleNamespace(free=20_000))
    seeker = seeker_of(tmp_path, viewing.ins(60))
    assert "no room for a copy of ins" in capsys.readouterr().err
    assert seeker.go_to(50) < 2
    seeker.whole.read_on(1e9)
    assert seeker.go_to(50) == 50
    at = seeker.moment(50).recent("/ins/odometry")[-1].message.pose.pose.position
    assert at.y == pytest.approx(500, abs=2.5)
