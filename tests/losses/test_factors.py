import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import lfilter

from windcurtail.losses.anomalies import LABELS
from windcurtail.losses.factors import annual_losses, extreme_outage


def labelled(power_kw, labels, start="2021-01-01"):
    hours = pd.date_range(start, periods=len(power_kw), freq="h", tz="UTC")
    return pd.DataFrame({"power_kw": power_kw, "label": pd.Categorical(labels, LABELS)}, hours)


def test_equation_3_by_hand():
    # Of 1,000 hours that should give 10 kW, 100 are unreported, 50 stopped and 100 capped at 6 kW.
    counts = [750, 100, 50, 100]
    record = labelled(np.repeat([10, np.nan, 0, 6], counts), np.repeat(LABELS[:4], counts))
    year = annual_losses(record, np.full(1000, 10.0)).loc[2021]
    expected = {"observed_mwh": 8.1, "estimated_mwh": 10, "loss_factor_pct": 19, "low_pct": 19, "high_pct": 19}
    expected |= {"unavailable_pts": 10, "lower_stacked_pts": 5, "downrating_pts": 4, "if_connection_pct": 9}
    assert year[list(expected)].to_dict() == pytest.approx(expected)


def test_normal_hours_keep_their_own_power_and_a_leap_year_is_whole():
    year = annual_losses(labelled(np.full(8784, 1000.0), ["normal"] * 8784, "2020-01-01"), np.full(8784, 5.0)).loc[2020]
    assert year[["estimated_mwh", "loss_factor_pct", "low_pct", "high_pct"]].tolist() == [8784, 0, 0, 0]


def test_years_are_local_and_a_stub_of_one_is_left_out():
    record = labelled(np.ones(8760), ["normal"] * 8760)
    assert annual_losses(record, np.ones(8760), "America/Chicago")["hours"].to_dict() == {2021: 8754}


def test_a_silent_year_takes_its_neighbours_with_it():
    reports = pd.Series([5, 5, 0, 0, 5, 1, 5], range(2015, 2022))
    assert reports.index[extreme_outage(reports)].tolist() == [2016, 2017, 2018, 2019]
    power = np.repeat([1, 1, np.nan, 1], [8760, 8760, 8760, 8784])
    years = annual_losses(labelled(power, np.where(power == 1, "normal", "unavailable")), np.ones(len(power)))
    assert years["extreme_outage"].tolist() == [False, True, True, True]
    assert years["loss_factor_pct"].tolist() == pytest.approx([0, 0, 100, 0])


@settings(max_examples=15)
@given(st.integers(0, 1000))
def test_causes_add_up_to_the_loss_factor(seed):
    rng = np.random.default_rng(seed)
    labels = rng.choice(LABELS, 900)
    power = np.where(labels == "unavailable", np.nan, rng.uniform(-1, 50, 900))
    years = annual_losses(labelled(power, labels, "2021-12-15"), rng.uniform(0, 60, 900))
    assert len(years) == 2
    np.testing.assert_allclose(years.filter(like="_pts").sum(axis=1), years["loss_factor_pct"])
    assert (years["low_pct"] < years["high_pct"]).all()


def test_the_interval_covers_nine_times_in_ten_when_errors_persist():
    rng = np.random.default_rng(0)
    covered = []
    for _ in range(60):
        true_kw = 50 + lfilter([1], [1, -0.9], rng.normal(0, 5, 5000))
        gap = np.arange(5000) // 200 == 7
        record = labelled(np.where(gap, np.nan, true_kw), np.where(gap, "unavailable", "normal"))
        year = annual_losses(record, np.full(5000, 50.0)).iloc[0]
        covered.append(year["low_pct"] <= 100 * true_kw[gap].sum() / true_kw.sum() <= year["high_pct"])
    assert 0.8 <= np.mean(covered) <= 0.97


def test_a_label_of_the_callers_own_is_a_loss_and_not_a_planned_stop():
    hours = pd.date_range("2021-01-01", periods=1000, freq="h", tz="UTC")
    record = pd.DataFrame({"power_kw": np.repeat([10.0, 0], [900, 100])}, hours)
    record["label"] = np.where(record["power_kw"] > 0, "normal", "gearbox")
    year = annual_losses(record, np.full(1000, 10.0)).loc[2021]
    assert (year["loss_factor_pct"], year["planned_pct"]) == pytest.approx((10, 0))
