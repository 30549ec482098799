"""A smooth model of where bat contacts fall, with its own uncertainty.

Contacts come in bursts, and some nights are far busier than their weather explains. So the model has three parts:

- whether an interval has any contact: splines in the date, the part of the night, the wind and the temperature, whose
  effects multiply. How much bats mind strong wind and cold may change through the year, as when migrants pass;
- a factor for each night, drawn from a gamma distribution and integrated out;
- how many contacts an active interval holds, which may rise with its chance of being active.

The splines' coefficients get a normal distribution by variational Bayes. The usual normal approximation about the best
fit would not do: where no bat was heard, it allows rates that the silence rules out.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.linalg import block_diag, toeplitz
from scipy.optimize import minimize_scalar
from scipy.special import gammaln
from sklearn.linear_model import GammaRegressor
from sklearn.preprocessing import SplineTransformer

from windcurtail.checks import Bools, Floats, InputError

DUSK_FRACTION = 0.15  # of the night's length, before sunset
# For each spline: its knots, and the usual size of a second difference of its coefficients. The data move that size.
_SPLINES = {
    "day": (np.linspace(0, 366, 13), 2.0),
    "night_fraction": (np.linspace(0, 1, 8), 1.0),
    "wind_speed_ms": (np.linspace(1, 12, 9), 1.2),
    "temperature_c": (np.linspace(-4, 32, 13), 1.2),
}
# For each tilt: where harsh weather begins, and the step into it over which seasons usually differ by a factor of e.
# Tilting the mild weather too would let its many contacts vouch for the harsh weather, of which they say nothing.
_TILTS = {"wind_speed_ms": (5.5, 2.0), "temperature_c": (16.0, -4.0)}
_TILT_KNOTS = np.linspace(0, 366, 7)
_WEIGHT_OF_USUAL_SIZE = 4  # in second differences' worth of evidence
_WIDEST_EFFECT = 10  # the standard deviation of a coefficient of which nothing is known
_EMPTY_ROWS_SAMPLED = 5000
_BEND_MEMORY = 0.7  # the correlation of neighbouring second differences: a response that bends goes on bending
_SIZE_RIDGE = 2.0  # holds the slopes of the size near zero when contacts are few
_MOST_DOUBT = 3.0  # doubt alone raises a rate by no more than e to this power
_BURST_S = 3600  # contacts this close together may belong to one burst
_MOST_STEPS = 40


def bat_hours(conditions: pd.DataFrame) -> Bools:
    """The intervals from dusk to sunrise, which the model and its plans cover."""
    return conditions["night_fraction"].between(-DUSK_FRACTION, 1, inclusive="left").to_numpy()


class ActivityModel:
    """The model's form on one weather record. `fit` then takes any contacts on it."""

    def __init__(self, conditions: pd.DataFrame) -> None:
        self.rows = np.flatnonzero(bat_hours(conditions))
        dark = conditions.iloc[self.rows]
        self.night = pd.factorize(dark["night"])[0]
        self.values = dark.assign(day=dark["night"].dt.day_of_year).filter(_SPLINES).dropna(axis="columns", how="all")
        self.values = self.values.fillna(self.values.groupby(dark["month"]).transform("median"))
        self.values = self.values.fillna(self.values.median())
        self._lags = int(_BURST_S // conditions["duration_s"].max())
        if dark.empty:
            raise InputError("The wind record holds no night, so no plan for bats can be fitted to it.")
        terms = _terms(self.values)
        ends = np.cumsum([basis.shape[1] for basis in terms.values()])
        self.columns = {name: slice(end - terms[name].shape[1], end) for name, end in zip(terms, ends, strict=True)}
        self.design = np.hstack(list(terms.values()))
        self._priors = {name: _prior(name) for name in terms}

    def fit(self, counts: Floats, listened: Bools) -> "Activity":
        """Fit to the contacts in each row of the record, over the rows in which a detector `listened`."""
        heard = np.flatnonzero(listened[self.rows])
        contacts, night = counts[self.rows][heard], self.night[heard]
        if np.count_nonzero(contacts) < 2:
            raise InputError(
                "Next to no contact falls between dusk and sunrise. Check timezone, latitude and longitude."
            )
        mean, covariance, shape, clustering = self._fit_presence(heard, contacts > 0)
        log_chance = _log_chance(self.design, mean, covariance)
        size = _Size.fit(log_chance[heard][contacts > 0], contacts[contacts > 0])
        scale = contacts.sum() / (np.exp(log_chance) * size.mean(log_chance))[heard].sum()
        expected = scale * np.exp(log_chance) * size.mean(log_chance)
        per_contact = clustering * size.second_moment * size.mean(log_chance)
        # Busy nights may have fuller intervals too, which only the contacts themselves show.
        found, due, noise = (
            np.bincount(night, x) for x in (contacts, expected[heard], (expected * per_contact)[heard])
        )
        variance = max(1 / shape, ((found - due) ** 2 - noise).sum() / (due**2).sum())
        return Activity(self, mean, covariance, log_chance, size, scale, expected, per_contact, variance)

    def _fit_presence(self, heard: NDArray[np.intp], active: Bools) -> tuple[Floats, Floats, float, float]:
        """The coefficients' mean and covariance, the gamma shape of the nights' factors, and the clustering."""
        # Most rows are empty, so an even sample of those, weighted up, gives much the same fit far sooner.
        empty = np.flatnonzero(~active)
        stride = max(len(empty) // _EMPTY_ROWS_SAMPLED, 1)
        used = np.sort(np.concatenate([np.flatnonzero(active), empty[::stride]]))
        design, found, exposure = self.design[heard[used]], active[used] * 1.0, np.where(active[used], 1.0, stride)
        _, starts, night = np.unique(self.night[heard[used]], return_index=True, return_inverse=True)
        sizes = {name: usual for name, (_, _, usual) in self._priors.items()}
        mean = np.zeros(design.shape[1])
        mean[self.columns["day"]] = np.log(found.sum() / exposure.sum())
        covariance, half_variance, shape, clustering = np.eye(len(mean)), np.zeros(len(used)), 1.0, 1.0
        for step in range(_MOST_STEPS):
            rate = exposure * np.exp(design @ mean + half_variance) / clustering
            nightly, due = np.add.reduceat(found, starts) / clustering, np.add.reduceat(rate, starts)
            if step % 4 == 3:
                shape = _gamma_shape(nightly, due)
            luck = (shape + nightly) / (shape + due)
            weighted = design * rate[:, None]
            by_night = np.add.reduceat(weighted, starts)
            prior = block_diag(*(self._priors[name][0] / size**2 for name, size in sizes.items()))
            prior += np.eye(len(mean)) / _WIDEST_EFFECT**2
            curvature = (weighted.T * luck[night]) @ design - (by_night.T * (luck / (shape + due))) @ by_night
            covariance = np.linalg.inv(curvature + prior)
            change = covariance @ (design.T @ (found / clustering - luck[night] * rate) - prior @ mean)
            mean += change / max(1, np.abs(design @ change).max() / 2)
            moved = _half_variance(design, covariance) - half_variance
            half_variance += np.clip(moved / (2 + half_variance / 2), -1, 1)
            if step >= 3:
                sizes = {name: self._size_of_bends(name, mean, covariance, size) for name, size in sizes.items()}
            if step == 7:
                clustering = self._clustering(heard, active, _log_chance(self.design[heard], mean, covariance))
            if step > 11 and np.average(np.abs(design @ change) + np.abs(moved), weights=rate) < 0.005:
                break
        return mean, covariance, shape, clustering

    def _size_of_bends(self, name: str, mean: Floats, covariance: Floats, size: float) -> float:
        """One step of Fellner and Schall's update of a spline's smoothness, held towards its usual value."""
        columns, (roughness, rank, usual) = self.columns[name], self._priors[name]
        evidence = rank - (roughness * covariance[columns, columns]).sum() / size**2
        squares = mean[columns] @ roughness @ mean[columns] + _WEIGHT_OF_USUAL_SIZE * usual**2
        return float(np.sqrt(squares / (max(evidence, 0) + _WEIGHT_OF_USUAL_SIZE)))

    def _clustering(self, heard: NDArray[np.intp], active: Bools, log_chance: Floats) -> float:
        """How many active intervals count as one piece of evidence: more than one where bursts outlast an interval."""
        night, chance = self.night[heard], np.exp(log_chance)
        luck = (1 + np.bincount(night, active)) / (1 + np.bincount(night, chance))
        surprise = active - np.minimum(luck[night] * chance, 1)
        products = sum(surprise[lag:] @ surprise[:-lag] for lag in range(1, self._lags + 1))
        return float(max(1 + 2 * products / max(surprise @ surprise, 1), 1))


@dataclass(frozen=True, eq=False)
class _Size:
    """The contacts in an active interval: a gamma regression on the logarithm of the chance of being active."""

    knots: Floats
    level: float
    slopes: Floats  # below and above the middle knot
    covariance: Floats
    second_moment: float  # of a size over its mean

    @classmethod
    def fit(cls, log_chance: Floats, contacts: Floats) -> "_Size":
        knots = np.quantile(log_chance, [0.02, 0.3, 1])
        design = _hinges(log_chance, knots)
        model = GammaRegressor(alpha=_SIZE_RIDGE / len(contacts), solver="newton-cholesky").fit(design, contacts)
        second_moment = float(((contacts / model.predict(design)) ** 2).mean())
        centred = design - design.mean(axis=0)
        covariance = max(second_moment - 1, 1e-6) * np.linalg.inv(centred.T @ centred + _SIZE_RIDGE * np.eye(2))
        return cls(knots, model.intercept_, model.coef_, covariance, second_moment)

    def mean(self, log_chance: Floats) -> Floats:
        return np.exp(np.maximum(self.level + _hinges(log_chance, self.knots) @ self.slopes, 0))


@dataclass(frozen=True, eq=False)
class Activity:
    """A fitted `ActivityModel`. Its long arrays have a value for each of the model's `rows`."""

    model: ActivityModel
    mean: Floats
    covariance: Floats
    log_chance: Floats
    size: _Size
    scale: float  # makes the expected contacts add up to those heard
    expected: Floats  # contacts
    variance_per_contact: Floats  # on a night of known luck; 1 if contacts were independent
    night_variance: float  # of a night's factor, whose mean is 1

    def expected_at(self, values: pd.DataFrame) -> Floats:
        """The contacts in an interval with any `day` of the year, `night_fraction`, wind and temperature."""
        design = np.hstack(list(_terms(values[self.model.values.columns]).values()))
        log_chance = _log_chance(design, self.mean, self.covariance)
        return self.scale * np.exp(log_chance) * self.size.mean(log_chance)

    def draw(self, rows: NDArray[np.intp], count: int, rng: np.random.Generator) -> NDArray[np.float32]:
        """Expected contacts in some rows (first axis), under each of `count` models that the data allow."""
        design = self.model.design[rows]
        log_expected = np.log(self.expected[rows] + 1e-30)
        centre = log_expected - _half_variance(design, self.covariance).clip(max=_MOST_DOUBT)
        covariance = block_diag(self.covariance, self.size.covariance)
        errors = np.linalg.cholesky(covariance) @ rng.standard_normal((len(covariance), count))
        terms = np.column_stack([design, _hinges(self.log_chance[rows], self.size.knots), centre])
        drawn = terms.astype(np.float32) @ np.vstack([errors, np.ones(count)]).astype(np.float32)
        return np.exp(np.minimum(drawn, log_expected[:, None].astype(np.float32) + _MOST_DOUBT))


def _terms(values: pd.DataFrame) -> dict[str, Floats]:
    """The columns of the design, term by term. Dusk has a coefficient of its own, since activity jumps at sunset."""
    terms = {name: _splines(values[name], _SPLINES[name][0]) for name in values}
    terms["night_fraction"] = np.column_stack([terms["night_fraction"], values["night_fraction"] < 0])
    through_the_year = _splines(values["day"], _TILT_KNOTS)
    for name in values.columns.intersection(list(_TILTS)):
        (start, step), knots = _TILTS[name], _SPLINES[name][0]
        steps = (values[[name]].to_numpy().clip(*knots[[0, -1]]) - start) / step
        terms[f"tilt {name}"] = through_the_year * np.logaddexp(0, 3 * steps) / 3  # a hinge with a rounded corner
    return terms


def _splines(values: pd.Series, knots: Floats) -> Floats:
    """Quadratic B-splines, which wrap round the year, and otherwise stay level beyond their knots."""
    beyond = "periodic" if values.name == "day" else "constant"
    place, distinct = pd.factorize(values.to_numpy())
    splines = SplineTransformer(degree=2, knots=knots[:, None], extrapolation=beyond).fit(knots[:, None])
    return splines.transform(distinct[:, None])[place]


def _prior(term: str) -> tuple[Floats, int, float]:
    """The matrix that sums the squares of what should be small in a term, how many those are, and their usual size."""
    if term.startswith("tilt "):
        return np.eye(len(_TILT_KNOTS) - 1), len(_TILT_KNOTS) - 1, 1.0
    knots, usual = _SPLINES[term]
    unit = np.eye(len(knots) + (-1 if term == "day" else 1))
    bends = np.roll(unit, 1, 0) - 2 * unit + np.roll(unit, -1, 0) if term == "day" else np.diff(unit, 2, axis=0)
    alike = np.linalg.inv(toeplitz(_BEND_MEMORY ** np.arange(len(bends))))
    return np.pad(bends.T @ alike @ bends, (0, int(term == "night_fraction"))), int(np.linalg.matrix_rank(bends)), usual


def _hinges(log_chance: Floats, knots: Floats) -> Floats:
    return np.column_stack([log_chance.clip(*knots[:2]), log_chance.clip(*knots[1:])]) - knots[1]


def _log_chance(design: Floats, mean: Floats, covariance: Floats) -> Floats:
    """The logarithm of the mean chance of a contact, which is held in check in weather of which nothing is known."""
    return np.minimum(design @ mean + _half_variance(design, covariance).clip(max=_MOST_DOUBT), 0.5)


def _half_variance(design: Floats, covariance: Floats) -> Floats:
    return np.einsum("ij,ij->i", design @ covariance, design) / 2


def _gamma_shape(found: Floats, due: Floats) -> float:
    """The likeliest shape of the nights' factors, whose counts are then negative binomial."""

    def misfit(log_shape: float) -> float:
        shape = np.exp(log_shape)
        terms = gammaln(shape + found) - gammaln(shape) + shape * log_shape - (shape + found) * np.log(shape + due)
        return float(-terms.sum())

    return float(np.exp(minimize_scalar(misfit, bounds=(-2, 3), options={"xatol": 0.02}).x))
