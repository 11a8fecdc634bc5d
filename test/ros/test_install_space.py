import os
import shutil
from pathlib import Path

from ament_index_python import get_package_prefix
from sensor_msgs.msg import Imu

from support.data import ROOT
from support.devices import UdpDevice


def test_a_copy_of_the_install_space_needs_nothing_from_the_sources(graph, tmp_path):
    prefix, copy = get_package_prefix("oxts_drivers"), tmp_path / "install"
    shutil.copytree(prefix, copy, symlinks=True)
    assert not [
        path for path in copy.rglob("*") if path.is_symlink() and path.readlink().is_absolute()
    ]
    moved = [
        f"{name}={os.environ[name].replace(prefix, str(copy))}"
        for name in ("AMENT_PREFIX_PATH", "LD_LIBRARY_PATH", "PYTHONPATH")
    ]
    source, imus = UdpDevice().source, graph.subscribe("imu", Imu)
    graph.oxts("sim", "ins", "--to", source)
    arguments = ["--ros-args", "-r", f"__ns:={graph.namespace}", "-p", f"source:={source}"]
    node = graph.run(
        ["env", "-C", tmp_path, *moved, copy / "lib/oxts_drivers/ins_node", *arguments]
    )
    graph.wait(lambda: imus)
    loaded = Path(f"/proc/{node.popen.pid}/maps").read_text()
    assert f"{copy}/lib/liboxts_drivers" in loaded
    assert f"{ROOT}/" not in loaded
