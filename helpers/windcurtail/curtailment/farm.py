"""From stop requests to energy, downtime and protection (Pettas et al. 2026, 2.5).

A `Farm` does once what every strategy shares: the sun, the wakes and the baseline. Each strategy then costs little.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from windcurtail.checks import Bools, Floats, InputError, require, require_choice, require_count
from windcurtail.curtailment._outside import file_warnings
from windcurtail.curtailment.controller import _Controller, columns_needed, in_season, in_window
from windcurtail.curtailment.record import heard_within, places_of, rows_of, site_conditions, within
from windcurtail.curtailment.rules import Rule
from windcurtail.curtailment.states import State, manoeuvre_share, operating_states
from windcurtail.curtailment.wakes import Inflow, Wakes
from windcurtail.turbines.curves import PowerCurve

_STANDARD_AIR_KG_M3 = 1.225
_CONTACT_COUNTS = ["contacts", "protected", "at_risk", "at_risk_protected"]


@dataclass(frozen=True, eq=False)
class Operation:
    """What the turbines do. Arrays have a row for each interval, and a column for each turbine or one for all."""

    stop: Bools  # a stop is requested, by the rule or by the envelope
    manoeuvring: Floats  # share of the interval spent shutting down or starting up
    producing: Floats  # share of the interval spent producing
    energy_mwh: Floats  # of the whole farm, by interval
    partial_rows: NDArray[np.intp]  # intervals in which only some turbines run, so that the wakes change
    partial_inflow: Inflow  # the inflow in those intervals

    @cached_property
    def states(self) -> NDArray[np.int8]:
        """Values of `State`."""
        return operating_states(self.stop)

    @cached_property
    def transitions(self) -> Floats:
        """Start-ups and shutdowns in each interval, for the average turbine."""
        return ((self.states == State.SHUTDOWN) | (self.states == State.STARTUP)).mean(axis=1)


@dataclass(frozen=True, eq=False)
class Outcome:
    """A strategy against the baseline.

    `intervals` has a row for each interval, and every column adds up over time. `gross_mwh` is the farm's energy
    with no rule, and `lost_mwh` what the rule takes from it. The hours and transitions are those of the average
    turbine: `downtime_h` and `transitions` count the envelope's stops too, the `added_` columns only the change
    from the baseline, and `requested_h` the rule's own requests. `unknown_h` is requested time in which a reading
    that the rule needs was missing. With contacts there are also `contacts`, `protected`, `at_risk` (those that
    are not protected with no rule) and `at_risk_protected`; and with a detector's periods, `listened_h`.
    """

    farm: "Farm"
    requested: Bools  # by the rule alone
    operation: Operation
    intervals: pd.DataFrame
    contacts_outside: int = 0  # in gaps or beyond the record, and so left out of the protection
    contacts_unheard: int = 0  # in the record but outside the detector's periods, and left out too
    rules: tuple[Rule, ...] = ()
    _detections: pd.DataFrame | None = None
    _contacts: pd.DataFrame | None = None
    _flags: dict[str, Bools] = field(default_factory=dict)  # for each of the contacts

    def totals(self) -> dict[str, float]:
        """The sums over the whole record, with `loss_pct` and, given contacts, the shares of them protected."""
        return _totals(self.intervals)

    def while_listening(self) -> dict[str, float]:
        """The same over the detector's periods alone. Outside them, a dynamic rule seems to cost nothing."""
        listened = self.intervals.get("listened_h", self.intervals["recorded_h"])
        return _totals(self.intervals[listened > 0])

    @property
    def contacts(self) -> pd.DataFrame:
        """The contacts that count, each with whether it is `protected` and whether it was `at_risk` with no rule."""
        if self._contacts is None:
            raise InputError("There are no bat contacts to score: give bat_file.")
        flags = {name: self._flags[name] for name in ("protected", "at_risk")}
        return self._contacts.assign(**flags)[self._flags["contacts"]]

    def by_species(self) -> pd.DataFrame:
        """The counts and shares of contacts for each species, the commonest first."""
        contacts = self.contacts
        species = contacts.reindex(columns=["species"])["species"].astype("str").fillna("").replace("", "unknown")
        counts = contacts.assign(contacts=1, at_risk_protected=contacts["at_risk"] & contacts["protected"])
        sums = counts[_CONTACT_COUNTS].groupby(species.to_numpy()).sum().rename_axis("species")
        return _with_shares(sums.sort_values("contacts", ascending=False, kind="stable"))

    @cached_property
    def warnings(self) -> list[str]:
        """Where a rule may not say what was meant, or the record cannot serve it in full."""
        farm, found = self.farm, []
        for rule in self.rules:
            own = rule.warnings
            for clause in rule.clauses:
                applies = in_window(clause, farm.conditions) & in_season(clause, farm.conditions)
                own += file_warnings(clause, farm.conditions, applies)
            if rule.own_anemometer and len(farm.turbines) > 1 and farm._own_wind_ms.shape[1] == 1:
                own.append(
                    "Each turbine should stop on its own anemometer, but with no layout they all see one wind. "
                    "Turbines in a wake would stop more often."
                )
            if farm.feathered and any(clause.below_cut_in for clause in rule.clauses):
                own.append(
                    "The rule feathers the blades below cut-in, which the turbines are taken to do anyway, so that "
                    "shows no benefit. Set feathered to false if they would otherwise turn."
                )
            found += [f"{rule.name}: {text}" if len(self.rules) > 1 and rule.name else text for text in own]
        return list(dict.fromkeys(found))

    def by(self, *periods: str) -> pd.DataFrame:
        """The same for each local "year" or "month", each "night", or a combination such as ("year", "month")."""
        keys = [self.farm.conditions[require_choice("period", name, ["year", "month", "night"])] for name in periods]
        return _with_shares(self.intervals.groupby(keys).sum())


class Farm:
    """Turbines of one type under one weather record, at any time step and with any gaps.

    `ambient` has a zone-aware index and `wind_speed_ms` at hub height; other columns are needed only by the rules
    that test them. `turbines` is a count or their names, and all see the ambient wind; with `wakes`, its layout
    gives them instead. They stop outside `envelope_ms`, by default the speeds between which the curve gives power.
    With `transitions` a start-up yields nothing for 10 minutes; without, energy is lost only while a stop is
    requested. A gap counts for nothing, and leaves the turbines in the state that they were in.

    Unless `feathered`, a rotor turns below cut-in, and so protects no bat until a rule stops it. `efficiency`
    multiplies all power. If `ambient` has `air_density_kg_m3`, the curve is read at the speed that carries the same
    power in standard air. `anemometers` has each turbine's (columns) measured wind, for rules with `own_anemometer`;
    without it they test the waked wind.

    The operating states are those of Pettas et al. (2026).

    >>> day = pd.date_range("2021-07-13", periods=24, freq="h", tz="UTC")
    >>> weather, curve = pd.DataFrame({"wind_speed_ms": 5.0}, day), wc.PowerCurve([3, 5, 25], [0, 200, 2000])
    >>> farm = wc.Farm(weather, curve, latitude=48.5, longitude=5.5, timezone="UTC", transitions=False)
    >>> print(f"{farm.evaluate(wc.resolve_rule('Spain')).totals()['lost_mwh']:.1f}")  # 8 dark hours at 200 kW
    1.6
    """

    def __init__(
        self,
        ambient: pd.DataFrame,
        curve: PowerCurve,
        *,
        latitude: float,
        longitude: float,
        timezone: str,
        turbines: int | Sequence[str] = 1,
        wakes: Wakes | None = None,
        transitions: bool = True,
        envelope_ms: tuple[float, float] | None = None,
        feathered: bool = True,
        efficiency: float = 1.0,
        anemometers: pd.DataFrame | None = None,
    ) -> None:
        self.curve, self.wakes, self.transitions, self.feathered = curve, wakes, transitions, feathered
        self.efficiency = float(require("efficiency", efficiency, above=0, at_most=1))
        self.conditions = site_conditions(ambient, latitude, longitude, timezone)
        self.turbines = _turbine_names(turbines, wakes)
        cut_in_ms, cut_out_ms = envelope_ms or (_starts_at_ms(curve), curve.cut_out_ms)
        require("The cut-out of envelope_ms", cut_out_ms, above=cut_in_ms)
        self.outside_envelope = ~self.conditions["wind_speed_ms"].between(cut_in_ms, cut_out_ms).to_numpy()
        self._cut_in_ms, self._anemometers = cut_in_ms, anemometers
        # The intervals in which a contact is protected with no rule.
        self.safe_without_rule = self.outside_envelope & (
            feathered | (self.conditions["wind_speed_ms"].to_numpy() > cut_out_ms)
        )
        self.ambient_inflow = Inflow.ambient(self.conditions)
        # What each turbine meets while they all run.
        self.inflow = wakes.inflow(self.conditions) if wakes else self.ambient_inflow
        self._hours = self.conditions["duration_s"].to_numpy() / 3600
        self._power_kw = self._power_at(self.inflow)
        self._mean_kw = self._power_kw.mean(axis=1)
        self.baseline = self._operate(np.zeros((len(self.conditions), 1), dtype=bool))
        if not self.baseline.energy_mwh.any():
            raise InputError(
                f"{curve.name} makes no energy from this wind record, even with no rule: it runs from {cut_in_ms:g} "
                f"to {cut_out_ms:g} m/s. Check the unit of wind_speed_ms."
            )

    def evaluate(
        self,
        rule: Rule | Sequence[Rule] | None,
        contacts: pd.DataFrame | None = None,
        detections: pd.DataFrame | None = None,
        listening: pd.DataFrame | None = None,
    ) -> Outcome:
        """Run a rule, several at once, or with None the baseline. `contacts` is indexed by each bat contact's time.

        A contact is protected when a stop is requested in its interval, or the rotor stands anyway. Dynamic rules
        react to `detections`, which are the contacts themselves unless given: the paper's ideal sensor. `listening`
        has the `start` and `end` of each period in which the detector ran, and only contacts in those count.
        """
        rules = (rule,) if isinstance(rule, Rule) else tuple(rule or ())
        if detections is None and contacts is not None:
            detections = contacts if listening is None else contacts[heard_within(listening, contacts)]
        requested = np.zeros((len(self.conditions), 1), dtype=bool)
        for each in rules:
            requested = requested | self._controller(each, detections).requests()
        return self._outcome(requested, contacts, rules, detections, listening)

    def apply(self, requested: ArrayLike, contacts: pd.DataFrame | None = None) -> Outcome:
        """Run any schedule of stops: a flag for each row of `conditions`, or for each row and turbine."""
        flags = np.asarray(requested, dtype=bool)
        flags = flags[:, None] if flags.ndim == 1 else flags
        rows, count = len(self.conditions), len(self.turbines)
        if flags.shape not in ((rows, 1), (rows, count)):
            raise InputError(f"requested must have {rows} rows, and 1 or {count} columns; got {flags.shape}.")
        return self._outcome(flags, contacts)

    def _controller(self, rule: Rule, detections: pd.DataFrame | None) -> _Controller:
        own_wind_ms = self._own_wind_ms if rule.own_anemometer else None
        return _Controller(rule, self.conditions, self.turbines, detections, self._cut_in_ms, own_wind_ms)

    @cached_property
    def _own_wind_ms(self) -> Floats:
        """The wind at each nacelle: as measured, or else as modelled while all the turbines run."""
        if self._anemometers is None:
            return self.inflow.wind_speed_ms
        table = self._anemometers.rename(columns=str)
        if not set(self.turbines) & set(table) and table.shape[1] == len(self.turbines):
            table = table.set_axis(self.turbines, axis="columns")
        measured = table.reindex(index=self.conditions.index, columns=self.turbines).to_numpy(dtype=float)
        return np.where(np.isnan(measured), self.inflow.wind_speed_ms, measured)

    def _power_at(self, inflow: Inflow, rows: NDArray[np.intp] | slice = slice(None)) -> Floats:
        """The envelope decides the cut-out, so that a speed-up cannot stop a turbine without a transition."""
        wind = inflow.wind_speed_ms
        if "air_density_kg_m3" in self.conditions:
            density = self.conditions["air_density_kg_m3"].fillna(_STANDARD_AIR_KG_M3).to_numpy()[rows, None]
            wind = wind * np.cbrt(density / _STANDARD_AIR_KG_M3)
        return self.efficiency * self.curve.power_at(np.minimum(wind, self.curve.cut_out_ms))

    def _operate(self, requested: Bools) -> Operation:
        stop = requested | self.outside_envelope[:, None]
        manoeuvring = manoeuvre_share(stop, *(self.conditions[name].to_numpy() for name in ("start_s", "duration_s")))
        producing = ~stop * (1 - manoeuvring if self.transitions else 1.0)
        all_alike = producing.shape[1] == 1
        mean_kw = producing[:, 0] * self._mean_kw if all_alike else (producing * self._power_kw).mean(axis=1)
        running = producing > 0
        partial_rows = np.flatnonzero(running.any(axis=1) & ~running.all(axis=1))
        if self.wakes and partial_rows.size:
            inflow = self.wakes.inflow(self.conditions, partial_rows, running[partial_rows])
            mean_kw[partial_rows] = (producing[partial_rows] * self._power_at(inflow, partial_rows)).mean(axis=1)
        else:
            inflow = self.inflow.at(partial_rows)
        energy_mwh = len(self.turbines) * mean_kw * self._hours / 1000
        return Operation(stop, manoeuvring, producing, energy_mwh, partial_rows, inflow)

    def _outcome(
        self,
        requested: Bools,
        contacts: pd.DataFrame | None,
        rules: tuple[Rule, ...] = (),
        detections: pd.DataFrame | None = None,
        listening: pd.DataFrame | None = None,
    ) -> Outcome:
        operation, baseline = self._operate(requested), self.baseline
        producing = operation.producing.mean(axis=1)
        requested_h = requested.mean(axis=1) * self._hours
        needed = sorted({name for rule in rules for name in columns_needed(rule, self.conditions)})
        unknown = np.any([self.conditions[name].isna() for name in needed], axis=0)
        columns = {
            "recorded_h": self._hours.copy(),
            "gross_mwh": baseline.energy_mwh.copy(),
            "lost_mwh": baseline.energy_mwh - operation.energy_mwh,
            "downtime_h": (1 - producing) * self._hours,
            "added_downtime_h": (baseline.producing[:, 0] - producing) * self._hours,
            "requested_h": requested_h,
            "unknown_h": requested_h * unknown,
            "transitions": operation.transitions.copy(),
            "added_transitions": operation.transitions - baseline.transitions,
        }
        if listening is not None:
            columns["listened_h"] = self._hours * within(listening, self.conditions)
        outside, unheard, flags = 0, 0, {}
        if contacts is not None:
            rows = rows_of(contacts.index, self.conditions)
            counted = (rows >= 0) & (listening is None or heard_within(listening, contacts))
            at_risk = counted & ~self.safe_without_rule[rows]
            stopped = (requested[rows] | ~self._turbines_near(contacts, rules)).all(axis=1)
            kinds = (counted, counted & (stopped | ~at_risk), at_risk, at_risk & stopped)
            flags = dict(zip(_CONTACT_COUNTS, kinds, strict=True))
            columns |= {name: np.bincount(rows[flag], minlength=len(self.conditions)) for name, flag in flags.items()}
            outside, unheard = int((rows < 0).sum()), int(((rows >= 0) & ~counted).sum())
        intervals = pd.DataFrame(columns, index=self.conditions.index, copy=False)
        return Outcome(self, requested, operation, intervals, outside, unheard, rules, detections, contacts, flags)

    def _turbines_near(self, contacts: pd.DataFrame, rules: tuple[Rule, ...]) -> Bools:
        """The turbines (columns) that must stop to protect each contact (rows).

        That is the turbine where it was heard; or else those that the rule ties to its sensor; or else all.
        """
        near = np.ones((len(contacts), len(self.turbines)), dtype=bool)
        if (places := places_of(contacts)) is None:
            return near
        for place in places.dropna().unique():
            listening = [clause for rule in rules for clause in rule.clauses if place in (clause.sensors or ())]
            zone = [name for clause in listening for name in clause.turbines or self.turbines]
            if names := [place] if place in self.turbines else zone:
                near[(places == place).to_numpy()] = np.isin(self.turbines, names)
        return near


def _totals(intervals: pd.DataFrame) -> dict[str, float]:
    sums = {str(name): column.sum() * 1.0 for name, column in intervals.items()}
    with np.errstate(divide="ignore", invalid="ignore"):
        return {name: float(value) for name, value in (sums | _shares(sums)).items()}


def _with_shares(sums: pd.DataFrame) -> pd.DataFrame:
    return sums.assign(**_shares(sums))


def _shares(sums: pd.DataFrame | dict[str, Any]) -> dict[str, Any]:
    """The percentages, which are NaN for a period with no energy or no contact."""
    shares = {
        "loss_pct": ("lost_mwh", "gross_mwh"),
        "protection_pct": ("protected", "contacts"),
        "at_risk_protection_pct": ("at_risk_protected", "at_risk"),
    }
    return {name: 100 * sums[a] / sums[b] for name, (a, b) in shares.items() if b in sums}


def _starts_at_ms(curve: PowerCurve) -> float:
    """The speed from which the curve rises: its last row without power, or else its first row."""
    return float(curve.wind_speed_ms[max(int(np.argmax(curve.power_kw > 0)) - 1, 0)])


def _turbine_names(turbines: int | Sequence[str], wakes: Wakes | None) -> list[str]:
    if isinstance(turbines, list | tuple):
        names = [str(name) for name in turbines]
        if not names or len(set(names)) < len(names):
            raise InputError(f"turbines must be a count, or a list of different names; got {turbines!r:.60}.")
    else:
        names = [f"T{number:02d}" for number in range(1, require_count("turbine_count", turbines) + 1)]
    if wakes and len(names) not in (1, len(wakes.turbines)):
        raise InputError(f"turbine_count is {len(names)}, but the layout has {len(wakes.turbines)} turbines.")
    return wakes.turbines if wakes else names
