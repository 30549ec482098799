import numpy as np
import pandas as pd
import pytest
from sklearn.neural_network import MLPRegressor

from windcurtail.checks import InputError
from windcurtail.losses._network import network_prediction
from windcurtail.losses.regression import (
    MODELS,
    PROFILES,
    Protocol,
    network_estimate_kw,
    predict_kw,
    run_trial,
    withhold,
)

QUICK = PROFILES["quick"]


@pytest.mark.parametrize("model", MODELS)
def test_a_known_curve_is_learnt(model, curve_c):
    rng = np.random.default_rng(0)
    wind, new = rng.uniform(0, 20, (2000, 1)), np.array([[1.0], [8.5], [16]])
    assert predict_kw(model, wind, curve_c.power_at(wind[:, 0]), new, QUICK, rng) == pytest.approx(
        [0, 1100, 2000], abs=60
    )


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize(("seed", "columns", "rows"), [(0, 1, 40), (1, 4, 500), (2, 9, 2000)])
def test_the_network_is_scikit_learns(seed, columns, rows):
    rng = np.random.default_rng(seed)
    x, new = rng.normal(size=(2, rows, columns))
    y = np.tanh(2 * x[:, 0]) + 0.3 * x[:, -1] ** 2 + rng.normal(0, 0.3, rows)
    theirs = MLPRegressor(hidden_layer_sizes=(10,), solver="lbfgs", max_iter=30, random_state=seed).fit(x, y)
    assert network_prediction(x, y, new, 30, seed) == pytest.approx(theirs.predict(new), abs=1e-6)


def test_the_network_refuses_a_missing_value():
    with pytest.raises(ValueError, match="NaN"):
        predict_kw(
            "network",
            np.array([[1.0], [np.nan], [3]]),
            np.arange(3.0),
            np.ones((1, 1)),
            QUICK,
            np.random.default_rng(0),
        )


def test_a_quarter_is_withheld_as_hours_or_as_whole_weeks():
    hours = pd.date_range("2021-01-01", periods=20 * 168, freq="h", tz="UTC")
    by_hour, by_week = (
        withhold(hours, split, np.random.default_rng(0)).reshape(20, 168) for split in ("hours", "weeks")
    )
    assert by_hour.mean() == by_week.mean() == 0.25
    assert set(by_week.sum(axis=1)) == {0, 168}
    assert by_hour.any(axis=1).all()


def test_a_trial_cannot_see_what_it_withholds(healthy):
    rng = np.random.default_rng(0)
    noise = pd.DataFrame(rng.random((len(healthy), 5)), healthy.index)
    assert abs(run_trial(healthy.assign(label="normal"), noise, "trees", "hours", QUICK, rng)["correlation"]) < 0.12


def test_la_haute_borne_is_predicted_from_era5(measured):
    record, _, features = measured
    trials = [run_trial(record, features, "network", "hours", QUICK, np.random.default_rng(seed)) for seed in range(7)]
    energy_pct, correlation = pd.DataFrame(trials).median()
    assert energy_pct == pytest.approx(100, abs=1)
    assert correlation >= 0.8


def test_rejected_hours_do_not_reach_the_network(measured):
    record, _, features = measured
    spoilt = record.assign(power_kw=record["power_kw"].where(record["label"] == "normal", 1e6))
    first, second = (network_estimate_kw(r, features, QUICK, np.random.default_rng(1)) for r in (record, spoilt))
    np.testing.assert_array_equal(first, second)


def test_a_bad_count_is_named():
    with pytest.raises(InputError, match="networks"):
        Protocol(networks=0)
