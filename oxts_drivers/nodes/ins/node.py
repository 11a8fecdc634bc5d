"""`ins_node`: an OxTS unit's NCOM, MCOM or UCOM."""

from __future__ import annotations

from typing import Any

from rclpy.qos import DurabilityPolicy, QoSProfile
from std_srvs.srv import Trigger

from oxts_drivers.geometry.poses import Transform
from oxts_drivers.links.source import UdpSource
from oxts_drivers.links.udp import send_datagram
from oxts_drivers.links.waker import Waker
from oxts_drivers.messages.ins.origin import ORIGIN_POSE
from oxts_drivers.messages.ins.pipeline import InsPipeline
from oxts_drivers.messages.report import Report
from oxts_drivers.nodes.core.driver import DriverNode
from oxts_drivers.nodes.core.services import Refusal, answering
from oxts_drivers.nodes.ins.corrections import Corrections
from oxts_drivers.nodes.ins.odom import follow_odom
from oxts_drivers.protocols.ncom import encode_command
from oxts_drivers.settings.corrections import corrections_destination
from oxts_drivers.settings.ins import InsSettings
from oxts_drivers.srv import SendCommand


class InsNode(DriverNode[InsSettings, InsPipeline]):
    executable = "ins_node"
    default_namespace = "ins"
    settings_class = InsSettings
    has_rapid_topics = True  # which chooses its DDS settings

    def __init__(self, stop: Waker) -> None:
        self._origin_pose: Any = None  # kept for a looped recording's next pipeline
        super().__init__(stop)
        self.node.create_service(SendCommand, "send_command", answering(self._send_command))
        self.node.create_service(Trigger, "reset_origin", answering(self._reset_origin))
        if self.settings.odom_frame_id:
            follow_odom(self.node, self.settings, self._add_odom)
        if topic := self.settings.origin_topic:
            latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
            self.node.create_subscription(ORIGIN_POSE.type, topic, self._follow_origin, latched)
        self._corrections = self._make_corrections()

    def run(self) -> int:
        if corrections := self._corrections:
            self.start_thread(lambda: corrections.transmitter.run(self.stop))
        return super().run()

    def describe(self, report: Report) -> None:
        super().describe(report)
        if self._corrections:
            self._corrections.describe_unit(report, self.pipeline.latest)

    def add_own_problems(self, report: Report) -> None:
        if self._corrections:
            self._corrections.describe_way(report)

    def make_pipeline(self) -> InsPipeline:
        pipeline = InsPipeline(self.settings)
        if self._origin_pose:
            pipeline.follow_origin(self._origin_pose)
        return pipeline

    def _follow_origin(self, message: Any) -> None:
        try:
            with self.lock:
                self.pipeline.follow_origin(message)
                self._origin_pose = message
        except ValueError as error:
            self.node.get_logger().warning(f"{self.settings.origin_topic} is ignored: {error}")

    def _add_odom(self, stamp_ns: int, base_in_odom: Transform) -> None:
        with self.lock:
            self.pipeline.add_odom(stamp_ns, base_in_odom)

    def _make_corrections(self) -> Corrections | None:
        destination = corrections_destination(self.settings.corrections_to, self.source)
        if destination is None:
            return None
        if self.receiver is None:
            self.node.get_logger().info("No corrections are sent: the source is a recording")
            return None
        return Corrections(self.node, destination, self.steady_clock)

    def _send_command(self, request: Any) -> str:
        settings = self.settings
        if not settings.allow_commands:
            raise Refusal("commands are off; start the node with allow_commands: true")
        # A recording's sender may be a live unit on this network.
        if self.receiver is None:
            raise Refusal("the source is a recording, not a unit")
        line = encode_command(request.command)
        if settings.command_address or isinstance(self.source, UdpSource):
            host = settings.command_address or self.pipeline.senders.followed or settings.sender
            if not host:
                raise Refusal("no unit has been heard yet; set command_address or sender")
            send_datagram(line, host, settings.command_port)
            destination = f"udp://{host}:{settings.command_port}"
        else:
            self.receiver.write(line)
            destination = str(self.source)
        self.node.get_logger().info(outcome := f"sent {request.command!r} to {destination}")
        return outcome

    def _reset_origin(self, _request: Any) -> str:
        if topic := self.settings.origin_topic:
            raise Refusal(f"the origin is another unit's, from {topic}; reset it there")
        if self.settings.origin != "first_fix":
            raise Refusal(f"the origin is fixed by the parameter origin: {self.settings.origin}")
        with self.lock:
            self.pipeline.reset_origin()
        return "the next good position becomes the origin"
