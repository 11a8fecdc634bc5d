"""Draws the README's picture from the simulators' bytes: ./dev exec python tools/picture.py"""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from oxts_drivers.protocols import navtech, ncom, rcom
from oxts_drivers.radar.images import cartesian_image
from oxts_drivers.radar.rotation import Rotation
from oxts_drivers.recordings.kinds.radar import detections
from oxts_drivers.sim.ins import InsSimulator
from oxts_drivers.sim.radar_view import Mounting, SceneView
from oxts_drivers.sim.range import RangeSimulator

NOW_NS, REACH = (1_800_000_000 + 38) * 10**9, 110

configuration = navtech.Configuration(400, 0.0438, 3768, 5600, 4.0, 1600)
turn = Rotation(configuration, SceneView(configuration, 1, Mounting()).turn(NOW_NS))
cloud = detections(turn)
ranges = rcom.Decoder().feed(b"".join(RangeSimulator().packets(NOW_NS) * 2))
targets = {e.number: e.measurement for e in ranges if isinstance(e, rcom.Target)}
(own,) = ncom.Decoder().feed_datagram(InsSimulator().packets(NOW_NS)[0])
assert isinstance(own, ncom.Navigation)
speed = np.hypot(own.measurement.north_velocity, own.measurement.east_velocity)

figure = Figure(figsize=(11, 3.6), layout="constrained")
axes = figure.subplots()
image = np.rot90(cartesian_image(turn, 1100, 2 * REACH / 1100), -1) * turn.db_per_count
axes.imshow(image, "bone", extent=(-REACH, REACH, -REACH, REACH), vmin=28, vmax=70)
axes.plot(cloud[:, 0], cloud[:, 1], ".", color="#ffb000", markersize=3, label="radar points")
ahead = [target.longitudinal_range for target in targets.values()]
left = [-target.lateral_range for target in targets.values()]
axes.plot(
    ahead, left, "o", color="#35d0ff", fillstyle="none", markersize=15, label="RT-Range targets"
)
axes.plot(0, 0, ">", color="#5cff8a", markersize=11, label=f"INS, {speed:.1f} m/s")
axes.set(xlim=(-REACH, REACH), ylim=(-22, 42), xlabel="forward (m)", ylabel="left (m)")
axes.legend(loc="upper center", ncols=3, facecolor="black", labelcolor="white")
figure.savefig(Path(__file__).parents[1] / "docs/simulators.png", dpi=100)
