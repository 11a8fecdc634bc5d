"""All that is worked out from one run."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from oxts_drivers.containers import RecordingError
from oxts_drivers.protocols.gps_time import SECOND, iso_utc
from oxts_drivers.recordings.reports.braking import BrakingFigures, braking_figures
from oxts_drivers.recordings.reports.corridors import FAILED, PASSED, Corridor
from oxts_drivers.recordings.reports.hunter import Hunter, find_hunter
from oxts_drivers.recordings.reports.lane import Departure, departure
from oxts_drivers.recordings.reports.options import EDITIONS, Options
from oxts_drivers.recordings.reports.runs import Run
from oxts_drivers.recordings.reports.series import NOTHING, Figure, Series, Unknown, figure_at
from oxts_drivers.recordings.reports.targets import (
    START_TTC,
    Impact,
    TargetFigures,
    is_behind,
    target_figures,
)
from oxts_drivers.recordings.reports.validity import braking_corridors, lane_corridors

ASSUMPTIONS = (
    "The measurement points are taken to be on the centre lines, at the bumpers that would meet.",
    "Lane points B and C are taken to be at the tyres' outer edges, and the map's lines at the "
    "markings' inner edges unless a line width is given.",
    "The signs of RCOM's ranges and lane distances have not been confirmed on a real device.",
    "A trigger is taken to be the start of the warning.",
    "Acceleration and yaw rate are levelled, then filtered at 10 Hz by six Butterworth poles each "
    "way. Positions and speeds are not filtered.",
    "This is a reading of the published protocols, for engineering use. It certifies nothing.",
)


@dataclass
class Analysis:
    run: Run
    options: Options
    hunter: Hunter | Unknown
    speed: Series
    targets: list[TargetFigures]
    braking: BrakingFigures | Unknown
    lane: Departure | Unknown
    corridors: dict[str, list[Corridor]]  # by test

    @property
    def validity(self) -> str:
        results = [each.result for listed in self.corridors.values() for each in listed]
        if FAILED in results:
            return "failed"
        return "no fault found" if PASSED in results else "not checked"

    @property
    def warnings(self) -> list[str]:
        of_hunter = [] if isinstance(self.hunter, Unknown) else [self.hunter.warning]
        doubts = [
            f"whether target {each.number} was hit is not known: {each.impact.reason}"
            for each in self.targets
            if each.outcome == "unknown" and isinstance(each.impact, Unknown)
        ]
        of_lane = [] if isinstance(self.lane, Unknown) else self.lane.warnings
        return [*self.run.warnings, *filter(None, of_hunter), *doubts, *of_lane]

    @property
    def start_utc(self) -> str | Unknown:
        if (time_ns := self.run.samples.start_utc_ns) is None:
            return Unknown("the RCOM has no GPS minute")
        return iso_utc(time_ns)

    def as_data(self) -> dict[str, Any]:
        """For JSON. What is unknown is None, with NAME_reason beside it."""
        corridors = [
            {"test": test, **each._asdict()}
            for test, listed in self.corridors.items()
            for each in listed
        ]
        facts = {
            "run": self.run.name,
            "file": self.run.file,
            "start_utc": self.start_utc,
            "duration_s": self.run.samples.duration,
            "edition": self.options.edition,
            "hunter_ins": self.hunter if isinstance(self.hunter, Unknown) else self.hunter.name,
            "targets": self.targets,
            "braking": self.braking,
            "lane": self.lane if isinstance(self.lane, Unknown) else self.lane.figures,
            "validity": self.validity,
            "corridors": corridors,
            "warnings": self.warnings,
            "assumptions": list(ASSUMPTIONS),
        }
        data: dict[str, Any] = _plain(facts)
        return data


def analyse(run: Run, options: Options) -> Analysis:
    samples, hunter = run.samples, find_hunter(run, options.hunter)
    if options.target is not None and options.target not in samples.targets:
        raise RecordingError(f"{run.name} has no target {options.target}")
    targets = [target_figures(samples, number) for number in samples.targets]
    warning, tested = _warning(run, hunter, options.trigger), _tested(run, targets, options.target)
    speed = _speed(run, hunter, None if isinstance(tested, Unknown) else tested.number)
    targets = [_with_speed(each, speed) for each in targets]
    corridors = {}
    braking: BrakingFigures | Unknown
    if isinstance(tested, Unknown):
        braking = tested
    else:
        target, edition = samples.targets[tested.number], EDITIONS[options.edition]
        braking = braking_figures(target, tested, hunter, speed, warning, edition)
        corridors["braking"] = braking_corridors(target, braking, hunter, speed, options)
    lane = departure(samples, options.line_width, warning)
    if not isinstance(lane, Unknown) and lane.steady:
        corridors["lane"] = lane_corridors(lane, hunter, speed, samples.duration, options)
    return Analysis(run, options, hunter, speed, targets, braking, lane, corridors)


def _with_speed(target: TargetFigures, speed: Series) -> TargetFigures:
    """Old firmware's packets end before the hunter's speed."""
    if isinstance(impact := target.impact, Impact) and isinstance(impact.speed_mps, Unknown):
        at_impact = figure_at(speed, impact.time_s, "hunter speed")
        return target._replace(impact=impact._replace(speed_mps=at_impact))
    return target


def _tested(run: Run, targets: list[TargetFigures], wanted: int | None) -> TargetFigures | Unknown:
    """The one asked for, or else hit first, or else nearest in time. Those ahead come first."""

    def urgency(target: TargetFigures) -> tuple[bool, bool, float, float]:
        soonest, impact = target.min_time_to_collision_s, target.impact
        hit_at = impact.time_s if isinstance(impact, Impact) else float("inf")
        least = float("inf") if isinstance(soonest, Unknown) else soonest
        behind = is_behind(run.samples.targets[target.number], target)
        return least > START_TTC, behind, hit_at, least

    if not targets:
        return Unknown("the run has no target")
    target = min((each for each in targets if wanted in (None, each.number)), key=urgency)
    if not target.valid_share:
        return Unknown(f"target {target.number} has no valid range")
    if wanted is None and urgency(target)[0]:
        return Unknown(f"no target in the path came within {START_TTC:g} s; --target names one")
    return target


def _speed(run: Run, hunter: Hunter | Unknown, number: int | None) -> Series:
    """The RT-Range's, which goes with its ranges, unless the INS has more of the run."""
    targets = run.samples.targets
    known = [
        Series(target.time, target.hunter_speed).known
        for target in ([targets[number]] if number else []) + list(targets.values())
    ]
    if not isinstance(hunter, Unknown):
        known.append(Series(hunter.samples.time, hunter.samples.speed).known)
    duration = run.samples.duration
    return min(known, key=lambda each: max(0.1, each.longest_hole(0, duration)[0]), default=NOTHING)


def _warning(run: Run, hunter: Hunter | Unknown, source: str) -> Figure:
    samples = run.samples
    triggers = {
        "input": [] if isinstance(hunter, Unknown) else hunter.triggers,
        "log": [(time_ns - samples.start_ns) / SECOND for time_ns in samples.triggers_ns],
    }
    for name, times in triggers.items():
        within = [time for time in times if 0 <= time <= samples.duration]
        if within and source in (name, "any"):
            return min(within)
    return Unknown("triggers are ignored" if source == "none" else "the run has no trigger")


def _plain(value: Any) -> Any:
    if hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, dict):
        plain: dict[str, Any] = {}
        for name, each in value.items():
            if isinstance(each, Unknown):
                plain.update({name: None, f"{name}_reason": each.reason})
            else:
                plain[name] = _plain(each)
        return plain
    if isinstance(value, list):
        return list(map(_plain, value))
    return round(float(value), 6) + 0.0 if isinstance(value, float) else value
