"""Each device's page against what its running node offers."""

import re

import pytest
from rclpy.qos import DurabilityPolicy

from support.data import ROOT
from support.devices import free_port

OF_EVERY_NODE = ("/rosout", "/parameter_events", "/diagnostics")


@pytest.mark.parametrize("kind", ["ins", "range", "radar", "pedestal"])
def test_the_topics_table_and_the_services(graph, kind):
    page = (ROOT / f"docs/{kind}.md").read_text()
    table = page.partition("## Topics")[2].partition("\n## ")[0]
    documented = {
        (name, type_name.rpartition("/")[2], "latched" in rest)
        for name, type_name, rest in re.findall(
            r"^\| `(\S+)` \| `(\S+)`([^|]*)", table, re.MULTILINE
        )
    }
    everything = {"publish_tf": True, "publish_earth_tf": True} if kind == "ins" else {}
    graph.start(f"{kind}_node", source=f"tcp://127.0.0.1:{free_port()}", **everything)
    graph.wait_until_connected()

    node, found = (f"{kind}_node", graph.namespace), set()
    for topic, (type_name,) in graph.node.get_publisher_names_and_types_by_node(*node):
        if topic not in OF_EVERY_NODE and "/_action/" not in topic:
            qos = graph.node.get_publishers_info_by_topic(topic)[0].qos_profile
            name = re.sub(r"target_\d", "target_N", topic.removeprefix(f"{graph.namespace}/"))
            latched = qos.durability == DurabilityPolicy.TRANSIENT_LOCAL
            found.add((name, type_name.rpartition("/")[2], latched))
    assert found == documented

    for service, _ in graph.node.get_service_names_and_types_by_node(*node):
        name = service.removeprefix(f"{graph.namespace}/").partition("/")[0]
        assert name == node[0] or re.search(rf"[`/]{name}\b", page), name
