"""Notebook 10's audit: how its time grows with the farm, and how often it names a mistake that was put in."""

import numpy as np
import pandas as pd

from windcurtail import datasets
from windcurtail.audit import AuditInputs, audit_farm
from windcurtail.audit.demonstration import with_stops
from windcurtail.curtailment.controller import required_stops
from windcurtail.curtailment.rules import Rule
from windcurtail.site import Inputs

SITE = datasets.LA_HAUTE_BORNE
PLACE = {"latitude": SITE.latitude, "longitude": SITE.longitude, "timezone": SITE.timezone}
INPUTS = AuditInputs(site=Inputs(**PLACE), rated_power_kw=SITE.rated_power_kw)
KEYS = {"season": ("04-01", "10-31"), "night_only": True, "max_wind_speed_ms": 6.0, "min_temperature_c": 10.0}
PERMIT = Rule(**KEYS)


def turbine_years():
    return [
        rows.loc[year] for _, rows in datasets.la_haute_borne_scada().groupby("turbine") for year in ("2014", "2015")
    ]


def asks(scada, late_h=0, **changes):
    return required_stops(Rule(**KEYS | changes), scada.shift(-late_h, freq="h"), **PLACE).to_numpy()


def bench_twenty_turbines_against_one(bench):
    year = turbine_years()[0]
    one = with_stops(year, asks(year, late_h=1))
    twenty = pd.concat(one.assign(turbine=f"T{number:02d}") for number in range(20))

    def run(scada):
        audit = audit_farm(INPUTS, [PERMIT], scada)
        return audit.values, audit.violations, audit.unasked_stops, audit.warnings

    one_s, twenty_s = bench.time(lambda: run(one), repeat=3)[0], bench.time(lambda: run(twenty))[0]
    bench.report("audit: one turbine for a year", one_s, unit="s")
    bench.report("audit: time for twenty turbines over one", twenty_s / one_s, at_most=22)


def bench_known_mistakes_in_each_measured_turbine_year(bench):
    rng, rows = np.random.default_rng(0), []
    for year in turbine_years():
        asked, night = asks(year), (year.index - pd.Timedelta(hours=12)).day_of_year
        stops = {
            "obedient": asked,
            "careless": asked & ~np.isin(night, rng.choice(np.unique(night[asked]), 15, replace=False)),
            "clock": asks(year, late_h=(late_h := rng.choice([-1, 1]))),
            "wind": asks(year, max_wind_speed_ms=(wind_ms := rng.choice([5.0, 5.5, 6.5]))),
        }
        farm = {name: with_stops(year, stop).assign(turbine=name) for name, stop in stops.items()}
        audit = audit_farm(INPUTS, [PERMIT], pd.concat(farm.values()))
        table, habits = audit.by("turbine"), {each.name: each.habit for each in audit.turbines}
        known_h = (asked & np.roll(asked, 1) & (farm["careless"]["power_kw"] > 10.25)).sum() / 6
        true_mwh = (year["power_kw"] - farm["obedient"]["power_kw"]).sum() / 6000
        rows.append(
            {
                "false_h": table.loc["obedient", "violation_h"],
                "hours_pct": 100 * (table.loc["careless", "violation_h"] / known_h - 1),
                "energy_pct": 100 * (table.loc["obedient", "realised_lost_mwh"] / true_mwh - 1),
                "clock": habits["clock"].clock_error_minutes == 60 * late_h,
                "wind": [rule.max_wind_speed_ms for rule in habits["wind"].rules] == [wind_ms],
                "false": sum(len(habit.findings) for habit in habits.values()) - 2,
            }
        )
    found = pd.DataFrame(rows)
    bench.report("audit: violations of obedient turbines", found["false_h"].sum(), at_most=0, unit="h")
    bench.report("audit: largest error in hours of violation", found["hours_pct"].abs().max(), at_most=2, unit="%")
    bench.report("audit: lowest error in the rule's energy", found["energy_pct"].min(), at_least=-10, unit="%")
    bench.report("audit: highest error in the rule's energy", found["energy_pct"].max(), at_most=10, unit="%")
    bench.report("audit: clocks an hour off that are named", found["clock"].sum(), at_least=8, unit="of 8")
    bench.report("audit: wrong wind thresholds that are named", found["wind"].sum(), at_least=8, unit="of 8")
    bench.report("audit: mistakes named that were not put in", found["false"].clip(lower=0).sum(), None, 0, "in 32")
