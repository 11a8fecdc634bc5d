import math
import textwrap

import pytest

from oxts_drivers.settings.vehicle import VehicleFileError, load_vehicle
from support.data import ROOT

EXAMPLE = (ROOT / "config/vehicle.yaml").read_text()


@pytest.fixture
def load(tmp_path):
    def read(content):
        if isinstance(content, str):
            content = ("devices:\n" + textwrap.indent(content, "  ")).encode()
        (tmp_path / "car.yaml").write_bytes(content)
        return load_vehicle(tmp_path / "car.yaml")

    return read


def by_name(vehicle):
    return {device.name: device for device in vehicle.devices}


def test_the_example(load):
    vehicle = load(EXAMPLE.encode())
    ins, radar = by_name(vehicle)["ins"], by_name(vehicle)["radar"]
    assert (vehicle.fixed_frame, vehicle.warnings) == ("map", ())
    assert [d.frame for d in vehicle.devices] == [f"{d.kind}_link" for d in vehicle.devices]
    assert (ins.settings.publish_tf, ins.settings.base_frame_id) == (True, "base_link")
    assert ins.settings.mount == (1.2, 0, 0.5, 0, 0, 0)
    assert radar.settings.odometry_topic == "/ins/odometry"
    assert (radar.settings.mount_x, radar.settings.mount_z) == pytest.approx((-0.2, 1.4))


def test_a_file_of_format_1_keeps_its_meaning():
    """Never edit that file: users have ones like it."""
    devices = by_name(load_vehicle(ROOT / "test/settings/vehicle_format_1.yaml"))
    assert [(d.kind, d.namespace, d.parent_frame, d.frame) for d in devices.values()] == [
        ("ins", "/car/ins", "chassis", "front_link"),
        ("ins", "/rear", "front_link", "rear_link"),
        ("range", "/range", "chassis", "bumper"),
        ("pedestal", "/mast", "chassis", "mast_link"),
        ("radar", "/high", "mast_head_link", "high_link"),
        ("radar", "/low", "chassis", "low_link"),
    ]
    assert devices["front"].mount == pytest.approx((1, 2, 3, 0.1, 0.2, math.pi / 2))
    assert (devices["front"].settings.publish_tf, devices["rear"].settings.publish_tf) == (
        False,
        True,
    )
    assert devices["front"].settings.odometry_frame_id == "front_map"
    assert devices["low"].settings.odometry_topic == "/car/ins/odometry"
    assert devices["high"].settings.odometry_topic == ""


@pytest.mark.parametrize(
    "saved",
    [
        EXAMPLE.encode("utf-8-sig"),
        EXAMPLE.replace("\n", "\r\n").encode("utf-16"),
        EXAMPLE.encode("utf-16-be"),
        EXAMPLE.encode("utf-32"),
        EXAMPLE.replace("\n", "\r").encode(),
        EXAMPLE.replace("\n", " \t\n").encode(),
        EXAMPLE.replace("  ", "\xa0\xa0").encode(),
        (EXAMPLE + "# 90° à gauche").encode("cp1252"),
        EXAMPLE.replace("0.0,", "0,").replace("1.2", "12e-1").replace("-0.5", "\u22120.5").encode(),
    ],
    ids=range(9),
)
def test_however_it_is_saved(load, saved):
    assert load(saved) == load(EXAMPLE.encode())


def test_values_are_read_as_the_type_they_should_have(load):
    text = "ins: {namespace: no, parameters: {imu_rate: 010, frame_id: 7, allow_commands: Yes}}"
    (device,) = load(text).devices
    assert (device.namespace, device.frame, device.settings.allow_commands) == ("/no", "7", True)
    assert repr(device.parameters["imu_rate"]) == "10.0"


def test_paths_are_relative_to_the_file(load, tmp_path):
    (tmp_path / "run 1.ncom").touch()
    assert load("ins: {source: run 1.ncom}").devices[0].settings.source == f"{tmp_path}/run 1.ncom"


def test_a_radars_mount_is_given_from_a_turned_ins(load):
    radar = load(
        "ins: {mount: {x: 1, yaw_deg: 90}}\nradar: {source: topic, mount: {x: 3}}"
    ).devices[1]
    found = [radar.parameters[f"mount_{name}"] for name in ("x", "y", "yaw")]
    assert found == pytest.approx([0, -2, -math.pi / 2])


def test_a_missing_mount_is_pointed_out(load):
    assert load("ins:").warnings == ("'ins' has no 'mount', and is taken to be at base_link",)


TWO = "ins: {source: topic%s}\nb:\n  type: ins\n  source: topic\n  %s"


@pytest.mark.parametrize(
    ("text", "line", "complaint"),
    [
        ("ins:\n  sorce: topic", 3, "did you mean 'source'?"),
        ("ins:\n  parameters:\n    imu_rat: 5", 4, "did you mean 'imu_rate'?"),
        ("ins:\n  parameters:\n    imu_rate: 5 Hz", 4, "must be a number"),
        ("ins:\n  parameters:\n    imu_rate: -5", 4, "from 0 to 1000"),
        ("ins:\n  parameters:\n    publish_tf: 1", 4, "true or false"),
        ("ins:\n  parameters:\n    time_source: [a]", 4, "single value"),
        ("ins:\n  parameters:\n    mount_x: 1", 4, "follows from 'mount'"),
        ("ins:\n  parameters:\n    frame_id: “a”", 4, "typographic quotes"),
        ("ins:\n  parameters:\n    qos_overrides./a.publisher.depth: 1e999", 4, "must be a number"),
        ("ins:\n  source: udp://0.0.0.0:x", 3, "port"),
        ("ins:\n  source: gone.ncom", 3, "there is no file"),
        ("ins:\n  mount: {x: 1,5}", 3, "point, not a comma"),
        ("ins:\n  mount:\n    yaw: 90", 4, "perhaps 'yaw_deg'"),
        ("ins:\n  mount:\n    x: 1200", 4, "in metres"),
        ("ins:\n  mount:\n    yaw: 1\n    yaw_deg: 1", 5, "not both"),
        ("ins:\n  mount: {parent: pedstal}\npedestal: {source: topic}", 3, "mean 'pedestal'?"),
        ("ins:\n  mount: {parent: range}\nrange: {mount: {parent: ins}}", 3, "go round"),
        ("ins:\n  namespace: my-car", 3, "namespace"),
        ("ins:\nins:", 3, "already given on line 2"),
        ("ins:\n\tsource: topic", 3, "not tabs"),
        ("- ins", 1, "name: value"),
        ("", 1, "no 'devices'"),
        ("front:", 2, "needs a 'type'"),
        ("front:\n  type: radr", 3, "did you mean 'radar'?"),
        ("radar:", 2, "'source' is not set"),
        ("ins:\nradar:\n  source: topic\n  motion_from: inss", 5, "did you mean 'ins'?"),
        ("ins:\nb: {type: ins}", 3, "its own 'sender'"),
        ("ins: {source: /dev/ttyS0}\npedestal:\n  source: serial:///dev/../dev/ttyS0", 4, "port"),
        (TWO % ("", "namespace: /ins"), 6, "the namespace '/ins', which 'ins' has"),
        (TWO % ("", "parameters: {frame_id: ins_link}"), 6, "the frame 'ins_link'"),
        (TWO % ("", "parameters: {frame_id: base_link}"), 6, "which the vehicle has"),
        (TWO % ("", "parameters: {odometry_frame_id: map}"), 6, "the frame 'map'"),
        (TWO % (", parameters: {publish_tf: true}", "parameters: {publish_tf: on}"), 6, "both"),
    ],
)
def test_a_mistake_is_reported_with_its_line(load, text, line, complaint):
    with pytest.raises(VehicleFileError) as caught:
        load(text)
    assert f"car.yaml:{line}: " in str(caught.value)
    assert complaint in str(caught.value)


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (b"", "is empty"),
        (b"\xe7\x01\x02" * 50, "not a YAML text file"),
        (b"version: 2\ndevices: {ins: }", "reads version 1"),
        (b"devices: {ins: {source: caf\xe9.ncom}}", "save as UTF-8"),
        (b"devices: &a {<<: *a}", "itself"),
    ],
)
def test_a_file_that_cannot_be_used(load, content, complaint):
    with pytest.raises(VehicleFileError, match=complaint):
        load(content)
