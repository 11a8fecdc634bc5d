"""Under the real `ros2 launch`, wherever there is one."""

import pytest
from sensor_msgs.msg import Imu

from support.devices import UdpDevice

pytest.importorskip("launch_ros", reason="needs launch_ros, which the PyPI wheels lack")


def launch(graph, name, **arguments):
    words = [f"{key}:={value}" for key, value in arguments.items()]
    return graph.run(
        ["ros2", "launch", "--noninteractive", "oxts_drivers", f"{name}.launch.py", *words]
    )


@pytest.mark.parametrize("kind", ["ins", "range", "radar", "pedestal"])
def test_an_argument_beats_the_file(graph, tmp_path, kind):
    entry = "\n  ros__parameters:\n    source: tcp://127.0.0.1:1"
    (tmp_path / "p.yaml").write_text(f"/**: {entry}\n{graph.namespace}/{kind}_node: {entry}")
    launch(graph, kind, source="topic", namespace=graph.namespace, params_file=tmp_path / "p.yaml")
    assert graph.wait_for_report(values={"source": "topic"}).name.endswith(f"/{kind}_node")


def test_a_vehicle(graph, tmp_path):
    source, path = UdpDevice().source, tmp_path / "car.yaml"
    path.write_text(f"devices: {{ins: {{namespace: {graph.namespace}, source: '{source}'}}}}")
    imus = graph.subscribe("imu", Imu)
    graph.oxts("sim", "ins", "--to", source)
    launch(graph, "vehicle", vehicle=path)
    assert graph.wait(lambda: imus)[0].header.frame_id == "ins_link"


def test_a_mistake_starts_nothing(graph, tmp_path):
    (tmp_path / "car.yaml").write_text("devices:\n  ins: {sorce: topic}")
    process = launch(graph, "vehicle", vehicle=tmp_path / "car.yaml")
    assert process.wait() == 1
    assert "car.yaml:2: " in process.output
    assert "process started" not in process.output


def test_the_demo(graph):
    launch(graph, "demo")
    for kind in ("ins", "range", "radar", "pedestal"):
        graph.wait_for_report(values={"link": "receiving"}, namespace=f"/{kind}")
