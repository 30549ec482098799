"""How often "90% confidence" comes true, and what the plan saves. The design was tuned on seeds from 1000 up."""

import numpy as np
import pandas as pd

from windcurtail.curtailment.rules import PETTAS_CASES
from windcurtail.planning.accounts import COST, Accounts
from windcurtail.planning.holdout import count_contacts, split_periods
from windcurtail.planning.ladder import NEVER
from windcurtail.planning.trials import KINDS, trials
from windcurtail.planning.window import WindowSearch
from windcurtail.site import Inputs, load_site
from windcurtail.wildlife.bats import RELEASED_BATS, BatActivity
from windcurtail.wildlife.migrants import POPULATIONS

SEEDS = 100
RELEASED = "Earlier parameters"
# The mean loss of version 0.1's assured table on the same bats and seeds, by the year that it was fitted on.
VERSION_0_1_LOSS_PCT = {"2014": 2.31, "2015": 2.70}
POPULATIONS_OF = dict(zip(KINDS, ([BatActivity()], [RELEASED_BATS], POPULATIONS.values()), strict=True))


class Truth:
    """The generator's own rate in the place of a fitted model: no table of this form can hope to do better."""

    def __init__(self, kind, model):
        self.populations = POPULATIONS_OF[kind]
        self.expected = self.expected_at(model.values)

    def expected_at(self, values):
        night = pd.Timestamp("2013-12-31") + pd.to_timedelta(values["day"], unit="D")
        at = values.assign(night=night, is_night=values["night_fraction"] >= 0)
        rates = (p.visit_rate_per_hour(at) * p.contacts_per_visit + p.stray_rate_per_hour(at) for p in self.populations)
        return sum(rates) + 1e-12


class Rivals:
    """Other ways to run one trial's held-out year."""

    def __init__(self, accounts, held_out):
        self.farm, self.held_out, self.terms = accounts.farm, held_out, accounts.terms(COST, held_out)
        self.windows = [WindowSearch(accounts, ~held_out, hysteresis_ms=each) for each in (0, 0.5, 1)]
        self.true_ladders = {}
        self.accounts, self.day = accounts, self.farm.conditions["night"].dt.day_of_year.to_numpy()

    def scores(self, stop, contacts):
        """Held-out protection and loss, %, of a flag for each row."""
        before, contacts = np.roll(stop, 1), contacts * self.held_out
        loss = self.terms.now @ stop + self.terms.before @ before + self.terms.both @ (stop & before)
        return 100 * contacts @ (stop | self.farm.safe_without_rule) / contacts.sum(), loss

    def stops(self, rule):
        return self.farm.evaluate(rule).requested[:, 0]

    def best_windows(self, trial):
        """The cheapest windows for 90% of the fitting year's contacts: with no hysteresis, and with any."""
        found = [rule for search in self.windows for rule in search.cheapest(trial.counts, [90]) if rule]
        costs = [self.accounts.added_pct(self.farm.evaluate(rule), ~self.held_out)[COST] for rule in found]
        return {"window": found[0], "latching": found[np.argmin(costs)]}

    def true_ladder(self, trial):
        if trial.kind not in self.true_ladders:
            cells, truth = trial.forecast.planner._cells, [Truth(trial.kind, trial.forecast.planner.model)]
            (self.true_ladders[trial.kind],) = cells.ladders(truth, np.ones(1), cells.band_edges(truth), [0.5])
        return self.true_ladders[trial.kind]

    def entry(self, trial, ladder=None):
        """The first rung that stops each row. A test holds that each rung's rule file makes just these stops."""
        entry = np.full(len(self.held_out), NEVER)
        entry[trial.forecast.planner.model.rows] = (ladder or trial.promise._ladder).entry
        return entry

    def matched(self, trial, rival, expected, ladder=None):
        """The held-out losses of a rival, and of the plan at the rung that has the same expected protection."""
        protection, loss = self.scores(self.stops(rival), expected)
        entry, weights = self.entry(trial, ladder), expected * self.held_out
        by_rung = np.bincount(np.where(self.farm.safe_without_rule, 0, entry), weights, NEVER + 1).cumsum()
        place = np.interp(protection, 100 * by_rung / weights.sum(), np.arange(NEVER + 1))
        either = [self.scores(entry <= int(place) + up, expected)[1] for up in (0, 1)]
        return loss, np.interp(place % 1, [0, 1], either)

    def weekly(self, trial):
        """Held-out protection and loss when the threshold is adjusted every week from May to October."""
        entry, contacts = self.entry(trial), trial.counts * self.held_out
        stop = entry <= trial.promise._rung
        for day in range(121, 305, 7):
            past = contacts * (self.day < day)
            so_far = [past.sum()], [past @ (stop | self.farm.safe_without_rule)]
            rung = trial.forecast.adjusted(trial.promise, day, *so_far)._rung
            stop = np.where(self.day < day, stop, entry <= rung)
        return self.scores(stop, trial.counts)


def bench_the_promise(bench):
    site = load_site(Inputs())
    farm, accounts = site.farm, Accounts(site.farm)
    periods = split_periods(farm.conditions, count_contacts(farm, site.contacts))
    rivals = {"2014": Rivals(accounts, periods.holdout), "2015": Rivals(accounts, periods.fit)}
    nights, rng = farm.conditions.query("is_night"), np.random.default_rng(10_000)
    expected = {kind: sum(count_contacts(farm, draw(nights, rng)) for _ in range(150)) for kind, draw in KINDS.items()}
    rows = []
    for trial in trials(accounts, periods, range(SEEDS)):
        row = dict(zip(trial._fields[:5], trial, strict=False))
        other = rivals[trial.fitted_on]
        rules = other.best_windows(trial) | {"static90": PETTAS_CASES["Static90"]}
        for name, rival in rules.items():
            row[name], row[f"against_{name}"] = other.matched(trial, rival, expected[trial.kind])
        _, row["true_rate"] = other.matched(trial, rules["window"], expected[trial.kind], other.true_ladder(trial))
        row["weekly_pct"], row["weekly"] = other.weekly(trial)
        rows.append(row)
    report(bench, pd.DataFrame(rows))


def report(bench, found):
    def saving(rows, ours, theirs):
        return 100 * (1 - rows[ours].mean() / rows[theirs].mean())

    found["kept"] = 100.0 * (found["protection_pct"] >= 90)
    bench.report("Promise: kept, all seasons", found["kept"].mean(), at_least=88, unit="%")
    bench.report("Saving on a window, all seasons", saving(found, "against_window", "window"), at_least=20, unit="%")
    for (kind, year), rows in found.groupby(["kind", "fitted_on"], sort=False):
        name, released = f"{kind}, fitted on {year}", kind == RELEASED
        bench.report(f"{name}: promise kept", rows["kept"].mean(), at_least=83, unit="%")
        bench.report(f"{name}: mean protection", rows["protection_pct"].mean(), unit="%")
        most = VERSION_0_1_LOSS_PCT[year] if released else None
        bench.report(f"{name}: energy lost", rows["loss_pct"].mean(), at_most=most, unit="%")
        bench.report(f"{name}: saving on a window", saving(rows, "against_window", "window"), at_least=20, unit="%")
        bench.report(f"{name}: with the true rate", saving(rows, "true_rate", "window"), unit="%")
        bench.report(f"{name}: on one with hysteresis", saving(rows, "against_latching", "latching"), unit="%")
        on_static90 = saving(rows, "against_static90", "static90")
        bench.report(f"{name}: saving on Static90", on_static90, at_least=15 if released else None, unit="%")
        bench.report(f"{name}: weekly, saving", saving(rows, "weekly", "loss_pct"), unit="%")
        bench.report(f"{name}: weekly, promise kept", 100 * (rows["weekly_pct"] >= 90).mean(), unit="%")
