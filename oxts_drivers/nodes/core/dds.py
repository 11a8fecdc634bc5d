"""Keeps a lost subscriber from ending a node's large topics under Fast DDS.

Messages on their way to a subscriber that is killed or frozen stay in the publisher's shared
memory. In the default 512 KiB they can leave no gap for a large message's fragment, and Fast DDS
then drops every such message, for all subscribers, without a word.
"""

from __future__ import annotations

import os
import shutil
from pathlib import Path

_PROFILE = Path(__file__).with_name("large_segment.xml")
_RAPID_PROFILE = _PROFILE.with_name("rapid_topics.xml")
_OLD_VARIABLE, _NEW_VARIABLE = "FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE"
_USERS_VARIABLES = (_OLD_VARIABLE, _NEW_VARIABLE, "FASTDDS_BUILTIN_TRANSPORTS")
_USERS_FILES = ("DEFAULT_FASTRTPS_PROFILES.xml", "DEFAULT_FASTDDS_PROFILES.xml")
_SHARED_MEMORY = Path("/dev/shm")
_ROOM_WANTED = 24 << 20  # a segment, and as much again twice for the processes that start later


def enlarge_shared_memory(has_rapid_topics: bool = False) -> str:
    """Call before `rclpy.init`. The user's own settings win. Returns a warning, or nothing."""
    if not _may_choose_profile():
        return ""
    if (free := shutil.disk_usage(_SHARED_MEMORY).free) < _ROOM_WANTED:
        return (
            f"{_SHARED_MEMORY} has only {free >> 20} MiB free, so a subscriber that is killed can "
            "end this node's large topics. Run `fastdds shm clean`, or raise Docker's --shm-size"
        )
    # Measured only on Jazzy. A version that spelt the setting otherwise would drop the whole file.
    is_rapid = has_rapid_topics and os.environ.get("ROS_DISTRO") == "jazzy"
    os.environ.update(_naming(_RAPID_PROFILE if is_rapid else _PROFILE))
    return ""


def recorder_variables() -> dict[str, str]:
    """For a recorder's environment, so that it is still sent to after a stall."""
    from ament_index_python import get_package_share_path

    profile = get_package_share_path("oxts_drivers") / "config/recorder_fastdds.xml"
    return _naming(profile) if _may_choose_profile() else {}


def _may_choose_profile() -> bool:
    if "fastrtps" not in (os.environ.get("RMW_IMPLEMENTATION") or "rmw_fastrtps_cpp"):
        return False
    if any(map(os.environ.get, _USERS_VARIABLES)) or any(map(os.path.exists, _USERS_FILES)):
        return False
    return os.access(_SHARED_MEMORY, os.W_OK)  # or Fast DDS does without it


def _naming(profile: Path) -> dict[str, str]:
    variables = {_NEW_VARIABLE: str(profile)}
    if os.environ.get("ROS_DISTRO", "") < "kilted":  # which warns of the old name
        variables[_OLD_VARIABLE] = str(profile)
    return variables
