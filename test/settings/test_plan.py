import re

import pytest
import yaml

from oxts_drivers.cli.main import main
from oxts_drivers.settings.vehicle import load_vehicle, plan
from support.data import ROOT

VEHICLE = load_vehicle(ROOT / "config/vehicle.yaml")
PACKETS = ["/ins/packets", "/range/packets", "/radar/packets", "/pedestal/packets"]


def test_a_node_per_device_and_one_for_the_mounts():
    found = [(p.executable, p.namespace, p.respawn) for p in plan.live_plan(VEHICLE)]
    kinds = ("ins", "range", "radar", "pedestal")
    assert found == [("mounts_node", "/", True), *((f"{k}_node", f"/{k}", True) for k in kinds)]


def test_recording_takes_the_raw_packets_or_everything(tmp_path):
    recorder = plan.live_plan(VEHICLE, "True", str(tmp_path / "new"))[-1]
    assert recorder.words[:5] == ("ros2", "bag", "record", "--output", str(tmp_path / "new"))
    topics = [*PACKETS, "/ins/imu", "/other/ins/packets", "/ins/packets_2"]
    assert [topic for topic in topics if re.search(recorder.words[-1], topic)] == PACKETS
    assert plan.live_plan(VEHICLE, "all")[-1].words == ("ros2", "bag", "record", "--all")


@pytest.mark.parametrize(
    ("record", "bag", "complaint"),
    [
        ("ture", "", "must be one of"),
        ("all", ".", "already exists"),
        ("false", "x", "record is off"),
    ],
)
def test_bad_arguments(record, bag, complaint):
    with pytest.raises(ValueError, match=complaint):
        plan.live_plan(VEHICLE, record, bag)


def test_a_replay_plays_packets_alone_and_carries_no_consent(tmp_path):
    path = tmp_path / "car.yaml"
    path.write_text("devices: {pedestal: {source: /dev/ttyS0, parameters: {allow_control: true}}}")
    _, node, player = plan.replay_plan(load_vehicle(path), str(tmp_path), "0.5")
    assert (node.parameters["source"], node.parameters["use_sim_time"]) == ("topic", True)
    assert "allow_control" not in node.parameters
    assert player.words[-2:] == ("--topics", "/pedestal/packets")
    assert "--clock" in player.words


def test_the_layout_shows_this_vehicles_topics(tmp_path):
    layout = yaml.safe_load((tmp_path / plan.viewer(VEHICLE, tmp_path).words[2]).read_text())
    manager = layout["Visualization Manager"]
    topics = {display["Topic"]["Value"] for display in manager["Displays"] if "Topic" in display}
    assert topics >= {"/ins/path", "/range/markers", "/radar/points"}
    assert manager["Global Options"]["Fixed Frame"] == "map"


def test_a_missing_program_is_found_before_anything_starts():
    with pytest.raises(ValueError, match="record needs no-such-program"):
        plan.require_programs([plan.Command("record", ("no-such-program",))])


def test_check(tmp_path, capsys):
    assert main(["up", "--check", str(VEHICLE.path)]) == 0
    assert "radar_link on base_link at x 1 y 0 z 1.9" in capsys.readouterr().out
    (tmp_path / "bad.yaml").write_text("device:")
    assert main(["up", str(tmp_path / "bad.yaml")]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert line.endswith("bad.yaml:1: 'the file' has no 'device'; did you mean 'devices'?")
