"""Converted bags, beside the nodes and ROS's own tools."""

import os
import shutil
import subprocess
import sys
from importlib.util import find_spec

import pytest
import yaml
from nav_msgs.msg import Odometry
from rclpy.serialization import deserialize_message
from sensor_msgs.msg import Imu

from oxts_drivers.cli.main import main
from oxts_drivers.msg import Packet
from support import logs, ncom_bytes
from support.bags import records
from support.data import ROOT

# The environment has ROS's packages among its others, so they are made to fail as if absent.
WITHOUT_ROS = """
import sys
class NoRos:
    def find_spec(name, *_):
        top = name.partition(".")[0]
        if top.startswith(("rcl", "rosidl", "ament")) or top.endswith(("_msgs", "_interfaces")):
            raise ModuleNotFoundError(name, name=name)
sys.meta_path.insert(0, NoRos)
from oxts_drivers.cli.main import main
code = main(sys.argv[1:])
assert "oxts_drivers.msg" not in sys.modules
sys.exit(code)
"""


@pytest.fixture
def capture(tmp_path):
    (tmp_path / "all").write_bytes(logs.mixed_capture())
    return tmp_path / "all"


def test_it_holds_what_the_node_publishes_and_its_packets_give_the_same_again(graph, tmp_path):
    (log := tmp_path / "log").write_bytes(b"".join([*logs.ins(150), ncom_bytes.packet(500)[:30]]))
    assert main(["convert", str(log), str(tmp_path / "bag")]) == 0
    found = records(tmp_path / "bag")
    kinds = {"imu": Imu, "odometry": Odometry, "packets": Packet}
    in_bag = {
        topic: [
            deserialize_message(data, kind) for name, _, data, _ in found if name == f"/ins/{topic}"
        ]
        for topic, kind in kinds.items()
    }
    live = {topic: graph.subscribe(topic, kind) for topic, kind in kinds.items()}
    again = graph.subscribe("again/odometry", Odometry)
    packets = graph.node.create_publisher(Packet, "again/packets", 1000)
    graph.start("ins_node", source=str(log), replay_delay=4.0)
    graph.start("ins_node", f"{graph.namespace}/again", source="topic")
    graph.wait_until_connected(f"{graph.namespace}/again")
    graph.wait(packets.get_subscription_count)
    for packet in in_bag["packets"]:
        packets.publish(packet)
    graph.wait(lambda: len(again) >= 146 and all(len(live[t]) >= len(in_bag[t]) for t in kinds))
    assert (len(in_bag["imu"]), repr(live)) == (150, repr(in_bag))
    assert repr(again) == repr(in_bag["odometry"])


def test_a_process_without_ros_writes_the_same_file(capture, tmp_path):
    bags = [tmp_path / folder / "drive.mcap" for folder in ("with", "without")]
    for bag in bags:
        bag.parent.mkdir()
    options = ["--vehicle", str(ROOT / "config/vehicle.yaml"), "--assign", "ins=ins"]
    assert main(["convert", str(capture), str(bags[0]), *options]) == 0
    # Humble's NavSatStatus lacks a constant, and each of OpenBLAS's kernels rounds in its own way.
    kept = {"ROS_DISTRO", "OPENBLAS_CORETYPE", "HOME"}
    bare = {name: os.environ[name] for name in os.environ.keys() & kept}
    command = [sys.executable, "-c", WITHOUT_ROS, "convert", capture, bags[1], *options]
    subprocess.run(command, cwd=ROOT, env=bare, check=True)
    assert bags[0].read_bytes() == bags[1].read_bytes()
    assert len({topic for topic, *_ in records(bags[1])}) > 40


@pytest.mark.skipif(not find_spec("ros2bag"), reason="needs rosbag2, which the PyPI wheels lack")
@pytest.mark.parametrize("options", ["--storage=mcap", "--storage=sqlite3", "--compress"])
def test_ros2_bag_reindexes_and_plays_it(graph, tmp_path, options):
    from rosbag2_interfaces.srv import Resume

    ros2_bag = [shutil.which("ros2"), "bag"]

    def counts():
        (described,) = yaml.safe_load((bag / "metadata.yaml").read_text()).values()
        topics = described["topics_with_message_count"]
        return {each["topic_metadata"]["name"]: each["message_count"] for each in topics}

    (log := tmp_path / "log").write_bytes(b"".join(logs.ins(50)))
    bag = tmp_path / "drive"
    assert main(["convert", str(log), str(bag), options]) == 0
    written = counts()
    (bag / "metadata.yaml").unlink()
    storage = "sqlite3" if "sqlite3" in options else "mcap"
    subprocess.run([*ros2_bag, "reindex", bag, "-s", storage], check=True, timeout=120)
    assert counts() == written

    imu = graph.subscribe("imu", Imu)
    # Paused until it knows our subscription, since discovery can outlast any --delay.
    words = ["play", str(bag), "--start-paused", "--wait-for-all-acked=5000", "--topics=/ins/imu"]
    remaps = [f"/ins/imu:={graph.namespace}/imu", f"__ns:={graph.namespace}", "__node:=player_node"]
    player = graph.run([*ros2_bag, *words, "--remap", *remaps])
    graph.call("player_node/resume", Resume)
    assert player.wait() == 0, player.output
    graph.wait(lambda: len(imu) == 50)
