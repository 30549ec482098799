"""Notebook 08's figures of the recommended plan: its tables, its model, and how often its promise comes true."""

from collections.abc import Mapping

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from windcurtail.curtailment.rules import MONTHS, Rule
from windcurtail.planning.promise import Promise
from windcurtail.planning.recommendation import Recommendation
from windcurtail.report.style import COLORS, PALETTE
from windcurtail.report.text import for_plot


def speed_tables(rule: Rule) -> Figure:
    """A plan's cut-in speeds: a table of months by parts of the night for each band of temperature."""
    clauses = [(each.min_temperature_c, each.max_wind_speed_ms) for each in rule.clauses]
    tables = {warm: pd.DataFrame(speeds).T for warm, speeds in clauses if isinstance(speeds, Mapping)}
    months = [month for month in MONTHS if any(month in table.index for table in tables.values())]
    columns = 1 + (len(tables) > 1)
    rows = max(-(-len(tables) // columns), 1)
    size = (11 if columns > 1 else 7, 0.7 + 0.25 * rows * (len(months) + 3))
    figure, axes = plt.subplots(rows, columns, figsize=size, squeeze=False)
    for ax, (warm, table) in zip(axes.flat, tables.items(), strict=False):
        speeds = table.where(table > 0).reindex(months).rename(index=str.capitalize)
        tenths = ["Dusk"] * bool(rule.dusk_fraction) + list(map(str, range(1, 11)))
        # seaborn's heatmap would draw the whole figure again for every table.
        ax.pcolormesh(speeds, cmap=sns.color_palette("crest", as_cmap=True), vmin=3, vmax=10, edgecolor="white")
        for row, column in np.argwhere(speeds.notna()):
            speed = speeds.iat[row, column]
            style = {"ha": "center", "va": "center", "size": 9, "color": "white" if speed > 5.4 else "0.15"}
            ax.text(column + 0.5, row + 0.5, f"{speed:.1f}", in_layout=False, **style)
        ax.set_xticks(np.arange(speeds.shape[1]) + 0.5, tenths[: speeds.shape[1]])
        ax.set_yticks(np.arange(len(speeds)) + 0.5, speeds.index)
        ax.set(frame_on=False, ylim=(len(speeds), 0))
        ax.set_title("At any temperature" if warm is None else f"Above {warm:g} °C")
        ax.tick_params(rotation=0, labelsize=9)
        ax.grid(False)
    for ax in axes.flat[len(tables) :]:
        ax.set_axis_off()
    figure.suptitle("Stop below these wind speeds (m/s)" if tables else "No stop is needed")
    figure.supxlabel("Tenth of the night, from sunset to sunrise" if tables else "", fontsize=11)
    return figure


def model_fit(advice: Recommendation) -> Figure:
    """The contacts heard and those that the model expects, against each of its inputs."""
    planner, conditions = advice.forecast.planner, advice.site.farm.conditions
    rows, listened = planner.model.rows, planner.listened[planner.model.rows]
    heard = sum(counts[rows] for counts in advice.groups.values()) * listened
    expected = sum(activity.expected for activity in advice.forecast.activities.values()) * listened
    panels = {
        "month": ("Month", 1),
        "night_fraction": ("Sunset (0) to sunrise (1)", 0.1),
        "wind_speed_ms": ("Wind speed (m/s)", 1),
        "temperature_c": ("Temperature (°C)", 2),
    }
    shown = [name for name in panels if name in conditions]
    figure, axes = plt.subplots(1, len(shown), figsize=(11, 3.2))
    for ax, name in zip(axes, shown, strict=True):
        label, width = panels[name]
        middles = (conditions[name].to_numpy()[rows] // width + 0.5 * (name != "month")) * width
        sums = pd.DataFrame({"heard": heard, "expected": expected}).groupby(middles).sum()
        sums = sums[sums.max(axis=1) > sums["heard"].sum() / 2000]
        ax.bar(sums.index, sums["heard"], 0.9 * width, color=PALETTE[9], label="Heard")
        ax.plot(sums["expected"], "o-", color="black", markersize=3, label="The model")
        ax.set_xlabel(label)
    axes[0].set_ylabel("Contacts")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    figure.suptitle("The model smooths over the accidents of the record")
    return figure


def seasons(plans: Mapping[str, Promise]) -> Figure:
    """Each plan's protection over the simulated seasons, for the group of bats that fares worst in each."""
    figure, ax = plt.subplots(figsize=(8, 3.6))
    worst = {name: plan.seasons_pct.min(axis=1) for name, plan in plans.items()}
    bins = np.linspace(min(each.quantile(0.005) for each in worst.values()) - 0.5, 100, 50).tolist()
    for (name, plan), color in zip(plans.items(), PALETTE, strict=False):
        met = (worst[name] >= plan.target_pct).mean()
        label = for_plot(f"{name}: loses {plan.cost_pct:.1f}%, on target in {met:.0%}")
        ax.hist(
            worst[name],
            bins,
            weights=np.full(len(worst[name]), 100 / len(worst[name])),
            alpha=0.6,
            color=color,
            label=label,
        )
    ax.axvline(plan.target_pct, color="black", linestyle="--", label="Target")
    ax.set(
        xlabel="Contacts protected in a season (%)", ylabel="Share of seasons (%)", title="Confidence takes a margin"
    )
    ax.legend(loc="upper left")
    return figure


def trial_scores(scores: pd.DataFrame, target_pct: float) -> Figure:
    """The held-out protection of each trial, by kind of bats and direction."""
    figure, ax = plt.subplots(figsize=(8, 3.6))
    labels = scores["kind"] + ", fitted on " + scores["fitted_on"]
    ax.plot(scores["protection_pct"], labels, "o", color=COLORS["ours"], alpha=0.6)
    ax.axvline(target_pct, color="black", linestyle="--", label="Target")
    ax.invert_yaxis()
    met = (scores["protection_pct"] >= target_pct).sum()
    ax.set(xlabel="Contacts protected, held out (%)", title=f"The promise comes true in {met} of {len(scores)} trials")
    figure.legend(loc="outside lower left")
    return figure
