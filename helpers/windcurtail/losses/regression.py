"""Learning a turbine's normal power from a reference (Sheridan et al. 2026, Training and Validation)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from sklearn.ensemble import HistGradientBoostingRegressor
from sklearn.preprocessing import StandardScaler

from windcurtail.checks import Bools, Floats, require_choice, require_count
from windcurtail.losses._network import network_prediction

MODELS = ("trees", "network")
SPLITS = ("hours", "weeks")
WITHHELD = 0.25


@dataclass(frozen=True)
class Protocol:
    """How much work to do. The defaults are the paper's, apart from `iterations`, which it does not state."""

    trials: int = 30  # validation trials for each measured turbine, model, reference and split
    networks: int = 30  # networks whose median refills a measured turbine's hours
    fleet_trials: int = 30  # the same two for each simulated project
    fleet_networks: int = 30
    iterations: int = 300  # of L-BFGS, for each network
    training_hours: int | None = None  # a random sample for each fit; None uses every normal hour

    def __post_init__(self) -> None:
        for name in ("trials", "networks", "fleet_trials", "fleet_networks", "iterations"):
            require_count(name, getattr(self, name))


PROFILES = {"quick": Protocol(3, 5, 1, 1, iterations=50, training_hours=12_000), "paper": Protocol()}


def predict_kw(
    model: str, x: Floats, power_kw: Floats, new_x: Floats, protocol: Protocol, rng: np.random.Generator
) -> Floats:
    """Fit one model to `x` and `power_kw`, and predict at `new_x`, within the range of power that it was shown.

    "trees" is 100 boosted trees of at most 10 splits, as in MATLAB's `fitrensemble`. "network" is one layer of 10
    ReLU units, trained by L-BFGS on standardised data.
    """
    require_choice("model", model, MODELS)
    rows = rng.permutation(len(x))[: protocol.training_hours]
    seed = int(rng.integers(2**31))
    scaler = StandardScaler().fit(x)
    mean_kw, spread_kw = power_kw.mean(), power_kw.std() or 1.0
    x, y, new_x = scaler.transform(x[rows]), (power_kw[rows] - mean_kw) / spread_kw, scaler.transform(new_x)
    if model == "trees":
        trees = HistGradientBoostingRegressor(max_leaf_nodes=11, early_stopping=False, random_state=seed)
        predicted = trees.fit(x, y).predict(new_x)
    else:
        predicted = network_prediction(x, y, new_x, protocol.iterations, seed)
    return np.clip(mean_kw + spread_kw * predicted, power_kw.min(), power_kw.max())


def withhold(index: pd.DatetimeIndex, split: str, rng: np.random.Generator) -> Bools:
    """A random quarter of the hours, as in the paper, or of the whole weeks."""
    require_choice("split", split, SPLITS)
    groups = np.asarray((index - index[0]) // pd.Timedelta(**{split: 1}))
    distinct = np.unique(groups)
    return np.isin(groups, rng.choice(distinct, max(1, round(WITHHELD * len(distinct))), replace=False))


def run_trial(
    record: pd.DataFrame, features: pd.DataFrame, model: str, split: str, protocol: Protocol, rng: np.random.Generator
) -> dict[str, float]:
    """Withhold a quarter of a labelled record's normal hours and predict them from the rest.

    `energy_pct` is predicted over actual energy in the withheld hours, and `correlation` is Pearson's.
    """
    normal = record[record["label"] == "normal"]
    x, power_kw = features.loc[normal.index].to_numpy(float), normal["power_kw"].to_numpy(float)
    test = withhold(normal.index, split, rng)
    predicted_kw = predict_kw(model, x[~test], power_kw[~test], x[test], protocol, rng)
    with np.errstate(divide="ignore", invalid="ignore"):  # a short record can withhold nothing but a calm
        return {
            "energy_pct": float(100 * predicted_kw.sum() / power_kw[test].sum()),
            "correlation": float(np.corrcoef(predicted_kw, power_kw[test])[0, 1]),
        }


def network_estimate_kw(
    record: pd.DataFrame, features: pd.DataFrame, protocol: Protocol, rng: np.random.Generator
) -> Floats:
    """One network's power for every hour of a labelled record, trained on its normal hours."""
    x, normal = features.loc[record.index].to_numpy(float), (record["label"] == "normal").to_numpy()
    return predict_kw("network", x[normal], record["power_kw"].to_numpy(float)[normal], x, protocol, rng)
