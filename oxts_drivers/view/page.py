"""The page: its controls, the panel and the camera. Every browser sees the same one."""

from __future__ import annotations

import time
from typing import Any

import viser

from oxts_drivers.view import panel
from oxts_drivers.view.canvas import Canvas
from oxts_drivers.view.feeds import TICK
from oxts_drivers.view.moment import Moment
from oxts_drivers.view.playback import Playback
from oxts_drivers.view.scene import COMMON, GRID, NAMES, all_layers, scene_of

# Where the camera is, and what it looks at. From above, the map's y is up the screen.
_CAMERAS = {
    "Follow": ((-17.0, 0.0, 12.0), (13.0, 0.0, 0.0)),
    "Above": ((0.0, -0.2, 150.0), (0.0, 0.0, 0.0)),
    "Mounts": ((-6.0, -5.5, 6.0), (1.0, 0.0, 0.8)),
}
_SPEEDS = {f"{speed:g}x": speed for speed in (0.25, 0.5, 1.0, 2.0, 5.0, 10.0, 30.0)}
_FIELD_OF_VIEW = 0.9  # rad
_WIDE_PANEL, _NARROW_PANEL = 370, 260  # px
_UPRIGHT = 0.78  # the scene's width over its height
_HANDS_OFF = 0.7  # s for which the slider is left to whoever moved it


class Page:
    """Callbacks are coroutines, because viser runs those in order."""

    def __init__(self, server: viser.ViserServer, playback: Playback | None = None) -> None:
        self._server, gui = server, server.gui
        self._canvas = Canvas(server.scene)
        self._camera = "Follow"
        self._dragged_at = self._restated_for = 0.0
        camera = server.initial_camera
        camera.position, camera.look_at = _CAMERAS[self._camera]
        camera.fov, camera.near, camera.far = _FIELD_OF_VIEW, 0.5, 20_000.0
        gui.set_panel_label("oxts view")
        gui.main_panel.dock_right()
        gui.main_panel.set_width(_WIDE_PANEL)
        gui.add_html(panel.STYLE)
        self._heartbeat, self._heading = gui.add_html(""), gui.add_html("")
        if playback:
            self._add_transport(playback)
        cameras = gui.add_button_group("Camera", list(_CAMERAS))
        self._cards = gui.add_html("")
        self._layers = all_layers()
        with gui.add_folder("Layers", expand_by_default=False):
            self._boxes: dict[str, Any] = {
                layer.name: gui.add_checkbox(layer.name, layer.is_shown) for layer in self._layers
            }
        self._key = gui.add_html("")

        server.on_client_connect(_fit_panel)

        @cameras.on_click
        async def _(_event: Any) -> None:
            self._camera = cameras.value
            self._boxes[NAMES.name].value = self._camera == "Mounts"
            camera.position, camera.look_at = _CAMERAS[self._camera]
            for client in server.get_clients().values():
                with client.atomic():
                    client.camera.position, client.camera.look_at = _CAMERAS[self._camera]

    @property
    def is_watched(self) -> bool:
        return bool(self._server.get_clients())

    @property
    def shown(self) -> set[str]:
        return {name for name, box in self._boxes.items() if box.value}

    def show(self, moment: Moment, heading: str) -> None:
        shown = self.shown
        scene = scene_of(moment, shown, is_from_above=self._camera == "Above")
        present = {layer.name for each in moment.states for layer in each.device.drawing.layers}
        with self._server.atomic():
            self._canvas.show(scene.groups, scene.grid if GRID.name in shown else None)
            self._heading.content = heading
            self._cards.content = panel.cards(scene.cards)
            self._heartbeat.content = panel.heartbeat(int(time.monotonic()))
            for layer in self._layers:
                self._boxes[layer.name].visible = layer.name in present or layer in COMMON
            keyed = [each for each in self._layers if self._boxes[each.name].visible]
            self._key.content = panel.key(each for each in keyed if each.name in shown)

    def show_only(self, heading: str) -> None:
        """Leaves the scene as it is."""
        self._heading.content = heading
        self._heartbeat.content = panel.heartbeat(int(time.monotonic()))

    def show_nothing(self) -> None:
        """So that the next browser is not greeted by an old scene."""
        self._canvas.show({}, None)
        self._heading.content = self._cards.content = ""

    def show_transport(self, playback: Playback, end: float) -> None:
        self._play.label = "Pause" if playback.is_playing else "Play"
        self._slider.max = max(round(end, 1), TICK)
        if time.monotonic() - (dragged_at := self._dragged_at) > _HANDS_OFF:
            if self._restated_for != dragged_at:
                # A value that was on its way may have replaced the user's in the browser, and
                # viser sends only changes.
                self._restated_for = dragged_at
                self._slider.value = playback.position + TICK / 1000
            self._slider.value = round(playback.position, 1)

    def _add_transport(self, playback: Playback) -> None:
        gui = self._server.gui
        slider = gui.add_slider("Time", 0.0, 1.0, TICK, 0.0, marks=())
        self._slider: Any = slider
        # The slider's own box is hidden, since playing would overwrite it between two keys.
        typed = gui.add_text("Go to", "", hint="Seconds, or a time such as 1:30")
        speed = gui.add_dropdown("Speed", list(_SPEEDS), initial_value="1x")
        self._play = gui.add_button("Pause")

        @slider.on_update
        async def _(event: Any) -> None:
            if event.client_id is not None:
                self._dragged_at = time.monotonic()
                playback.seek(max(0.0, slider.value))

        @typed.on_update
        async def _(_event: Any) -> None:
            if (seconds := panel.seconds_in(typed.value)) is not None:
                playback.seek(min(seconds, slider.max))

        @speed.on_update
        async def _(_event: Any) -> None:
            playback.speed = _SPEEDS[speed.value]

        @self._play.on_click
        async def _(_event: Any) -> None:
            playback.toggle()


async def _fit_panel(client: viser.ClientHandle) -> None:
    """Only once, so that a width which the user then drags is kept."""
    is_narrowed = False

    async def look(camera: viser.CameraHandle) -> None:
        nonlocal is_narrowed
        if camera.aspect < _UPRIGHT and not is_narrowed:
            is_narrowed = True
            client.gui.main_panel.set_width(_NARROW_PANEL)

    client.camera.on_update(look)
    await look(client.camera)
