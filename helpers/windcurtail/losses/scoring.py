"""The method scored against known truth: on simulated projects, and on outages cut into a measured record."""

from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from windcurtail.losses.anomalies import ANOMALIES, LABELS, label_hours
from windcurtail.losses.curve import FEWEST_GENERATING_HOURS, generating_hours
from windcurtail.losses.diagnosis import diagnose
from windcurtail.losses.factors import annual_losses, loss_factor_pct
from windcurtail.losses.filtering import FILTERS
from windcurtail.losses.fleet import Project, simulate
from windcurtail.losses.reference import predictors
from windcurtail.losses.regression import MODELS, Protocol, network_estimate_kw, run_trial
from windcurtail.losses.weather import Departure
from windcurtail.turbines.curves import PowerCurve

NEVER_NEGATIVE = "literal, no negative power"
_POWERS = ["power_kw", "healthy_kw"]


@dataclass(frozen=True)
class World:
    """What all simulated projects share. The first reference is the one that refills their hours."""

    weather: pd.DataFrame
    departure: Departure
    references: dict[str, pd.DataFrame]


def assess_project(
    project: Project, world: World, protocol: Protocol, also_never_negative: bool = False
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Simulate a project and estimate its losses with each of `FILTERS`, which are shown none of the truth.

    Returns the rows of `annual_losses` with `true_pct` and `error_pts` (none for a filter that keeps too little to
    learn from), and the hours and the true shortfall (in hours at rated power) for each year, true fault and label.
    `also_never_negative` adds rows for the literal filter on a logger that writes zero in place of the power drawn.
    """
    truth = simulate(project, world.weather, world.departure)
    shortfall_kw = (truth["healthy_kw"] - truth["power_kw"].fillna(0)).clip(lower=0)
    truth = truth.assign(year=truth.index.year, shortfall=shortfall_kw / project.curve.rated_power_kw)
    features = predictors(next(iter(world.references.values())), project.hub_height_m)
    cases = dict.fromkeys(FILTERS, truth)
    if also_never_negative:
        cases[NEVER_NEGATIVE] = truth.assign(**{name: np.maximum(truth[name], 0) for name in _POWERS})
    years, hours = [], []
    for name, logged in cases.items():
        record = _labelled(logged[["wind_speed_ms", "power_kw"]], project.curve, name)
        if name in FILTERS:
            hours.append(_tally(truth, record["label"]).assign(project=project.name, filter=name))
        if generating_hours(record, project.curve) < FEWEST_GENERATING_HOURS:
            continue
        rngs = np.random.default_rng([project.seed, 1]).spawn(protocol.fleet_networks)
        predicted_kw = np.median([network_estimate_kw(record, features, protocol, rng) for rng in rngs], axis=0)
        energy = logged.groupby("year")[_POWERS].sum()
        true_pct = loss_factor_pct(energy["power_kw"], energy["healthy_kw"])
        annual = annual_losses(record, predicted_kw).assign(project=project.name, filter=name, true_pct=true_pct)
        years.append(annual.assign(error_pts=annual["loss_factor_pct"] - annual["true_pct"]).reset_index())
    return pd.concat(years or [pd.DataFrame()], ignore_index=True), pd.concat(hours, ignore_index=True)


def _tally(truth: pd.DataFrame, label: pd.Series) -> pd.DataFrame:
    first, shape = truth["year"].min(), (np.ptp(truth["year"]) + 1, len(LABELS), len(LABELS))
    cell = np.ravel_multi_index((truth["year"] - first, truth["fault"].cat.codes, label.cat.codes), shape)
    hours, lost = np.bincount(cell), np.bincount(cell, truth["shortfall"])
    year, fault, found = np.unravel_index(seen := np.flatnonzero(hours), shape)
    kinds = {"fault": pd.Categorical.from_codes(fault, LABELS), "label": pd.Categorical.from_codes(found, LABELS)}
    return pd.DataFrame({"year": first + year, **kinds, "hours": hours[seen], "lost_rated_hours": lost[seen]})


def _labelled(record: pd.DataFrame, curve: PowerCurve, filter_name: str) -> pd.DataFrame:
    if filter_name == "improved":
        return diagnose(record, curve).record
    return label_hours(record, curve, FILTERS["literal"])


def validate_project(project: Project, world: World, protocol: Protocol) -> pd.DataFrame:
    """The paper's trials on one simulated project: a row for each reference, model and trial."""
    record = label_hours(simulate(project, world.weather, world.departure), project.curve, FILTERS["improved"])
    rows = []
    for reference, frame in world.references.items():
        features = predictors(frame, project.hub_height_m)
        for model, trial in product(MODELS, range(protocol.fleet_trials)):
            scores = run_trial(
                record, features, model, "hours", protocol, np.random.default_rng([project.seed, 2, trial])
            )
            rows.append({"turbine": project.name, "reference": reference, "model": model, **scores})
    return pd.DataFrame(rows)


def assess_outage(
    record: pd.DataFrame, features: pd.DataFrame, year: int, month: int, protocol: Protocol, rng: np.random.Generator
) -> pd.Series:
    """Hide one month of a measured record's normal hours, so that its true loss is known, and estimate that loss.

    Returns that year's row of `annual_losses`, with `true_pct` and `error_pts`.
    """
    record = record[record["label"] == "normal"].copy()
    in_year = record.index.year == year
    hidden = in_year & (record.index.month == month)
    true_pct = 100 * record["power_kw"][hidden].sum() / record["power_kw"][in_year].sum()
    record.loc[hidden, ["power_kw", "label"]] = [np.nan, "unavailable"]
    row = annual_losses(record, network_estimate_kw(record, features, protocol, rng)).astype(float).loc[year]
    return pd.concat([row, pd.Series({"true_pct": true_pct, "error_pts": row["loss_factor_pct"] - true_pct})])


def filter_scores(hours: pd.DataFrame) -> pd.DataFrame:
    """For each anomaly kind, and for any of them, how well one filter's labels match the truth, in percent.

    Precision is the share of hours with the label that have the fault, and recall the share of hours with the fault
    that get the label. `energy_caught_pct` is the share of the fault's lost energy in hours that are rejected under
    any label, which is what a loss factor needs; it is empty for a fault that loses none.
    """
    scores = {}
    for name, kinds in {**{kind: [kind] for kind in ANOMALIES}, "any": ANOMALIES}.items():
        has_fault, has_label = hours["fault"].isin(kinds), hours["label"].isin(kinds)
        right, lost = hours["hours"][has_fault & has_label].sum(), hours["lost_rated_hours"] * has_fault
        scores[name] = {
            "precision_pct": _percent(right, hours["hours"][has_label].sum()),
            "recall_pct": _percent(right, hours["hours"][has_fault].sum()),
            "energy_caught_pct": _percent((lost * (hours["label"] != "normal")).sum(), lost.sum()),
        }
    return pd.DataFrame(scores).T.rename_axis("kind")


def _percent(part: float, whole: float) -> float:
    return 100 * part / whole if whole else np.nan
