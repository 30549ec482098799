"""The rule that a turbine seems to follow: the permit's, with the few changes that best explain when it stood still.

Each usual mistake is a setting. The search tries every value of every setting, keeps the one change that explains
most, and starts again. A change is kept only if it is right in most of the intervals that it alters, on several days,
so scattered violations and breakdowns do not pass for a wrong setting.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from windcurtail.audit._compliance import Turbine, spells
from windcurtail.checks import Bools, InputError
from windcurtail.curtailment.controller import _COLUMN_OF_KEY, in_season
from windcurtail.curtailment.rules import MONTHS, Rule

_FEWEST_DAYS = 4
_FEWEST_HOURS = 2.0
_RIGHT_SHARE = 0.75
_MOST_ROUNDS = 6
_BREAKDOWN_H = 24
_LONGEST_STEP_S = 900
_TIME_COLUMNS = ["month", "day", "night", "hours_after_sunset", "hours_before_sunrise", "night_fraction", "clock_s"]


def _either_way(sizes: Sequence[float]) -> list[float]:
    """Smallest first, since the first of equally good values is kept."""
    return [sign * size for size in sizes for sign in (1, -1)]


# A setting is (what, the rule's place in the list); those of the clock belong to no rule.
_Setting = tuple[str, int | None]
_SEASON_DAYS = _either_way([5, 7, 10, 14, 21, 30, 31, 45, 61])
_CLOCK_MINUTES = _either_way([30, *range(60, 721, 60)])
_CLOCK_VALUES: dict[str, list[Any]] = {
    "clock": [(minutes, "always") for minutes in _CLOCK_MINUTES]
    + [(minutes, when) for minutes in (60, -60) for when in ("summer", "winter")],
    "delay": [20, 30, 60, -60],
}
_RULE_VALUES: dict[str, list[Any]] = {
    "max_wind_speed_ms": _either_way([tenths / 10 for tenths in (*range(1, 11), 12, 15, 20, 25, 30)]),
    "min_temperature_c": [*_either_way([0.5, 1, 1.5, 2, 3, 4, 5, 6, 8]), None],
    "max_rain_mm_h": [None],
    "wind_hysteresis_ms": [0.3, 0.5, 1.0, 1.5],
    "sunset_offset_minutes": _either_way([30, 60, 90, 120, 180]),
    "sunrise_offset_minutes": _either_way([30, 60, 90, 120, 180]),
    "season_start": _SEASON_DAYS,
    "season_end": _SEASON_DAYS,
}


@dataclass(frozen=True, eq=False)
class Habit:
    """What a turbine's stops follow. `rules` are empty if they follow nothing like the permit.

    The two shares are of the time in which either a stop was called for or the turbine stood still in a usable wind:
    how much of it the permit explains, and how much these rules with this clock do.
    """

    rules: tuple[Rule, ...]
    findings: tuple[str, ...]
    clock_error_minutes: float  # positive: the stops come late
    permit_explains_pct: float
    explains_pct: float
    asked: Bools  # where these rules, on this clock, ask for a stop


def find_habit(turbine: Turbine, rules: Sequence[Rule], stood: Bools, telling: Bools, timezone: str) -> Habit | None:
    """`telling` marks the rows in which the turbine would have run unless stopped. None if too few of them test it."""
    search = _Search(turbine, rules, stood, telling, timezone)
    changes: dict[_Setting, Any] = {}
    asked = first = search.asked(changes)
    if len(np.unique(search.days[first & search.telling])) < _FEWEST_DAYS:
        return None
    for _ in range(_MOST_ROUNDS):
        if not (better := search.best_change(changes, asked)):
            break
        changes, asked = better
    shares = search.explained_pct(first), search.explained_pct(asked)
    everywhere = np.zeros(len(stood), dtype=bool)
    stops = asked & search.telling & search.stood
    if len(np.unique(search.days[stops])) < _FEWEST_DAYS or stops.sum() < 0.2 * (asked & search.telling).sum():
        return Habit((), ("It shows little or no sign of following the rule.",), 0, shares[0], np.nan, everywhere)
    everywhere[search.kept] = asked
    in_summer = bool(search.summer[first & search.telling].mean() > 0.9)
    findings = tuple(_finding(setting, value, rules, in_summer) for setting, value in changes.items())
    minutes = changes.get(("clock", None), [0])[0] + changes.get(("delay", None), 0)
    return Habit(tuple(_changed(rules, changes)), findings, minutes, *shares, everywhere)


class _Search:
    """Works on the rows within reach of the rules' seasons, which saves time."""

    def __init__(self, turbine: Turbine, rules: Sequence[Rule], stood: Bools, telling: Bools, timezone: str) -> None:
        self.turbine, self.rules, rows = turbine, rules, turbine.rows
        permitted = turbine.asked(rules)
        stop_number = spells(stood)
        unasked_h = np.bincount(stop_number, stood & ~permitted) * turbine.step_s / 3600
        broken = (unasked_h >= _BREAKDOWN_H)[stop_number]
        telling = telling & ~broken & (permitted == turbine.asked(rules, if_missing=True))
        season = pd.Series(np.any([in_season(rule, rows) for rule in rules], axis=0))
        reach = round(2 * max(_SEASON_DAYS) * 86_400 / turbine.step_s) + 1
        self.kept = np.flatnonzero(season.rolling(reach, center=True, min_periods=1).max() > 0)
        self.rows = rows.drop(columns=["status", "planned", "power_kw"], errors="ignore").iloc[self.kept]
        self.stood, self.telling = stood[self.kept], telling[self.kept]
        self.in_season = season.to_numpy()[self.kept]
        self.days, self.start_s = self.rows["night"].to_numpy(), self.rows["start_s"].to_numpy()
        times = pd.DatetimeIndex(self.rows.index)
        offset = times.tz_convert(timezone).tz_localize(None) - times.tz_localize(None)
        year = rows["year"].iloc[0]
        winter = min(pd.Timestamp(year, month, 1, tz=timezone).utcoffset() or timedelta() for month in (1, 7))
        self.summer = np.asarray(offset > winter)
        self._clocks: dict[Any, pd.DataFrame] = {None: self.rows}

    def asked(self, changes: Mapping[_Setting, Any]) -> Bools:
        asked = self.turbine.asked(_changed(self.rules, changes), rows=self._on_clock(changes.get(("clock", None))))
        return np.roll(asked, round(60 * changes.get(("delay", None), 0) / self.turbine.step_s))

    def wrong(self, asked: Bools) -> Bools:
        """The rows that contradict these requests. A turbine has 10 minutes to stop, and as long to start."""
        wrong = self.telling & (asked != self.stood)
        changed_s = self.start_s[np.diff(asked, prepend=~asked[:1])]
        at_s = self.start_s[wrong]
        wrong[wrong] = at_s - changed_s[np.searchsorted(changed_s, at_s, side="right") - 1] >= 600
        return wrong

    def explained_pct(self, asked: Bools) -> float:
        at_issue = self.telling & (asked | (self.stood & self.in_season))
        return float(100 * (1 - self.wrong(asked)[at_issue].mean())) if at_issue.any() else np.nan

    def best_change(self, changes: dict[_Setting, Any], asked: Bools) -> tuple[dict[_Setting, Any], Bools] | None:
        wrong, best, most = self.wrong(asked), None, 0.0
        fewest_rows = _FEWEST_HOURS * 3600 / self.turbine.step_s
        for trial in self._trials(changes) if wrong.sum() >= fewest_rows else ():
            try:
                trial_asked = self.asked(trial)
            except InputError:  # no such rule can be written
                continue
            trial_wrong = self.wrong(trial_asked)
            mended, spoilt = wrong & ~trial_wrong, trial_wrong & ~wrong
            altered = self.telling & (trial_asked != asked)
            right = (trial_asked == self.stood)[altered].sum()
            # The altered rows break ties between values that the 10 minutes' allowance cannot tell apart.
            gain = mended.sum() - spoilt.sum() + 0.25 * (2 * right - altered.sum())
            convincing = bool(mended.sum() >= max(fewest_rows, _RIGHT_SHARE * (mended.sum() + spoilt.sum())))
            convincing = convincing and len(np.unique(self.days[mended])) >= _FEWEST_DAYS
            if gain > most and (convincing or trial.keys() <= changes.keys()):  # only a new setting needs proof
                best, most = (trial, trial_asked), gain
        return best

    def _trials(self, changes: dict[_Setting, Any]) -> Iterator[dict[_Setting, Any]]:
        for setting in changes:
            yield {other: value for other, value in changes.items() if other != setting}
        for what, values in _CLOCK_VALUES.items():
            yield from (changes | {(what, None): value} for value in values)
        # Long means and borrowed readings are not what the controller saw, and would suggest settings it never had.
        for place, rule in enumerate(self.rules if self.turbine.step_s <= _LONGEST_STEP_S else ()):
            for what, values in _RULE_VALUES.items():
                if _COLUMN_OF_KEY.get(what) not in self.turbine.borrowed and any(
                    _has(clause, what) for clause in rule.clauses
                ):
                    yield from (changes | {(what, place): value} for value in values)

    def _on_clock(self, error: tuple[float, str] | None) -> pd.DataFrame:
        """The record as a controller sees it whose clock is that many minutes slow: always, in summer or in winter."""
        if error and error not in self._clocks:
            applies = (error[1] == "always") | (self.summer == (error[1] == "summer"))
            seen = self.kept - round(60 * error[0] / self.turbine.step_s) * applies
            whole = self.turbine.rows
            seen = np.clip(seen, 0, len(whole) - 1)
            self._clocks[error] = self.rows.assign(**{name: whole[name].to_numpy()[seen] for name in _TIME_COLUMNS})
        return self._clocks[error]


def _has(clause: Rule, what: str) -> bool:
    """Whether a set of conditions has something for this setting to change."""
    if "offset" in what:
        return clause.night_only or clause.day_only
    key = "season" if what.startswith("season") else "max_wind_speed_ms" if "hysteresis" in what else what
    return getattr(clause, key) is not None


def _changed(rules: Sequence[Rule], changes: Mapping[_Setting, Any]) -> list[Rule]:
    changed = list(rules)
    for (what, place), value in changes.items():
        if place is not None:
            also = [_with(clause, what, value) for clause in changed[place].also]
            changed[place] = _with(replace(changed[place], also=also) if also else changed[place], what, value)
    return changed


def _with(clause: Rule, what: str, change: Any) -> Rule:
    keys: dict[str, Any]
    if not _has(clause, what):
        return clause
    if what.startswith("season"):
        days = [date.fromisoformat(f"2000-{day}") for day in clause.season or ()]
        days[what == "season_end"] += timedelta(days=change)
        keys = {"season": [f"{day:%m-%d}" for day in days]}
    elif change is None:
        keys = {what: None} | ({"temperature_hysteresis_c": None} if "temperature" in what else {})
        if not isinstance(clause.inclusive, bool):
            keys["inclusive"] = [key for key in clause.inclusive if key != what] or False
    elif isinstance(table := getattr(clause, what), Mapping) and "offset" in what:
        keys = {what: {month: table.get(month, 0) + change for month in MONTHS}}
    else:
        keys = {what: _plus(table or 0.0, change, keep_zero=what == "max_wind_speed_ms")}
    return replace(clause, **keys)


def _plus(value: Any, change: float, keep_zero: bool) -> Any:
    """A number, list or table with a change added. A wind speed of 0 means no stop, and stays."""
    if isinstance(value, Mapping):
        return {month: _plus(each, change, keep_zero) for month, each in value.items()}
    if isinstance(value, tuple):
        return [_plus(each, change, keep_zero) for each in value]
    return (value and max(round(value + change, 6), 0.0)) if keep_zero else round(value + change, 6)


def _finding(setting: _Setting, value: Any, rules: Sequence[Rule], in_summer: bool) -> str:
    what, place = setting
    if place is None:
        minutes, when = value if what == "clock" else (value, "always")
        late = f"{_duration(minutes)} {'late' if minutes > 0 else 'early'}"
        if what == "delay":
            return (
                f"Its stops come {late}, even against its own wind: a slow controller, or a shifted clock in the log."
            )
        if when != "always":
            return f"Its clock seems to miss the change to or from summer time: in {when}, its stops come {late}."
        hint = ", as when a clock misses summer time" if abs(minutes) == 60 and in_summer else ""
        return f"Its clock seems to be {_duration(minutes)} off: its stops come {late}{hint}."
    rule = f"“{rules[place].name}”" if len(rules) > 1 else "the rule"
    if value is None:
        return f"It seems to ignore the condition on {'rain' if 'rain' in what else 'temperature'} in {rule}."
    if what == "wind_hysteresis_ms":
        return f"It seems to restart only when the wind is about {value:g} m/s higher than {rule} requires."
    if what in ("max_wind_speed_ms", "min_temperature_c"):
        quantity, unit = ("wind", "m/s") if "wind" in what else ("temperature", "°C")
        known = {
            getattr(clause, what) for clause in rules[place].clauses if not isinstance(getattr(clause, what), Mapping)
        }
        if len(rules[place].clauses) == 1 and known and isinstance(limit := known.pop(), float):
            return f"Its {quantity} threshold seems to be {limit + value:g} {unit}, where {rule} says {limit:g}."
        side = "higher" if value > 0 else "lower"
        return f"Its {quantity} threshold seems to be {abs(value):g} {unit} {side} than in {rule}."
    side = "later" if value > 0 else "earlier"
    if what.startswith("season"):
        return f"Its season seems to {what.removeprefix('season_')} about {abs(value):g} days {side} than in {rule}."
    return f"At {what.partition('_')[0]} it seems to switch about {_duration(value)} {side} than {rule} says."


def _duration(minutes: float) -> str:
    hours = abs(minutes) / 60
    return "an hour" if hours == 1 else f"{hours:g} hours" if hours.is_integer() else f"{abs(minutes):g} minutes"
