import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from windcurtail.checks import InputError
from windcurtail.wind.weibull import Weibull


@given(st.floats(2, 15), st.floats(0.8, 6))
def test_from_mean_has_that_mean(mean, k):
    wind = Weibull.from_mean(mean, k)
    assert stats.weibull_min.mean(k, scale=wind.scale_ms) == pytest.approx(mean)
    assert wind.mean_ms == pytest.approx(mean)


def test_shape_two_is_rayleigh():
    speeds = np.linspace(0, 20, 9)
    assert Weibull.from_mean(7).pdf(speeds) == pytest.approx(stats.rayleigh.pdf(speeds, scale=7 * np.sqrt(2 / np.pi)))


@pytest.mark.parametrize("order", [0, 1, 3])
def test_partial_moments_match_quadrature(order):
    wind = Weibull(8.08, 2.41)
    assert wind.moment_below(order, 6) == pytest.approx(integrate.quad(lambda v: v**order * wind.pdf(v), 0, 6)[0])


def test_fit_recovers_the_parameters_despite_gaps_and_calms():
    speeds = np.append(7 * np.random.default_rng(0).weibull(2.3, 20_000), [np.nan, 0])
    fitted = Weibull.fit(speeds)
    assert (fitted.scale_ms, fitted.k) == pytest.approx((7, 2.3), rel=0.02)


@pytest.mark.parametrize("k", [0.7, 2, 4])
@pytest.mark.parametrize("count", [2, 5, 5000])
def test_fit_is_as_likely_as_scipys(k, count):
    speeds = 7 * np.random.default_rng(0).weibull(k, count)
    ours, theirs = Weibull.fit(speeds), stats.weibull_min.fit(speeds, floc=0)
    assert (ours.k, 0, ours.scale_ms) == pytest.approx(theirs, rel=1e-3)
    assert stats.weibull_min.nnlf((ours.k, 0, ours.scale_ms), speeds) <= stats.weibull_min.nnlf(theirs, speeds) + 1e-9


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Weibull.from_mean(7, 0), "weibull_k must be .* at least 0.1 and at most 50; got 0"),
        (lambda: Weibull.from_mean(-7), "mean_wind_speed_ms must be .* above 0; got -7"),
        (lambda: Weibull.from_mean(np.nan), "mean_wind_speed_ms"),
        (lambda: Weibull.from_mean("7"), "mean_wind_speed_ms"),
        (lambda: Weibull.fit([np.nan, 0]), "two different speeds"),
    ],
)
def test_impossible_input_is_named(build, message):
    with pytest.raises(InputError, match=message):
        build()
