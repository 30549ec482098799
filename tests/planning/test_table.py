from itertools import product

import numpy as np
import pytest

from windcurtail.curtailment.rules import Rule
from windcurtail.planning.accounts import COST, Accounts
from windcurtail.planning.designer import Designer
from windcurtail.planning.grid import Grid
from windcurtail.planning.table import SmoothActivity, TableSearch
from windcurtail.wildlife.bats import BatActivity


def test_each_table_is_the_cheapest_of_all_that_protect_as_much(make_farm):
    farm = make_farm(transitions=False)  # without start-ups, costs add up over cells
    conditions, rng = farm.conditions, np.random.default_rng(0)
    counts = rng.poisson(3 * conditions["is_night"] * np.exp(-conditions["wind_speed_ms"] / 3)).astype(float)
    rows, accounts = np.ones(len(counts), dtype=bool), Accounts(farm)

    def score(rule):
        outcome = farm.evaluate(rule)
        return 100 * counts[outcome.operation.stop[:, 0]].sum() / counts.sum(), accounts.added_pct(outcome, rows)[COST]

    tables = [{"jun": speeds[:2], "jul": speeds[2:]} for speeds in product([0, 5, 7], repeat=4)]
    every = np.array([score(Rule(max_wind_speed_ms=table)) for table in tables])
    grid = Grid(night_parts=2, wind_speeds_ms=[5, 7], temperatures_c=[])
    targets = [40, 55, 70, 80]
    plans = TableSearch(accounts, rows, grid, activity=np.nan_to_num).cheapest(counts, targets)
    for target, (protected, cost) in zip(targets, map(score, plans), strict=True):
        assert protected >= target
        assert cost == pytest.approx(every[every[:, 0] >= protected, 1].min())


def test_tables_meet_their_targets_in_the_chain_at_a_rising_cost(summer):
    targets = [60, 90, 97, 100]
    scores = [summer.score(rule) for rule in summer.cheapest("table", targets)]
    assert all(score["fit_protection_pct"] >= target for score, target in zip(scores, targets, strict=True))
    assert np.all(np.diff([score["fit_loss_pct"] for score in scores]) > 0)


def test_the_smooth_model_recovers_the_generators_rate(summer):
    conditions, rows = summer.farm.conditions, summer.periods.fit
    expected = SmoothActivity(conditions, rows)(summer.counts)
    true, known = BatActivity().visit_rate_per_hour(conditions), rows & conditions["temperature_c"].notna()
    assert expected[rows].sum() == pytest.approx(summer.counts[rows].sum(), rel=0.05)
    assert np.corrcoef(expected[known], true[known])[0, 1] > 0.85 > np.corrcoef(summer.counts[known], true[known])[0, 1]


def test_a_table_keeps_a_limit_that_binds(summer):
    def table(limit):
        designer = Designer(Accounts(summer.farm, max_added_transitions_pct=limit), summer.contacts, summer.periods)
        return designer.score(designer.plan("table", 85))

    free = table(1000)
    limited = table(limit := 0.6 * free["fit_transitions_pct"])
    assert limited["fit_transitions_pct"] <= limit + 1e-9
    assert limited["fit_protection_pct"] >= 85
    assert limited["fit_loss_pct"] > free["fit_loss_pct"]


def test_bats_that_the_envelope_protects_take_no_stop(summer):
    calm = summer.farm.outside_envelope & summer.farm.conditions["is_night"].to_numpy()
    (rule,) = summer.table.cheapest(calm.astype(float), [50])
    assert summer.farm.evaluate(rule).totals()["lost_mwh"] == 0
