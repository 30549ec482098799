"""One real summer of contacts: fit on alternate weeks, and score on the rest."""

from dataclasses import replace

from windcurtail.planning.accounts import Accounts
from windcurtail.planning.designer import Designer
from windcurtail.planning.holdout import count_contacts, split_periods
from windcurtail.planning.recommendation import Target, recommend
from windcurtail.site import Inputs, load_site


def bench_real_bats(bench, outside):
    files = {"wind_file": outside / "bats/meteo.csv", "bat_file": outside / "bats/passive.csv"}
    site = load_site(Inputs(**files, timezone="Europe/Paris", latitude=47, longitude=2))
    accounts, target = Accounts(site.farm), Target(months_without_bats=[1, 2, 3, 4, 5, 9, 10, 11, 12])
    weeks = split_periods(site.farm.conditions, count_contacts(site.farm, site.contacts))
    for name, periods in (("", weeks), (", weeks exchanged", replace(weeks, fit=weeks.holdout, holdout=weeks.fit))):
        advice, designer = recommend(site, accounts, periods, target), Designer(accounts, site.contacts, periods)
        for end in ("low", "high"):
            bench.report(f"Real bats{name}: {end} end", advice.held_out[f"{end}_pct"].item(), unit="%")
        plans = {"method": advice.trial.rule} | {family: designer.plan(family, 90) for family in ("table", "window")}
        for kind, rule in plans.items():
            for what in ("protection", "loss"):
                bench.report(f"Real bats{name}: {kind}, {what}", designer.score(rule)[f"holdout_{what}_pct"], unit="%")
