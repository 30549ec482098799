"""Simulated seasons of bats that carry the fitted model's own uncertainty.

Each season draws a model that the data allow, months that are windier, calmer, warmer or colder than the record's, the
luck of each night, and the bursts. A plan's promise is the protection that it reaches in most of them.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from windcurtail.checks import Bools, Floats
from windcurtail.planning.activity import Activity, ActivityModel
from windcurtail.planning.grid import Ints
from windcurtail.planning.ladder import NEVER

MODELS = 500
_SEASONS_PER_MODEL = 8  # they differ in their bursts, which are cheap to draw
_ROWS_SAMPLED = 3000
# No real bats have just the model's form. This is the standard deviation of the logarithm of a factor on the contacts
# that a plan misses. Without it, bats of another form kept the promise in only four seasons of five.
_ERROR_OF_FORM = 0.2
# How a summer month's nights differ between years: standard deviations of ERA5 and MERRA-2 at La Haute Borne, 2008-15.
WIND_BETWEEN_YEARS_PCT, TEMPERATURE_BETWEEN_YEARS_C = 8.0, 1.2


def other_years(model: ActivityModel, season: Bools, years: float, rng: np.random.Generator) -> Floats:
    """A weight for each night (rows) in each simulated season (columns), which shifts its mean wind and temperature.

    A windy month is the record's with more of its windy nights and fewer of its calm ones. Each month shifts on its
    own, as in the reanalyses, about its usual weather. That is itself uncertain, as the record is only so many `years`.
    """
    nights = model.values[season].groupby(model.night[season]).mean()
    month = pd.factorize(nights["day"] // 30.5)[0]
    months = nights.groupby(month).mean()
    to_usual = _to_usual(months["day"].to_numpy(), np.bincount(month), years)
    usual = {"wind_speed_ms": WIND_BETWEEN_YEARS_PCT / 100 * nights["wind_speed_ms"].mean()}
    usual |= {"temperature_c": TEMPERATURE_BETWEEN_YEARS_C} if "temperature_c" in nights else {}
    tilt = np.zeros((len(nights), MODELS))
    for name, size in usual.items():
        recorded = months[[name]].to_numpy()
        departure = nights[[name]].to_numpy() - recorded[month]
        spread = max(float(np.sqrt((departure**2).mean())), 2 * size)
        last_time, next_time = rng.normal(0, size, (2, len(months), MODELS))
        shifts = to_usual @ (recorded + last_time / np.sqrt(years)) + next_time - recorded
        tilt += departure.clip(-2.5 * spread, 2.5 * spread) * (shifts / spread**2).clip(-3 / spread, 3 / spread)[month]
    tilted = pd.DataFrame(np.exp(tilt), nights.index)
    weights = tilted / tilted.groupby(month).transform("mean")
    return weights.reindex(range(model.night.max() + 1), fill_value=0).to_numpy()


def _to_usual(days: Floats, nights: Ints, years: float) -> Floats:
    """The matrix that turns the means of the record's months, on these days of the year, into their usual values.

    One year's September says less about the next than a sine wave through all its months does. The more years a record
    has, the more its months speak for themselves.
    """
    angle, weight = 2 * np.pi * days / 366, np.sqrt(nights)
    wave = np.column_stack([np.ones_like(angle), np.sin(angle), np.cos(angle)])
    smoothed = wave @ np.linalg.pinv(wave * weight[:, None]) * weight
    return smoothed / years + np.eye(len(days)) * (1 - 1 / years)


@dataclass(frozen=True, eq=False)
class Tally:
    """For each model (columns), the mean and variance of the contacts that each rung (rows) protects and misses."""

    protected: tuple[Floats, Floats]
    missed: tuple[Floats, Floats]
    seed: int

    def protection_pct(self, rung: int, contacts_so_far: float = 0, protected_so_far: float = 0) -> Floats:
        """The protection in each season. A sum of bursts is drawn as a gamma variable with its mean and variance."""
        rng = np.random.default_rng(self.seed)
        protected, missed = (
            rng.gamma(mean[rung] ** 2 / variance[rung], variance[rung] / mean[rung], (_SEASONS_PER_MODEL, MODELS))
            for mean, variance in (self.protected, self.missed)
        )
        return 100 * ((protected_so_far + protected) / (contacts_so_far + protected + missed + 1e-9)).ravel()


class Seasons:
    """Seasons of one group of bats, over the model's rows that `season` flags.

    `weather` comes from `other_years`, and the season's rows cover so many `years`.
    `by_day` counts the contacts of one season outside the model's hours: those that need no rule, and the others.
    """

    def __init__(
        self,
        activity: Activity,
        season: Bools,
        weather: Floats,
        years: float,
        by_day: tuple[float, float],
        rng: np.random.Generator,
    ) -> None:
        # An even sample of rows, denser where there are more bats, stands for them all.
        density = np.sqrt(activity.expected) * season
        chance = np.minimum(density * _ROWS_SAMPLED / density.sum(), 1)
        self.rows = np.flatnonzero(np.diff(np.floor(chance.cumsum() + 0.5), prepend=0))
        nights, night = np.unique(activity.model.night[self.rows], return_inverse=True)
        variance = activity.night_variance
        luck = rng.gamma(1 / (variance * years), variance, (len(nights), MODELS)) * weather[nights]
        self._contacts = activity.draw(self.rows, MODELS, rng) * luck.astype(np.float32)[night]
        self._contacts /= chance[self.rows, None]
        self._burst = activity.variance_per_contact[self.rows]
        # Half a contact more than was heard by day: no record shows that none ever comes then.
        self._day_burst = float(np.quantile(self._burst, 0.1))
        self._by_day = [rng.gamma((count + 0.5) / self._day_burst, self._day_burst, MODELS) for count in by_day]
        self._error = rng.lognormal(0, _ERROR_OF_FORM, MODELS)
        self._seed = int(rng.integers(2**32))

    def tally(self, entry: Ints, safe: Bools, at_risk: bool, ahead: Bools | None = None) -> Tally:
        """Sum the seasons for a ladder. `safe` rows need no rule, and count only if the target is not `at_risk`.

        With `ahead`, only those of the model's rows are still to come.
        """
        weight = np.ones(len(self.rows)) if ahead is None else ahead[self.rows] * 1.0
        to_come = np.average(weight, weights=self._contacts.mean(axis=1))
        place = (np.where(safe, 0, entry + 1)[self.rows], np.arange(len(self.rows)))
        moments = []
        for by_row, by_day in ((weight, to_come), (weight * self._burst, to_come * self._day_burst)):
            sums = (csr_array((by_row.astype(np.float32), place), (NEVER + 2, len(weight))) @ self._contacts) + 1e-12
            sums = sums.astype(float)
            sums[0] = 1e-12 if at_risk else sums[0] + by_day * self._by_day[0]
            sums[-1] += by_day * self._by_day[1]
            moments.append((sums.cumsum(axis=0)[1:-1], sums[::-1].cumsum(axis=0)[::-1][2:] * self._error))
        (protected, missed), (protected_variance, missed_variance) = moments
        return Tally((protected, protected_variance), (missed, missed_variance), self._seed)
