"""Show the lesson's tables and figures, and keep a file of each of the paper's exhibits."""

from itertools import product

import pandas as pd
from IPython.utils.capture import capture_output

from windcurtail.lessons.weibull import _paper
from windcurtail.lessons.weibull._real import calmer_sites, usual_sites
from windcurtail.report import Study
from windcurtail.report import weibull_plots as plots
from windcurtail.report.study import show_table

_HEADINGS = {
    "study": "Study",
    "year": "Year",
    "threshold_low_ms": "Lowest threshold (m/s)",
    "threshold_high_ms": "Highest threshold (m/s)",
    "fewer_deaths_low_pct": "Fewer deaths, from (%)",
    "fewer_deaths_high_pct": "Fewer deaths, to (%)",
    "season": "Season",
    "loss_low_pct": "Energy lost, from (%)",
    "loss_high_pct": "Energy lost, to (%)",
    "equation": "Equation",
    "gives": "What it gives",
    "formula": "Formula",
    "computed_by": "Name in the package",
    "wind_class": "Wind class",
    "mean_wind_speed_ms": "Mean wind speed (m/s)",
    "extreme_gust_ms": "Strongest gust in 50 years (m/s)",
    "turbulence_a_pct": "Turbulence, grade A (%)",
    "turbulence_b_pct": "Turbulence, grade B (%)",
    "fitted_w_m2": "Specific power, fitted at 5 m/s (W/m²)",
    "predicted_pct": "Our bound at 6 m/s (%)",
    "published_pct": "The paper's bound at 6 m/s (%)",
    "farm": "Farm",
    "longitude": "Longitude (°)",
    "latitude": "Latitude (°)",
    "scale_ms": "Scale C (m/s)",
    "k": "Shape k",
    "turbine": "Turbine",
    "turbine_count": "Number of turbines",
    "specific_power_w_m2": "Specific power (W/m²)",
    "rated_power_kw": "Rated power (kW)",
    "rotor_diameter_m": "Rotor diameter (m)",
    "night_share": "Share of the year under the rule",
    "source": "Source",
    "energy_mwh": "Annual energy (MWh)",
    "lost_5ms_mwh": "Lost at 5 m/s (MWh)",
    "lost_6ms_mwh": "Lost at 6 m/s (MWh)",
    "loss_5ms_pct": "Lost at 5 m/s (%)",
    "loss_6ms_pct": "Lost at 6 m/s (%)",
    "curve": "Power curve",
    "rule": "Hours of the rule",
    "share_of_year": "Share of the year",
    "loss_pct": "Annual energy lost (%)",
    "cost_against_all_night": "Share of the all-night loss",
    "case": "Case",
    "uplift_pct": "Rise in price (%)",
    "strike_price_per_mwh": "New strike price (per MWh)",
}
_PUBLISHED = {"table1_earlier_studies": "table1", "table2_wind_classes": "table2", "equations_1_to_7": "equations"}


def _unseen() -> capture_output:
    """Inside it, a study keeps a table or a figure without showing it."""
    return capture_output(stdout=False, stderr=False)


def show(study: Study, table: pd.DataFrame, name: str | None = None) -> None:
    """Show a table with headings in words. Given a name, also keep it as a CSV file, with the columns' own names."""
    if name:
        with _unseen():
            study.table(table, name)
    show_table(table.reset_index().rename(columns=_HEADINGS).rename_axis(columns=None), index=False)


def show_published(study: Study, name: str) -> None:
    """Show and keep one of the tables that are copied from the paper."""
    show(study, _paper.published(_PUBLISHED[name]), name)


def show_specific_power(study: Study) -> None:
    """Figure 2."""
    study.figure(plots.specific_power_boxes(_paper.wind_classes(), _paper.us_fleet()), "fig02_specific_power")


def show_generic(study: Study, losses: pd.DataFrame, threshold_ms: int, predicted: pd.DataFrame | None = None) -> None:
    """Figure 3 or 4, with the paper's bounds, and our predictions of them if given."""
    bounds = _paper.published_bounds()[threshold_ms]
    figure = plots.generic_losses(losses, _paper.wind_classes(), threshold_ms, bounds, predicted)
    stamp = predicted is not None and "The diamonds' specific powers are fitted to the paper's bounds at 5 m/s"
    number = 3 + _paper.THRESHOLDS_MS.index(threshold_ms)
    study.figure(figure, f"fig{number:02d}_loss_below_{threshold_ms}ms", fitted=stamp)


def show_real(study: Study, sweep: pd.DataFrame) -> None:
    """Figures 5 and 6, with the ranges that the paper gives."""
    classes, claims = _paper.wind_classes(), _paper.published_claims()
    for number, threshold in enumerate(_paper.THRESHOLDS_MS, start=5):
        ends = claims.loc[[f"real_range_{threshold}_{name}" for name in classes.index]].set_axis(classes.index)
        ranges = classes.assign(low_pct=ends["published"], high_pct=ends["upper"])
        figure = plots.real_losses(usual_sites(sweep), threshold, ranges)
        study.figure(figure, f"fig{number:02d}_real_turbines_{threshold}ms")


def show_calmer_sites(study: Study, sweep: pd.DataFrame) -> None:
    """Show one figure that sums up Figures 7-12, and keep each of those as a file."""
    losses, claims = calmer_sites(sweep), _paper.published_claims()
    stated = [("I", threshold, 8.5, f"sweep_I_{threshold}") for threshold in _paper.THRESHOLDS_MS]
    marks = pd.DataFrame([*stated, ("III", 6, 6.0, "sweep_III_6")], columns=["name", "threshold_ms", "mean_ms", "id"])
    marks["loss_pct"] = marks["id"].map(claims[["published", "upper"]].mean(axis=1))  # the middle, of a range
    study.figure(plots.calmer_sites(losses, marks), "extra_calmer_sites")
    means = _paper.published("table2")["mean_wind_speed_ms"]
    with _unseen():
        for number, (threshold, name) in enumerate(product(_paper.THRESHOLDS_MS, means.index[:-1]), start=7):
            usual_ms = (means.shift(-1)[name], means[name])  # down to the next class's mean
            figure = plots.sensitivity(losses, name, threshold, usual_ms)
            study.figure(figure, f"fig{number:02d}_class_{name}_{threshold}ms")
