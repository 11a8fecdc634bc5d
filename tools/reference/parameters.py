"""A settings class as a parameter file and as a table."""

from __future__ import annotations

import json
import textwrap

from oxts_drivers.settings.spec import Settings


def parameter_file(executable: str, settings: type[Settings]) -> str:
    lines = [f"# Every parameter of {executable}, at its default. Copy this file and edit it."]
    lines += ["/**:", "  ros__parameters:"]
    for name, spec in settings.specs().items():
        comment = f"{spec.description}."
        if spec.within or spec.choices:
            comment += f" Takes {spec.allowed}."
        comment += " Can change while running." * spec.live
        lines += textwrap.wrap(comment, 100, initial_indent="    # ", subsequent_indent="    # ")
        unset = spec.default is None
        lines += [f"    # {name}: 0.0" if unset else f"    {name}: {json.dumps(spec.default)}", ""]
    return "\n".join(lines)


def parameter_table(settings: type[Settings]) -> str:
    lines = ["| Parameter | Default | Takes | Meaning |", "| --- | --- | --- | --- |"]
    for name, spec in settings.specs().items():
        default = "unset" if spec.default in (None, "") else f"`{json.dumps(spec.default)}`"
        meaning = spec.description + ". Can change while running" * spec.live
        lines.append(f"| `{name}` | {default} | {spec.allowed} | {meaning} |")
    return "\n".join(lines) + "\n"
