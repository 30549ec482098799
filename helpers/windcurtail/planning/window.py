"""The cheapest single window of season, part of the night, wind and temperature."""

import math
from collections.abc import Sequence

import numpy as np

from windcurtail.checks import Bools, Floats
from windcurtail.curtailment.controller import in_window
from windcurtail.curtailment.rules import Rule
from windcurtail.planning.accounts import COST, Accounts
from windcurtail.planning.grid import UNITS_PER_PCT, Grid, Ints, StaticSearch


class WindowSearch(StaticSearch):
    """The best window on a grid, start-ups and limits included. It is exact without hysteresis.

    Every window is priced once, here. After that a set of contacts or a target costs little.
    """

    def __init__(self, accounts: Accounts, rows: Bools, grid: Grid | None = None, hysteresis_ms: float = 0) -> None:
        super().__init__(accounts, rows, grid or Grid(), hysteresis_ms)
        conditions, count = self.farm.conditions, len(self.grid.season_starts)
        starts = sorted(int(start.replace("-", "")) for start in self.grid.season_starts)
        self._period = (
            np.searchsorted(starts, 100 * conditions["month"] + conditions["day"], side="right") - 1
        ) % count
        self._in_season = np.array([(np.arange(count) - first) % count < length for first, length in self.grid.spans])
        # The first windows are the single parts of the night and the last adds twilight: they label every interval.
        inside = np.array([in_window(Rule(**keys), conditions) for keys in self.grid.windows])
        label = np.arange(1, self.grid.night_parts + 1) @ inside[: self.grid.night_parts] + inside[-1]
        _, examples, self._part = np.unique(label, return_index=True, return_inverse=True)
        self._in_window = inside[:, examples]

        self._cost_pct = self.added_pct(COST)
        for name, limit in accounts.limits.items():
            self._cost_pct[self.added_pct(name) > limit + 1e-9] = np.inf

    def added_pct(self, name: str) -> Floats:
        """The cost, or a limited quantity, of every window in the order of `Grid.rule`."""
        return self._sums(*self._pairs(self.accounts.terms(name, self.rows))) / UNITS_PER_PCT

    def missed(self, contacts: Floats) -> Floats:
        """The contacts that each window leaves unprotected, given their number in each row."""
        at_stake = self._at_stake(contacts)
        used = np.flatnonzero(at_stake)
        return at_stake.sum() - self._sums(at_stake[used], used, used)

    def cheapest(self, contacts: Floats, targets_pct: Sequence[float]) -> list[Rule | None]:
        """For each target the cheapest window that meets it, or None. Of equals, the shortest season wins."""
        missed, found = self.missed(contacts), []
        for target in targets_pct:
            cost_pct = np.where(missed <= self._may_miss(contacts, target), self._cost_pct, np.inf)
            best = int(cost_pct.argmin())
            found.append(self._with_hysteresis(self.grid.rule(best)) if cost_pct[best] < np.inf else None)
        return found

    def _sums(self, weights: Floats, first: Ints, second: Ints) -> Floats:
        """For every window, the weight of the pairs of rows that it stops both of."""
        period, in_season = _paired(self._period[first], self._period[second], self._in_season)
        part, in_night = _paired(self._part[first], self._part[second], self._in_window)
        periods, parts = in_season.shape[1], in_night.shape[1]
        cells = self._cumulated(period * parts + part, periods * parts, weights, first, second)
        thresholds, windows = math.prod(self.grid.shape[2:]), len(in_night)
        by_window = in_night @ cells.reshape(periods, parts, thresholds)
        return (in_season @ by_window.reshape(periods, windows * thresholds)).ravel()


def _paired(first: Ints, second: Ints, member: Bools) -> tuple[Ints, Floats]:
    """Number the pairs of groups that occur, and say which of them lie wholly inside each row of `member`."""
    groups = member.shape[1]
    pairs, number = np.unique(first * groups + second, return_inverse=True)
    return number, (member[:, pairs // groups] & member[:, pairs % groups]).astype(float)
