"""Cables that are pulled, and DDS over one. Each test makes its own network, which needs root."""

import socket
import time
from contextlib import suppress

from ament_index_python import get_package_share_path
from sensor_msgs.msg import Imu

from faults.network import FAR, NEAR, Cable
from faults.units import KINDS
from support.faults import ERROR, in_own_network, isolated_bench
from support.graph import values_of
from support.ncom_bytes import packet


@in_own_network
def test_the_cable_is_pulled_and_put_back(rig):
    cable = Cable()
    links = [("ins", "udp"), ("range", "udp"), ("radar", "tcp"), ("pedestal", "tcp")]
    cable.pull()
    rigs = [rig(kind, link, cable) for kind, link in links]
    for each in rigs:
        each.device.switch_on()
        each.report("silent", "down", text="Waiting for")
    for pulled_again in (True, False):
        cable.plug()
        plugged_ns = time.time_ns()
        for each in rigs:
            each.wait_for_data(plugged_ns)
        if pulled_again:
            cable.pull()
            for each in rigs:
                report = each.report(
                    "silent" if each.device.link == "udp" else "down", text="cable"
                )
                assert report.level == ERROR
    for each in rigs:
        assert int(values_of(each.fresh_report())["lost packets"]) > 0, each.device.kind


@in_own_network
def test_a_half_open_connection_is_found_even_with_a_long_silence_timeout(rig):
    cable = Cable()
    rigs = [rig(kind, "tcp", cable, silence_timeout=3600) for kind in KINDS]
    for each in rigs:
        each.device.switch_on()
    for each in rigs:
        each.wait_for_data()
    cable.pull_beyond_switch()  # so that no node hears its connection end
    for each in rigs:
        each.device.switch_off()
        each.device.switch_on()
    cable.plug_beyond_switch()
    plugged_ns = time.time_ns()
    for each in rigs:
        each.wait_for_data(plugged_ns)
    for each in rigs:
        assert values_of(each.fresh_report())["connections"] == "2"


@in_own_network
def test_multicast_is_heard_again_when_the_adapter_has_been_replaced(graph):
    cable, imus = Cable(), graph.subscribe("imu", Imu)
    graph.start("ins_node", source=f"udp://239.9.9.9:3000?interface={NEAR}", silence_timeout=0.5)

    def is_heard():
        with cable.at_far_end(lambda: socket.socket(type=socket.SOCK_DGRAM)) as udp:
            udp.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, socket.inet_aton(FAR))
            with suppress(OSError):
                udp.sendto(packet(time.time_ns() // 10**6 % 60000), ("239.9.9.9", 3000))
        return imus

    graph.wait(is_heard)
    cable.remove_adapter()
    graph.wait_for_report("check that the network interface is up", {"link": "down"})
    imus.clear()
    cable.add_adapter()
    graph.wait(is_heard)


def test_a_subscriber_on_another_host_gets_whole_radar_images():
    profile = get_package_share_path("oxts_drivers") / "config/fastdds.xml"
    output = isolated_bench("remote.py", "--images", "8", "--profile", profile)
    assert "8 of 8 images came whole" in output
