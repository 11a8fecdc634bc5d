"""The panel's text, as HTML. Whatever comes from a device or a file is escaped here."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from html import escape

from oxts_drivers.text import harmless
from oxts_drivers.view.drawing import Layer
from oxts_drivers.view.scene import Card

STYLE = """<style>
label { color: #c5cad3; font-size: 13.5px; letter-spacing: 0 }
.mantine-Button-root { min-height: 32px } .mantine-Button-label { font-size: 14px }
.mantine-Slider-root ~ .mantine-NumberInput-root { display: none }
.oxts { padding: 0 10px 8px; font-size: 15px; line-height: 1.35; overflow-wrap: anywhere }
.oxts .row { display: flex; justify-content: space-between; align-items: baseline; gap: 8px }
.oxts small { font-size: 13px; color: #a3abb8 }
.oxts b { font-weight: 600; color: #f1f3f7 }
.oxts .badge { padding: 1px 9px; border-radius: 10px; font-size: 13px; font-weight: 700;
  color: #0e1117; background: var(--tone); white-space: nowrap }
.oxts .card { margin-top: 6px; padding: 6px 10px; border-radius: 6px; background: #ffffff0f;
  border-left: 4px solid var(--tone); font-variant-numeric: tabular-nums }
.oxts .reading { font-size: 13.5px }
.oxts .says { color: var(--tone) }
.oxts .ok { --tone: #5fd99a } .oxts .warn { --tone: #ffc857 } .oxts .error { --tone: #ff8585 }
.oxts .plain { --tone: #8fc1ff }
.oxts .silent { background: none; border-color: #696e76; outline: 1px dashed #696e76 }
.oxts .silent b { color: #9197a1 }
.oxts .key span { margin-right: 8px; white-space: nowrap; display: inline-block }
.oxts .key i { display: inline-block; width: 9px; height: 9px; border-radius: 5px;
  margin-right: 4px }
</style>"""
_TONES = "ok", "warn", "error"
_FIGURES = {"rate (Hz)": "Hz", "lost packets": "lost", "rejected packets": "bad"}
_NOBODY = "No driver is reporting. Check that one is running, with the same ROS_DOMAIN_ID."
_PATIENCE = 5  # s without a heartbeat


def _text(text: object) -> str:
    return escape(harmless(text))


def clock(seconds: float) -> str:
    minutes, rest = divmod(int(seconds + 1e-6), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours}:{minutes:02}:{rest:02}" if hours else f"{minutes}:{rest:02}"


def seconds_in(text: str) -> float | None:
    """Of what `clock` gives, or of plain seconds. Either may have a fraction."""
    if not re.fullmatch(r"([0-9]+:){0,2}[0-9]+([.,][0-9]*)?", text := text.strip()):
        return None
    parts = reversed(text.replace(",", ".").split(":"))
    return sum(float(part) * unit for part, unit in zip(parts, (1, 60, 3600), strict=False))


def heading(badge: str, tone: str, title: str, details: Iterable[str] = ()) -> str:
    lines = "".join(f"<div><small>{_text(each)}</small></div>" for each in details)
    return (
        f'<div class="oxts" id="heading"><div class="row"><b>{_text(title)}</b>'
        f'<span class="badge {tone}">{_text(badge)}</span></div>{lines}</div>'
    )


def cards(each: Sequence[Card]) -> str:
    body = "".join(map(_card, each)) or f'<div class="card warn says">{_NOBODY}</div>'
    return f'<div class="oxts">{body}</div>'


def key(layers: Iterable[Layer]) -> str:
    rows = [
        f"<div><small><span>{layer.name}:</span>"
        + "".join(f'<span><i style="background: rgb{c}"></i>{name}</span>' for name, c in layer.key)
        + "</small></div>"
        for layer in layers
        if layer.key
    ]
    return f'<div class="oxts"><div class="key">{"".join(rows)}</div></div>'


def heartbeat(number: int) -> str:
    """Unless the next one comes in time, the browser itself greys the page and says why."""
    return f"""<style>
@keyframes lost{number} {{ to {{ visibility: visible; backdrop-filter: grayscale(1) }} }}
body::after {{ content: "No contact with oxts view: this picture is old"; visibility: hidden;
  position: fixed; inset: 0; z-index: 9999; padding-top: 40vh; pointer-events: none;
  text-align: center; font: 600 24px sans-serif; color: #fff; background: #000a;
  animation: lost{number} 1ms {_PATIENCE}s forwards }}
</style>"""


def _card(card: Card) -> str:
    device, (level, message, values), silent_for = card.state
    tone, lines = _TONES[level], [card.reading]
    figures = [f"{values[name]} {unit}" for name, unit in _FIGURES.items() if name in values]
    corner = f"<small>{_text(' · '.join(figures))}</small>"
    if card.state.is_silent:
        # Good news is from before the silence.
        tone, message, lines = f"silent {_TONES[max(level, 1)]}", message if level else "", []
        length = silent_for or 0
        since = f"{length:.0f} s" if length < 100 else clock(length)
        words = "No data yet" if silent_for is None else f"Silent for {since}"
        corner = f'<span class="badge">{words}</span>'
    body = f'<div class="says">{_text(message)}</div>'
    body += "".join(f'<div class="reading">{_text(line)}</div>' for line in lines)
    if card.is_on_ground:
        body += "<div><small>Heights are not drawn while a unit has no odometry</small></div>"
    if card.is_unmounted:
        body += "<small>No mount is known, so it is drawn at the vehicle's origin</small>"
    return (
        f'<div class="card {tone}" data-device="{_text(device.name)}">'
        f'<div class="row"><b>{_text(device.name)}</b>{corner}</div>{body}</div>'
    )
