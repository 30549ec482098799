from dataclasses import replace

import numpy as np
import pytest

from windcurtail import datasets, readers
from windcurtail.checks import InputError
from windcurtail.curtailment.rule_files import rule_from_toml, rule_to_toml
from windcurtail.curtailment.rules import MONTHS
from windcurtail.planning.accounts import Accounts
from windcurtail.planning.activity import ActivityModel
from windcurtail.planning.grid import latched
from windcurtail.planning.holdout import count_contacts
from windcurtail.planning.promise import ALL, Planner
from windcurtail.planning.seasons import _to_usual, other_years
from windcurtail.wildlife.bats import RELEASED_BATS, BatActivity, simulate_contacts


def forecast_of(accounts, counts, listened=None, at_risk=False, **options):
    everywhere = np.ones(len(accounts.farm.conditions), dtype=bool)
    planner = Planner(accounts, everywhere if listened is None else listened, everywhere, **options)
    return planner.fit(counts, np.random.default_rng(0), at_risk)


def bats(farm, seed=0, activity=RELEASED_BATS):
    return count_contacts(farm, simulate_contacts(farm.conditions, np.random.default_rng(seed), activity))


def protected_pct(farm, rule, counts):
    return 100 * counts @ (farm.evaluate(rule).requested[:, 0] | farm.safe_without_rule) / counts.sum()


@pytest.fixture(scope="module")
def forecast(summer):
    return forecast_of(summer.accounts, summer.counts)


def test_the_latch_equals_a_loop():
    rng = np.random.default_rng(0)
    begin = rng.integers(9, size=(500, 3))
    keep = begin - rng.integers(9, size=begin.shape)
    levels = [begin[0]]
    for high, low in zip(begin[1:], keep[1:], strict=True):
        levels.append(np.minimum(high, np.maximum(levels[-1], low)))
    assert (latched(begin, keep) == levels).all()


CASES = {
    "limits and prices": {},
    "hourly": {"step": "1h"},
    "no temperature": {"drop": ["temperature_c"]},
    "unfeathered": {"feathered": False},
    "across New Year": {"start": "2020-11-20", "latitude": -35},
}


@pytest.mark.parametrize("case", CASES)
def test_every_rung_is_priced_as_its_rule_file_runs(make_farm, case):
    farm, rng = make_farm(**{"start": "2021-06-10", "days": 60} | CASES[case]), np.random.default_rng(1)
    dark = farm.conditions["night_fraction"].between(-0.15, 1).to_numpy()
    counts = rng.poisson(dark * np.exp(-farm.conditions["wind_speed_ms"].to_numpy() / 2)).astype(float)
    options = (rng.normal(50, 40, len(counts)), 1000) if case == "limits and prices" else ()
    accounts = Accounts(farm, *options)
    forecast = forecast_of(accounts, counts)
    ladders = [ladder for form in ("bands", "probat") for ladder, _ in forecast._candidates(form, np.ones(1))[:3]]
    for ladder, rung in zip(ladders, rng.integers(60, 130, len(ladders)), strict=True):
        outcome = farm.evaluate(rule_from_toml(rule_to_toml(ladder.rule(rung))))
        assert (outcome.requested[forecast.planner.model.rows, 0] == (ladder.entry <= rung)).all()
        assert outcome.requested.sum() == (ladder.entry <= rung).sum() > 0
        for name, added in accounts.added_pct(outcome, dark | True).items():
            assert ladder.added_pct[name][rung] == pytest.approx(added)


def test_the_model_finds_the_bursts_and_the_busy_nights(summer):
    conditions = summer.farm.conditions
    model, everywhere = ActivityModel(conditions), np.ones(len(conditions), dtype=bool)
    lone = BatActivity(visits_per_hour=2, contacts_per_visit=1, night_to_night_cv=0.01)
    steady, bursty = (model.fit(bats(summer.farm, 0, kind), everywhere) for kind in (lone, BatActivity()))
    assert np.average(steady.variance_per_contact, weights=steady.expected) < 2
    assert np.average(bursty.variance_per_contact, weights=bursty.expected) == pytest.approx(2 * 14 - 1, rel=0.4)
    assert steady.night_variance < 0.3 < bursty.night_variance


def errors_between_years(hourly):
    """How far one year's monthly means, as they are and smoothed, lie from those of every other year."""
    means = hourly.groupby([hourly.index.year, hourly.index.month]).mean().unstack().dropna().to_numpy()
    smoothed = means @ _to_usual(30.5 * np.arange(0.5, 12), np.full(12, 30), years=1).T
    others = ~np.eye(len(means), dtype=bool)
    return [np.sqrt(((guess[:, None] - means)[others] ** 2).mean()) for guess in (means, smoothed)]


@pytest.mark.parametrize("column", ["wind_speed_ms", "temperature_c"])
def test_smoothed_months_foretell_another_year_better(column):
    as_recorded, smoothed = errors_between_years(datasets.la_haute_borne_reanalysis("era5").loc[:"2015", column])
    assert smoothed < 0.9 * as_recorded


def test_they_do_at_a_buoy_too(outside):
    wind = readers.read_wind(outside / "ndbc/44013_wind_1987_2011.csv.gz").frame["wind_speed_ms"].dropna()
    as_recorded, smoothed = errors_between_years(wind)
    assert smoothed < 0.9 * as_recorded


def test_simulated_seasons_make_an_unusually_calm_month_windier(make_farm):
    conditions = make_farm(start="2021-01-01", days=365, step="1h").conditions
    calm = conditions.assign(wind_speed_ms=conditions["wind_speed_ms"] - 1.0 * (conditions["month"] == 9))
    shifts = []
    for model in map(ActivityModel, (conditions, calm)):
        weights = other_years(model, np.ones(len(model.rows), dtype=bool), 1, np.random.default_rng(0))[model.night]
        september = model.values["day"].between(245, 272).to_numpy()
        wind = model.values["wind_speed_ms"].to_numpy()[september]
        shifts.append(np.average(wind, weights=weights[september].mean(axis=1)) - wind.mean())
    assert 0.4 < shifts[1] - shifts[0] < 1


def test_the_promise_comes_true_on_new_bats(summer):
    farm, everywhere = summer.farm, np.ones(len(summer.counts), dtype=bool)
    planner, draws = Planner(summer.accounts, everywhere), [bats(farm, seed) for seed in range(100, 130)]
    kept = {50: [], 90: []}
    for seed in range(6):
        forecast = planner.fit(bats(farm, seed), np.random.default_rng(seed))
        for confidence, found in kept.items():
            stopped = farm.evaluate(forecast.promise(85, confidence).rule).operation.stop[:, 0]
            found += [new @ stopped / new.sum() >= 0.85 for new in draws]
    assert np.mean(kept[90]) >= 0.88
    assert 0.3 < np.mean(kept[50]) < 0.85


def test_more_is_dearer(summer, forecast):
    usual = forecast.promise(85, 80)
    at_risk = forecast_of(summer.accounts, summer.counts, at_risk=True).promise(85, 80)
    for stricter in (forecast.promise(92, 80), forecast.promise(85, 97), at_risk):
        assert stricter.is_kept and stricter.cost_pct > usual.cost_pct
    assert not forecast.promise(100, 90).is_kept


def test_the_probat_form_is_one_table_of_eleven_slots(forecast):
    rule = forecast.promise(85, 80, "probat").rule
    assert (rule.also, rule.dusk_fraction) == ((), 0.15)
    assert {len(speeds) for speeds in rule.max_wind_speed_ms.values()} == {11}


def test_a_limit_on_transitions_holds_in_the_chain(summer, forecast):
    def added_pct(promise):
        totals = summer.farm.evaluate(promise.rule).totals()
        return 100 * totals["added_transitions"] / (totals["transitions"] - totals["added_transitions"])

    limit = 0.7 * added_pct(forecast.promise(85, 80))
    limited = forecast_of(Accounts(summer.farm, max_added_transitions_pct=limit), summer.counts).promise(85, 80)
    assert limited.is_kept and added_pct(limited) <= limit


def test_a_rare_group_that_minds_the_wind_less_gets_its_own_protection(summer):
    farm, hardy = summer.farm, replace(RELEASED_BATS, visits_per_hour=0.6, half_wind_speed_ms=8)
    groups = {"common": summer.counts, "hardy": bats(farm, 1, hardy)}
    pooled, each = (forecast_of(summer.accounts, counts).promise(85, 80) for counts in (sum(groups.values()), groups))
    expected = hardy.visit_rate_per_hour(farm.conditions)
    assert protected_pct(farm, pooled.rule, expected) < 85 < protected_pct(farm, each.rule, expected)
    assert list(each.seasons_pct) == ["common", "hardy"]


def test_a_month_without_a_detector_is_not_taken_as_free_of_bats(summer):
    month = summer.farm.conditions["month"].to_numpy()
    counts = summer.counts * (month != 8)
    deaf = forecast_of(summer.accounts, counts, month != 8, months_without_bats=[12, 1])
    assert deaf.planner.unknown_months == [2, 3, 4, 5, 8, 10, 11]
    rule = deaf.promise(85, 80).rule
    speeds = rule.clauses[-1].max_wind_speed_ms
    assert speeds["aug"] == speeds["jul"] and set(speeds) == set(MONTHS) - {"dec", "jan"}
    silent = forecast_of(summer.accounts, counts).promise(85, 80).rule
    august = summer.counts * (month == 8)
    assert protected_pct(summer.farm, silent, august) < protected_pct(summer.farm, rule, august)


def test_the_threshold_follows_the_season_so_far(forecast):
    promise, contacts = forecast.promise(85, 80), forecast.activities[ALL].expected.sum() / 2
    ahead, behind = (forecast.adjusted(promise, 205, [contacts], [share * contacts]) for share in (0.97, 0.82))
    assert promise.cost_pct / 2 <= ahead.cost_pct < promise.cost_pct < behind.cost_pct <= 2 * promise.cost_pct
    assert forecast.adjusted(promise, 100, [0], [0]).rule == promise.rule
    assert not forecast.adjusted(promise, 245, [2 * contacts], [contacts]).is_kept


def test_a_record_that_can_show_nothing_is_refused(summer):
    conditions = summer.farm.conditions
    with pytest.raises(InputError, match="No month has 5 nights"):
        forecast_of(summer.accounts, summer.counts, (conditions["day"] < 3).to_numpy())
    with pytest.raises(InputError, match="between dusk and sunrise"):
        forecast_of(summer.accounts, 1.0 * (conditions.index.hour == 12))
