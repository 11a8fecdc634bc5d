"""A bag of our drivers brings its own mounts."""

import numpy as np
import pytest

from oxts_drivers.cli.main import main
from oxts_drivers.view.scene import all_layers, scene_of
from support import bag_writing, logs, viewing
from support.bag_writing import STORE, cut, header, serialised

ALL = {layer.name for layer in all_layers()}
CAR = """
devices:
  nav: {type: ins, mount: {x: 1, z: 0.5, roll_deg: 180}, parameters: {frame_id: unit}}
  range: {mount: {parent: nav, x: 2}}
  mast: {type: pedestal, source: "tcp://192.0.2.1:4001", mount: {x: -1, z: 1.5, yaw_deg: 20}}
  top: {type: radar, source: "tcp://192.0.2.2", mount: {parent: mast, z: 0.3, yaw_deg: 90}}
"""


def scene(folder, *contents, car=None, at=1.5):
    recorded = viewing.opened(folder, *contents, car=car)
    recorded.read_on(1e9)
    return scene_of(recorded.moment(at), ALL)


def test_a_converted_bag_is_drawn_as_its_logs_are_with_the_vehicle_file(tmp_path):
    radar = b"".join(logs.radar(8, start_ns=viewing.START_NS))
    contents = viewing.ins(3), viewing.target(3), b"".join(logs.pedestal(60)), radar
    start = "-p", f"mast.recording_start:={viewing.START_NS // 10**9}"
    expected = scene(tmp_path, *contents, *start, car=CAR)
    words = [*sorted(tmp_path.glob("log?")), tmp_path / "bag", "--vehicle", tmp_path / "car.yaml"]
    assert not main(["convert", *map(str, words), *start])
    found = scene(tmp_path, tmp_path / "bag", *start)
    assert not any(card.is_unmounted for card in found.cards)
    assert (
        {"top points", "range target 1", "mast beam"}
        <= found.groups.keys()
        == expected.groups.keys()
    )
    for name, group in expected.groups.items():
        for got, wanted in zip(found.groups[name].pose, group.pose, strict=True):
            assert got == pytest.approx(wanted, abs=1e-6), name
    points = [each.groups["top points"].shapes["points"].places for each in (found, expected)]
    np.testing.assert_allclose(*points, atol=1e-3)


def transforms(*links):
    """Each is a parent, a child and how far ahead."""
    types = {name.split("/")[-1]: made for name, made in STORE.types.items()}
    level = types["Quaternion"](0, 0, 0, 1)
    each = [
        types["TransformStamped"](
            header(0, parent), child, types["Transform"](types["Vector3"](x, 0, 0), level)
        )
        for parent, child, x in links
    ]
    name = "tf2_msgs/msg/TFMessage"
    return "/tf_static", name, viewing.START_NS, serialised(name, each)


def packets(name, frame, pieces):
    times = range(viewing.START_NS, 2**62, 50_000_000)
    return [
        (
            f"/{name}/packets",
            bag_writing.PACKET,
            at,
            serialised(bag_writing.PACKET, header(at, frame), "", n, True, False, piece),
        )
        for n, (at, piece) in enumerate(zip(times, pieces, strict=False))
    ]


ON_BASE = ("base_link", "a", 1)


@pytest.mark.parametrize(
    ("statics", "frame", "ahead"),
    [
        ([transforms(ON_BASE), transforms(("base_link", "bar", 2), ("bar", "b", 1))], "b", 23),
        ([transforms(("a", "b", 3))], "b", 23),
        ([transforms(ON_BASE, ("other/base_link", "b", 3))], "b", None),
        (
            [transforms(ON_BASE, ("base_link", "b", 3)), transforms(("base_link", "b", 4))],
            "b",
            None,
        ),
        ([transforms(ON_BASE)], "a", None),
        ([transforms(ON_BASE, ("base_link", "b", 5e6))], "b", None),
        ([(*transforms(ON_BASE)[:3], b"\0\1\0\0\7\0\0\0broken")], "b", None),
    ],
)
def test_a_mount_is_used_only_if_it_is_beyond_doubt(tmp_path, statics, frame, ahead):
    targets = cut([data := viewing.target(3)], len(data) // 60)
    records = packets("ins", "a", cut([viewing.ins(3)], 72)) + packets("range", frame, targets)
    bag = bag_writing.write_mcap(tmp_path / "a.mcap", statics + sorted(records, key=lambda r: r[2]))
    found = scene(tmp_path, bag)
    assert found.cards[1].is_unmounted == (ahead is None)
    assert found.groups["range target 1"].pose.position[0] == pytest.approx(ahead or 20, abs=1e-3)
    if ahead:
        car = "devices: {ins: {mount: {x: 0}}, range: {mount: {x: 7}}}"
        position = scene(tmp_path, bag, car=car).groups["range target 1"].pose.position
        assert position[0] == pytest.approx(27, abs=1e-3)
