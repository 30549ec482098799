"""Annual loss factors (Sheridan et al. 2026, equation 3), with their causes and their uncertainty."""

from datetime import tzinfo

import numpy as np
import pandas as pd
from scipy.fft import irfft, prev_fast_len, rfft
from scipy.stats import norm

from windcurtail.checks import Bools, Floats
from windcurtail.losses.anomalies import LABELS

CAUSES = tuple(label for label in LABELS if label not in ("normal", "planned"))
INTERVAL = (0.05, 0.95)
SHORTEST_YEAR_H = 7 * 24


def loss_factor_pct(observed: Floats | pd.Series, estimated: Floats | pd.Series) -> Floats | pd.Series:
    """Equation 3: the percentage of the estimated energy that was not observed."""
    return 100 * (1 - observed / estimated)


def extreme_outage(reports: pd.Series) -> pd.Series:
    """True for a year with no reports and for the years on either side, given the number of reports by year."""
    silent = reports.index[reports == 0]
    return pd.Series(reports.index.isin([*silent, *(silent - 1), *(silent + 1)]), reports.index)


def annual_losses(record: pd.DataFrame, predicted_kw: Floats, timezone: str | tzinfo = "UTC") -> pd.DataFrame:
    """A row for each local calendar year of a labelled record, given the regression's power for each of its hours.

    Normal hours keep their observed power, all others take the predicted one, and an unreported hour counts as no
    energy. A record from `diagnose` has its own `expected_kw`, which comes before the prediction. A year with under
    a week of record is left out. The columns:

    - `hours`, `observed_mwh`, `estimated_mwh` and `loss_factor_pct`;
    - `planned_mwh`, `planned_pct`: what planned stops cost, which is not in the loss factor;
    - `low_pct`, `high_pct`: a 90% interval for the error of the refilled energy. Faults that the filter misses are
      not in it;
    - `if_connection_pct`: the loss factor if the turbine ran normally whenever it did not report, or was stuck;
    - `<cause>_pts`: the points of the loss factor that each label accounts for;
    - `extreme_outage`: whether the paper's rule excludes the year.
    """
    place, numbers = pd.factorize(record.index.tz_convert(timezone).year, sort=True)
    label = pd.Index(LABELS).get_indexer(pd.Index(record["label"]))  # -1 for a label of the caller's own
    normal, planned = label == LABELS.index("normal"), label == LABELS.index("planned")
    observed_kw = record["power_kw"].fillna(0).to_numpy()
    nacelle_kw, doubt_kw = record.reindex(columns=["expected_kw", "doubt_kw"]).to_numpy(float).T
    estimated_kw = np.where(normal, observed_kw, np.where(np.isnan(nacelle_kw), predicted_kw, nacelle_kw))

    def yearly(values: Floats | Bools) -> Floats:
        return np.bincount(place, np.where(np.isnan(values), 0, values)).astype(float)

    lost_mwh = np.zeros((len(LABELS) + 1, len(numbers)))
    np.add.at(lost_mwh, (label, place), np.nan_to_num(estimated_kw - observed_kw) / 1000)
    observed_mwh, estimated_mwh = yearly(observed_kw) / 1000, yearly(estimated_kw) / 1000
    planned_mwh = lost_mwh[LABELS.index("planned")]

    refilled = [(place == number) & ~normal & ~planned for number in range(len(numbers))]
    errors_kwh = _refill_errors_kwh(observed_kw, predicted_kw, normal, [r & np.isnan(nacelle_kw) for r in refilled])
    lasting_kwh = norm.ppf(INTERVAL)[:, None] * yearly(doubt_kw)
    if "expected_kw" in record:
        by_curve = np.isfinite(nacelle_kw) & (nacelle_kw != observed_kw) & (label != LABELS.index("underperforming"))
        curve_kwh = _refill_errors_kwh(observed_kw, nacelle_kw, normal, [r & by_curve for r in refilled])
        errors_kwh = np.array([[-1], [1]]) * np.sqrt(errors_kwh**2 + curve_kwh**2 + lasting_kwh**2)

    with np.errstate(divide="ignore", invalid="ignore"):  # a year with no energy is left out below
        loss_pct, low_pct, high_pct = (
            loss_factor_pct(observed_mwh + planned_mwh, estimated_mwh + error / 1000) for error in (0, *errors_kwh)
        )
        points = dict(zip(LABELS, 100 * lost_mwh[:-1] / estimated_mwh, strict=True))
        if_connection_pct = loss_pct - points["unavailable"] - points["stuck"]
    index = pd.Index(numbers, name="year")
    columns = {
        "hours": np.bincount(place),
        "observed_mwh": observed_mwh,
        "estimated_mwh": estimated_mwh,
        "planned_mwh": planned_mwh,
        "loss_factor_pct": loss_pct,
        "planned_pct": points["planned"],
        "low_pct": low_pct,
        "high_pct": high_pct,
        "if_connection_pct": if_connection_pct,
        **{f"{cause}_pts": points[cause] for cause in CAUSES},
        "extreme_outage": extreme_outage(pd.Series(yearly(record["power_kw"].notna().to_numpy()), index)),
    }
    years = pd.DataFrame(columns, index)
    return years[(years["hours"] >= SHORTEST_YEAR_H) & (years["estimated_mwh"] > 0)]


def _refill_errors_kwh(observed_kw: Floats, predicted_kw: Floats, normal: Bools, refilled: list[Bools]) -> Floats:
    """The 5th (first row) and 95th percentiles of true minus predicted energy, for each set of `refilled` hours.

    The pattern of refilled hours is slid round the record's normal hours, to every position. There the truth is
    known, so each position gives an error that such gaps could have, with the weather's persistence in it.
    """
    size = prev_fast_len(int(normal.sum()))
    counts = np.array([np.bincount(np.flatnonzero(hours) % size, minlength=size) for hours in refilled], np.float32)
    patterns = rfft(counts).conj()
    missed, predicted = (
        irfft(patterns * rfft(power[normal][:size].astype(np.float32)), size)
        for power in (observed_kw - predicted_kw, predicted_kw)
    )
    # Errors grow with the energy at stake, so each is scaled by the root of that energy, from its position to the gaps.
    refilled_kwh = np.array([[max(predicted_kw[hours].sum(), 0)] for hours in refilled], np.float32)
    errors = missed * np.sqrt(refilled_kwh / np.maximum(predicted, refilled_kwh / 10 + 1e-9))
    errors = np.sort(np.maximum(errors, -refilled_kwh), axis=1)  # NumPy sorts faster than it selects
    return np.array([np.interp(INTERVAL, np.linspace(0, 1, size), row) for row in errors]).T
