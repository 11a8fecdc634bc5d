"""An adapter for each kind of device."""

from __future__ import annotations

from oxts_drivers.recordings.kinds import ins, pedestal, radar, rt_range

# In the order of asking: RCOM may wrap NCOM, and the pedestal's packets have no checksum.
KINDS = {kind.name: kind for kind in (radar.KIND, rt_range.KIND, ins.KIND, pedestal.KIND)}


def recognise(data: bytes) -> str | None:
    """What sent this datagram or piece of a stream: ins, range, radar or pedestal."""
    return next((name for name, kind in KINDS.items() if kind.recognises(data)), None)
