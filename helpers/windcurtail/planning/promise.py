"""The cheapest table whose promise should come true: a target of protection, met with a stated confidence."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from windcurtail.checks import Bools, Floats, InputError, require, require_choice
from windcurtail.curtailment.rules import Rule
from windcurtail.planning.accounts import COST, Accounts
from windcurtail.planning.activity import Activity, ActivityModel, bat_hours
from windcurtail.planning.grid import Ints
from windcurtail.planning.ladder import NEVER, Cells, Ladder
from windcurtail.planning.seasons import Seasons, Tally, other_years

FORMS = ("bands", "probat")
ALL = "all bats"
_FEWEST_NIGHTS_IN_A_MONTH = 5
_HYSTERESES_MS = (0, 0.5, 1)
_HYSTERESES_UNDER_LIMITS_MS = (1.5, 2, 3)
# Chance in the simulated seasons moves a ladder's cost by this much. Within it, hysteresis wins: it saves restarts.
_NOISE_IN_COST = 0.03
_BALANCING_ROUNDS = 4
_RISK_WHEN_EASING = 0.25  # of the risk that the promise allows


@dataclass(frozen=True, eq=False)
class Promise:
    """A plan, and its protection in each simulated season (rows) for each group of bats (columns)."""

    rule: Rule
    target_pct: float
    confidence_pct: float
    seasons_pct: pd.DataFrame
    cost_pct: float
    _ladder: Ladder = field(repr=False)
    _rung: int = field(repr=False)
    _most_pct: float = field(repr=False)

    @property
    def lower_bound_pct(self) -> float:
        """What every group reaches at once, in `confidence_pct` of the seasons."""
        return min(_bound(self.seasons_pct.to_numpy().T, self.confidence_pct), self._most_pct)

    @property
    def is_kept(self) -> bool:
        """False if no table reaches the target with the confidence; the plan is then the one that comes nearest."""
        return self.lower_bound_pct >= self.target_pct


class Planner:
    """What every plan on one record shares. Both masks have a flag for each row of the farm's conditions.

    The bats are learnt from the rows in which a detector `listened`. Costs and seasons come from the `weather` rows,
    by default the same ones. A month with next to no listening is unknown: it takes the speeds of the nearest known
    month, unless it is one of `months_without_bats`, and no promise covers it.
    """

    def __init__(
        self, accounts: Accounts, listened: Bools, weather: Bools | None = None, months_without_bats: Sequence[int] = ()
    ) -> None:
        self.accounts, self.listened = accounts, listened
        conditions, weather = accounts.farm.conditions, listened if weather is None else weather
        self.model = ActivityModel(conditions)
        dark = conditions.iloc[self.model.rows]
        month, day, heard = dark["month"].to_numpy(), self.model.values["day"].to_numpy(), listened[self.model.rows]
        nights = dark["night"][heard].groupby(month[heard]).nunique()
        known = np.setdiff1d(nights.index[nights >= _FEWEST_NIGHTS_IN_A_MONTH], months_without_bats)
        if not known.size:
            raise InputError(
                f"No month has {_FEWEST_NIGHTS_IN_A_MONTH} nights of both listening and wind, outside any "
                "months_without_bats, so no plan can be fitted."
            )
        self.unknown_months = np.setdiff1d(np.arange(1, 13), [*known, *months_without_bats]).tolist()
        like = known[np.abs((np.arange(1, 13)[:, None] - known + 6) % 12 - 6).argmin(axis=1)] - 1
        like[np.array(months_without_bats, dtype=int) - 1] = -1
        self._season = weather[self.model.rows] & np.isin(day, day[heard])
        self._years, self._years_heard = (
            max(len(np.unique(self.model.night[rows])) / len(np.unique(day[rows])), 1) for rows in (self._season, heard)
        )
        self._safe = accounts.farm.safe_without_rule[self.model.rows]
        self._by_day = listened & ~bat_hours(conditions)
        self._cells = Cells(accounts, self.model, weather, self._season, like)

    def fit(self, counts: Floats | Mapping[str, Floats], rng: np.random.Generator, at_risk: bool = False) -> "Forecast":
        """Learn from the contacts in each row, or from those of each group of species, every one of which is to meet
        the target. With `at_risk`, the target leaves out the contacts that need no rule.
        """
        groups = counts if isinstance(counts, Mapping) else {ALL: counts}
        weather = other_years(self.model, self._season, self._years, rng)
        activities, seasons, safe = {}, [], self.accounts.farm.safe_without_rule
        for name, contacts in groups.items():
            activities[name] = self.model.fit(contacts, self.listened)
            calm, windy = (contacts[self._by_day & rows].sum() / self._years_heard for rows in (safe, ~safe))
            seasons.append(Seasons(activities[name], self._season, weather, self._years, (calm, windy), rng))
        evidence = min(int(np.count_nonzero(contacts[self.listened])) for contacts in groups.values())
        return Forecast(self, activities, seasons, at_risk, evidence)


class Forecast:
    """The fitted bats of each group, their simulated seasons, and the plans that follow."""

    def __init__(
        self, planner: Planner, activities: dict[str, Activity], seasons: list[Seasons], at_risk: bool, evidence: int
    ) -> None:
        self.planner, self.activities, self.at_risk = planner, activities, at_risk
        self._seasons, self._evidence = seasons, evidence
        self._ladders: dict[tuple[str, bytes], list[tuple[Ladder, list[Tally]]]] = {}

    def promise(self, target_pct: float, confidence_pct: float, form: str = "bands") -> Promise:
        """The cheapest table, within the limits, that meets the target in `confidence_pct` of the seasons.

        `form` is "bands" of temperature, or "probat": one table above one temperature, with a slot for dusk.
        """
        require("protection_target_pct", target_pct, above=0, at_most=100)
        require("confidence_pct", confidence_pct, at_least=50, below=100)
        require_choice("plan_form", form, FORMS)
        goal_pct = min(target_pct, self._most_pct(confidence_pct))
        weights, tried = np.full(len(self.activities), 1 / len(self.activities)), []
        for _ in range(_BALANCING_ROUNDS if len(weights) > 1 else 1):
            for ladder, tallies in self._candidates(form, weights):
                tried.append(self._lowest(ladder, tallies, goal_pct, confidence_pct))
            bound, _, ladder, rung, seasons_pct = min(tried, key=lambda found: (-min(found[0], goal_pct), found[1]))
            if bound < 0:
                raise InputError(
                    "No table keeps within max_added_transitions_pct and max_added_fatigue_pct. Ease them."
                )
            # The group that is least safe gets more weight, so that no group is protected far beyond the target.
            weights = weights * (100.01 - np.percentile(seasons_pct, 100 - confidence_pct, axis=1)) ** 1.5
            weights = np.maximum(weights / weights.sum(), 0.01)
        name = f"Plan for {target_pct:g}%, with {confidence_pct:g}% confidence"
        return self._promise(ladder, rung, seasons_pct, target_pct, confidence_pct, name, form == "probat")

    def adjusted(
        self, promise: Promise, day: int, contacts_so_far: Sequence[float], protected_so_far: Sequence[float]
    ) -> Promise:
        """The same ladder's table for the rest of a season, from a `day` of the year, given each group's counts so far.

        The threshold eases when the season runs ahead of the target and tightens when it runs behind, but never so
        far that the table would cost more than twice, or less than half of, what was promised. Easing takes
        more confidence than the promise did, since a season offers many chances to spend its margin too soon.
        """
        ladder, planner = promise._ladder, self.planner
        days = planner.model.values["day"].to_numpy()
        expected = sum(each.expected * planner._season for each in self.activities.values())
        quietest = np.angle(expected @ np.exp(2j * np.pi * days / 366)) * 183 / np.pi + 183  # where a season begins
        ahead = (days - quietest) % 366 >= (day - quietest) % 366
        tallies = [each.tally(ladder.entry, planner._safe, self.at_risk, ahead) for each in self._seasons]
        cost = np.maximum.accumulate(ladder.added_pct[COST])
        near = (cost >= promise.cost_pct / 2) & (cost <= 2 * promise.cost_pct) | (np.arange(NEVER) == promise._rung)
        so_far = list(zip(contacts_so_far, protected_so_far, strict=True))
        goal = promise.target_pct, promise.confidence_pct
        surer_pct = 100 - (100 - promise.confidence_pct) * _RISK_WHEN_EASING
        eased = self._lowest(ladder, tallies, promise.target_pct, surer_pct, so_far, near)[3]
        near &= np.arange(NEVER) >= min(eased, promise._rung)
        _, _, _, rung, seasons_pct = self._lowest(ladder, tallies, *goal, so_far, near)
        with_dusk = bool(promise.rule.dusk_fraction)
        return self._promise(ladder, rung, seasons_pct, *goal, f"{promise.rule.name}, adjusted", with_dusk)

    def _most_pct(self, confidence_pct: float) -> float:
        """What so many active intervals could show even if all were protected: the exact binomial bound."""
        return float(100 * (1 - confidence_pct / 100) ** (1 / self._evidence))

    def _candidates(self, form: str, weights: Floats) -> list[tuple[Ladder, list[Tally]]]:
        if (key := (form, weights.tobytes())) not in self._ladders:
            planner, activities = self.planner, list(self.activities.values())
            cells, edges_c = planner._cells, planner._cells.band_edges(activities)
            hystereses_ms = _HYSTERESES_MS + (_HYSTERESES_UNDER_LIMITS_MS if planner.accounts.limits else ())
            shapes = [(edges_c, True)]
            if form == "probat" and edges_c.size:
                shapes = [(np.array([limit]), False) for limit in edges_c[0] + np.array([-8, -3, -1, 0, 1, 2])]
            self._ladders[key] = [
                (ladder, [each.tally(ladder.entry, planner._safe, self.at_risk) for each in self._seasons])
                for edges, cold_stops in shapes
                for ladder in cells.ladders(activities, weights, edges, hystereses_ms, cold_stops)
            ]
        return self._ladders[key]

    def _lowest(
        self,
        ladder: Ladder,
        tallies: Sequence[Tally],
        target_pct: float,
        confidence_pct: float,
        so_far: Sequence[tuple[float, float]] = (),
        among: Bools | None = None,
    ) -> tuple[float, float, Ladder, int, Floats]:
        """The lowest allowed rung that keeps the promise, or else the highest: its bound, its cost as ladders are
        compared, and its seasons.
        """
        allowed = np.ones(NEVER, dtype=bool) if among is None else among.copy()
        for name, limit in self.planner.accounts.limits.items():
            allowed &= ladder.added_pct[name] <= limit + 1e-9
        rungs: Ints = np.flatnonzero(allowed)
        starts = so_far or [(0, 0)] * len(tallies)

        def seasons_pct(rung: int) -> Floats:
            return np.array([tally.protection_pct(rung, *start) for tally, start in zip(tallies, starts, strict=True)])

        place = bisect_left(rungs, True, key=lambda rung: _bound(seasons_pct(rung), confidence_pct) >= target_pct)
        rung = int(rungs[min(place, len(rungs) - 1)]) if rungs.size else 0
        bound = _bound(found := seasons_pct(rung), confidence_pct) if rungs.size else -1
        cost = float(ladder.added_pct[COST][rung])
        return bound, cost + abs(cost) * _NOISE_IN_COST * (not ladder.hysteresis_ms), ladder, rung, found

    def _promise(
        self, ladder: Ladder, rung: int, seasons_pct: Floats, target: float, confidence: float, name: str, dusk: bool
    ) -> Promise:
        seasons = pd.DataFrame(seasons_pct.T, columns=list(self.activities))
        cost_pct = float(ladder.added_pct[COST][rung])
        rule = ladder.rule(rung, name, dusk)
        return Promise(rule, target, confidence, seasons, cost_pct, ladder, rung, self._most_pct(confidence))


def _bound(seasons_pct: Floats, confidence_pct: float) -> float:
    return float(np.percentile(seasons_pct.min(axis=0), 100 - confidence_pct))
