"""The promise in other weather and on other bats: fit on one year of a reanalysis, and score on the other seven."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest

from windcurtail import datasets
from windcurtail.curtailment.farm import Farm
from windcurtail.planning.accounts import Accounts
from windcurtail.planning.holdout import count_contacts
from windcurtail.planning.promise import Planner
from windcurtail.planning.trials import KINDS
from windcurtail.site import Inputs, load_site
from windcurtail.wildlife.bats import simulate_contacts
from windcurtail.wildlife.migrants import POPULATIONS

YEARS = range(2008, 2016)
SEEDS, RANDOM_SITES = 12, 480
EITHER = {
    "wind_softness_ms": (0.4, 1.2),
    "temperature_softness_c": (1, 2.5),
    "left_after_each_ms": (0.75, 1),
    "night_to_night_cv": (0.7, 1.4),
    "contacts_per_visit": (3, 10),
    "minutes_between_contacts": (0.2, 3),
}
HABITS = ("peak_day", "season_width_days", "half_wind_speed_ms", "half_temperature_c")
COMMONEST = dict(zip(HABITS, [(185, 225), (25, 50), (4, 8), (12, 19)], strict=True))
OTHERS = dict(zip(HABITS, [(120, 275), (10, 35), (4.5, 10), (8, 17)], strict=True))


class Years:
    """Eight years of a reanalysis, scaled to the site's mean wind."""

    def __init__(self, source):
        site, weather = load_site(Inputs()), datasets.la_haute_borne_reanalysis(source).loc[:"2015-12-31 22:00"]
        weather["wind_speed_ms"] *= site.farm.conditions["wind_speed_ms"].mean() / weather["wind_speed_ms"].mean()
        place = {"latitude": site.position[0], "longitude": site.position[1], "timezone": site.timezone}
        self.farm = Farm(weather, site.farm.curve, **place)
        self.nights, accounts = self.farm.conditions.query("is_night"), Accounts(self.farm)
        self.planners = {year: Planner(accounts, (self.farm.conditions["year"] == year).to_numpy()) for year in YEARS}

    def kept_pct(self, fitted_on, contacts, rng):
        rule = self.planners[fitted_on].fit(count_contacts(self.farm, contacts), rng).promise(90, 90).rule
        protection_pct = self.farm.evaluate(rule, contacts).by("year")["protection_pct"].drop(fitted_on)
        return 100 * (protection_pct >= 90).mean()


@pytest.fixture(scope="module")
def reanalyses():
    return [Years(source) for source in ("era5", "merra2")]


def random_bats(nights, count, rng):
    """So many populations, each with habits of its own, that make 150 to 1,200 visits a year between them."""
    visits = len(YEARS) * np.exp(rng.uniform(np.log(150), np.log(1200))) * rng.dirichlet([4, 2, 1][:count])
    parts = []
    for number, wanted in enumerate(visits):
        form = POPULATIONS[rng.choice(list(POPULATIONS)) if number else "resident"]
        habits = {name: rng.uniform(*ends) for name, ends in (EITHER | (OTHERS if number else COMMONEST)).items()}
        bats = replace(form, visits_per_hour=1, **habits)
        bats = replace(bats, visits_per_hour=wanted / bats.visit_rate_per_hour(nights).sum())
        parts.append(simulate_contacts(nights, rng, bats))
    return pd.concat(parts).sort_index()


def bench_the_three_kinds(bench, reanalyses):
    for kind, draw in KINDS.items():
        kept = []
        for number, (years, fitted_on, _) in enumerate(product(reanalyses, YEARS, range(SEEDS))):
            rng = np.random.default_rng([number, 1])
            kept.append(years.kept_pct(fitted_on, draw(years.nights, rng), rng))
        bench.report(f"{kind}, 56 pairs of years: promise kept", np.mean(kept), at_least=83, unit="%")


def bench_random_bats(bench, reanalyses):
    cases, kept = list(product((1, 2, 3), reanalyses, YEARS)), {1: [], 2: [], 3: []}
    for number in range(RANDOM_SITES):
        (count, years, fitted_on), rng = cases[number % len(cases)], np.random.default_rng([number, 2])
        kept[count].append(years.kept_pct(fitted_on, random_bats(years.nights, count, rng), rng))
    for count, found in kept.items():
        bench.report(f"{count} random populations: promise kept", np.mean(found), at_least=83, unit="%")
    every = np.concatenate(list(kept.values()))
    bench.report("Random bats: promise kept", every.mean(), at_least=88, unit="%")
    bench.report("Random bats: plans that keep it in under half of the years", 100 * (every < 50).mean(), unit="%")
