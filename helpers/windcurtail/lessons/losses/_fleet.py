"""The method on a simulated fleet whose losses are known, and the paper's figures redrawn on it."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from windcurtail import datasets
from windcurtail.lessons.losses._inputs import Work, shipped_references
from windcurtail.losses.anomalies import label_hours
from windcurtail.losses.filtering import FILTERS
from windcurtail.losses.fleet import Project, draw_fleet, simulate
from windcurtail.losses.reference import predictors
from windcurtail.losses.scoring import (
    NEVER_NEGATIVE,
    World,
    assess_outage,
    assess_project,
    filter_scores,
    validate_project,
)
from windcurtail.losses.weather import measure_departure, regional_wind
from windcurtail.report import loss_plots
from windcurtail.turbines.curves import PowerCurve
from windcurtail.turbines.library import small_turbines

_FITTED = "Fault rates taken from the paper"


class SimulatedFleet:
    """72 small turbines, in a wind as hard to predict as that of the measured turbine with these `hours` and `curve`.

    Call the steps in the order in which they stand here.
    """

    def __init__(self, work: Work, hours: pd.DataFrame, curve: PowerCurve) -> None:
        self._work, self._study = work, work.study
        self._real = label_hours(hours, curve, FILTERS["improved"])
        references, height_m = shipped_references(), datasets.LA_HAUTE_BORNE.hub_height_m
        regional = regional_wind([predictors(frame, height_m) for frame in references.values()])
        self.departure = measure_departure(self._real, regional, curve)
        self._world = World(references["ERA5"].assign(regional_wind=regional), self.departure, references)
        curves = [curve for curve in small_turbines().values() if curve.rated_power_kw <= 100]
        self.projects = draw_fleet(curves, last_year=2015, rng=np.random.default_rng(work.given.seed))
        whole = work.given.profile == "paper"
        sample = self.projects if whole else self.projects[::8]
        self._validated = sample if whole else sample[::2]
        self.twins = [replace(project, fault_pct={}, silent_year=None) for project in sample]
        self._protocol = work.protocol if whole else replace(work.protocol, training_hours=3000)

    def record_of(self, project: Project) -> pd.DataFrame:
        """A project's hourly record, with the truth beside it."""
        return simulate(project, self._world.weather, self.departure)

    def show_example(self) -> None:
        """Draw Figure 2 for a project that has some of every fault."""
        example = max(self.projects, key=lambda project: min(project.fault_pct.values()))
        truth, curve = self.record_of(example), example.curve
        panels = {f"The {kind} filter": (label_hours(truth, curve, one), one) for kind, one in FILTERS.items()}
        print(f"{example.name}: {curve.name}, {len(example.years)} years")
        self._study.figure(loss_plots.filtered_curve(panels, curve), "fig02_filter_small_turbine", simulated=True)

    def run_method(self) -> None:
        """Estimate the losses of every project and healthy twin, and draw the errors."""
        fleet, shared = self.projects, (self._world, self._protocol)
        jobs = [(project, *shared, True) for project in fleet] + [(twin, *shared, False) for twin in self.twins]
        results = self._work.run(assess_project, jobs, label="Simulated projects")
        parts = zip(*results[: len(fleet)], strict=True)
        years, self._hours = (pd.concat(part, ignore_index=True) for part in parts)
        self.years, self._never_negative = (
            years[years["filter"].isin(FILTERS)],
            years[years["filter"] == NEVER_NEGATIVE],
        )
        self._twin_years = pd.concat([annual for annual, _ in results[len(fleet) :]])
        self._about = pd.DataFrame(map(vars, fleet)).set_index("name")[["region", "installed", "distance_km"]]
        self._about["rated_power_kw"] = [project.curve.rated_power_kw for project in fleet]
        self._kept = self.years[~self.years["extreme_outage"]].join(self._about, on="project")
        networks = f"networks for each: {self._protocol.fleet_networks} (the paper has 30)"
        print(f"{len(fleet)} projects and {len(self.twins)} twins; {networks}.")
        self._study.figure(loss_plots.error_against_truth(self._kept), "extra_error_against_truth", simulated=True)

    def show_errors(self) -> pd.DataFrame:
        """Show and return the size of each filter's errors."""
        kept, unsigned, twins = self._kept, self._never_negative, self._twin_years
        errors = self.errors = pd.DataFrame({kind: _accuracy(kept[kept["filter"] == kind]) for kind in FILTERS})
        errors[NEVER_NEGATIVE] = _accuracy(unsigned[~unsigned["extreme_outage"]])
        phantom = twins["loss_factor_pct"].abs().groupby(twins["filter"].to_numpy())
        errors.loc["healthy twins, median loss factor (%)"] = phantom.median()
        errors.loc["healthy twins, largest loss factor (%)"] = phantom.max()
        self._study.table(errors.round(1), "extra_fleet_accuracy")
        return errors

    def show_detection(self) -> None:
        """Show each filter's precision and recall for each fault."""
        scores = pd.concat(
            {kind: filter_scores(self._hours[self._hours["filter"] == kind]) for kind in FILTERS}, axis=1
        )
        scores = self.detection = scores.swaplevel(axis=1)[["precision_pct", "recall_pct", "energy_caught_pct"]]
        scores.columns = [f"{score.removesuffix('_pct').replace('_', ' ')}, {kind} (%)" for score, kind in scores]
        in_words = scores.rename(index=lambda kind: kind.replace("under_", "under-").replace("_", " "))
        self._study.table(in_words.round(1), "extra_precision_recall")

    def validate(self) -> None:
        """Run the paper's trials on some of the projects, and draw Figure 4."""
        jobs = [(project, self._world, self._protocol) for project in self._validated]
        trials = self._work.run(validate_project, jobs, label="Trials on simulated projects")
        print(f"{len(jobs)} projects; trials for each: {self._protocol.fleet_trials} (the paper has 30).")
        scores = pd.concat(trials, ignore_index=True).assign(design="improved filter, hours withheld")
        self._study.figure(loss_plots.validation(scores), "fig04_validation_fleet", simulated=True)

    def hide_real_months(self) -> None:
        """Hide each month of the measured turbine in turn, and show the errors of the loss factor."""
        features, seed = predictors(self._world.references["ERA5"].loc["2014":], None), self._work.given.seed
        months = product((2014, 2015), range(1, 13))
        jobs = [
            (self._real, features, *month, self._protocol, np.random.default_rng([seed, *month])) for month in months
        ]
        self.hidden_months = pd.Series(
            _accuracy(pd.DataFrame(self._work.run(assess_outage, jobs, label="Hidden months")))
        )
        shown = (self.hidden_months.round(1) + 0).to_frame("The measured turbine, one month hidden")
        self._study.table(shown, "extra_hidden_month_accuracy")

    def summarise(self) -> None:
        """Gather the improved filter's results by project and by year, for the paper's figures."""
        hours = self._hours[self._hours["filter"] == "improved"]
        counts = hours.pivot_table("hours", ["project", "year"], "label", "sum", 0)
        counts.columns = counts.columns.astype(str)
        self.project_pct, year_pct = (
            100 * n.div(n.sum(axis=1), axis=0) for n in (counts.groupby("project").sum(), counts)
        )
        self.annual = self._kept[self._kept["filter"] == "improved"].join(year_pct, on=["project", "year"])
        by_project = self.annual.groupby("project")
        self.by_project = self._about.join(by_project[["loss_factor_pct", *year_pct]].median())
        self.by_project["range_pts"] = by_project["loss_factor_pct"].agg(np.ptp)
        self.every_year = year_pct.reset_index().join(self._about, on="project").eval("age = year - installed")

    def show_figure(self, number: int) -> None:
        """Redraw the paper's Figure 3, 5, 6, 7, 8 or 9."""
        draw, rows, name = {
            3: (loss_plots.anomaly_frequencies, self.project_pct, "anomaly_frequency"),
            5: (loss_plots.annual_loss_factors, self.annual, "annual_loss_factors"),
            6: (loss_plots.regions, self.by_project, "regions"),
            7: (loss_plots.distance_to_service, self.by_project, "distance_to_service"),
            8: (loss_plots.unavailability_by_age, self.every_year, "unavailability_by_age"),
            9: (loss_plots.unavailability_by_year, self.every_year, "unavailability_by_year"),
        }[number]
        self._study.figure(draw(rows), f"fig{number:02d}_{name}", simulated=True, fitted=number <= 6 and _FITTED)

    def medians(self) -> dict[str, tuple[str, float]]:
        """The median loss factor of all projects and of each region, with the id of the paper's value."""
        medians = {"All projects": ("fig5_median_loss", self.by_project["loss_factor_pct"].median())}
        for region, value in self.by_project.groupby("region")["loss_factor_pct"].median().items():
            medians[region] = (f"fig6_{region.lower().replace(' ', '_')}", value)
        return medians

    def show_beside_paper(self) -> None:
        """Show those medians beside the paper's."""
        paper = datasets.table("published/claims/03.csv").set_index("id")["published"]
        beside = {name: {"Paper (%)": paper[id], "Our fleet (%)": ours} for name, (id, ours) in self.medians().items()}
        self._study.table(pd.DataFrame(beside).T.rename_axis("Median loss factor").round(1), "extra_fleet_beside_paper")


def _accuracy(rows: pd.DataFrame) -> dict[str, float]:
    error, inside = rows["error_pts"], rows["true_pct"].between(rows["low_pct"], rows["high_pct"])
    return {
        "project-years": len(rows),
        "median absolute error (points)": error.abs().median(),
        "90th percentile of absolute error (points)": error.abs().quantile(0.9),
        "mean error (points)": error.mean(),
        "truth inside the 90% interval (% of years)": 100 * inside.mean(),
    }
