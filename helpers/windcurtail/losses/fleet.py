"""A simulated fleet of small turbines, whose faults and true losses are known.

Taken from Sheridan et al. (2026), and so never evidence for it: the number of projects in each region, the lengths
of their records, the spread of distances to a service provider, how often each fault occurs in each region, and
the number of projects with an extreme outage. Everything else is an assumption of this module. Distance, age and
calendar year have no effect on any fault.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from windcurtail.checks import Floats
from windcurtail.losses.anomalies import LABELS
from windcurtail.losses.weather import Departure, local_wind_ms
from windcurtail.turbines.curves import PowerCurve

REGIONS = {"Midwest": 33, "Southern Plains": 9, "Northeast": 30}
EXTREME_OUTAGES = 11
FREEZING_C = 1.0


@dataclass(frozen=True)
class Fault:
    """How one kind of fault varies. Shares between projects, and durations between episodes, are lognormal."""

    median_pct: tuple[float, float, float]  # of hours, in each of REGIONS
    spread: float  # the standard deviation of the log of a project's share
    median_duration_h: float
    duration_spread: float = 1.0


# Later faults overwrite earlier ones. The paper gives the 12 for the Midwest alone, and every value under 1 only
# as "under 1%". It saw icing at one project; here there is enough of it to score the filter on.
FAULTS = {
    "dispersed": Fault((1, 2, 1), 0.7, 12),
    "under_reading": Fault((0.5, 0.5, 0.5), 1.0, 48),
    "icing": Fault((0.5, 0, 0.5), 1.0, 24),
    "downrating": Fault((0.3, 1, 0.3), 1.8, 120),
    "lower_stacked": Fault((2, 5, 2), 0.8, 24),
    "unavailable": Fault((12, 12, 12), 0.7, 72, duration_spread=1.5),
}


@dataclass(frozen=True)
class Project:
    """One simulated turbine. `fault_pct` is the share of hours expected for each fault; empty means no faults."""

    name: str
    region: str
    curve: PowerCurve
    hub_height_m: float
    mean_wind_ms: float
    standby: float  # the power drawn when idle, as a share of the rating
    installed: int
    years: range
    distance_km: float
    fault_pct: dict[str, float]
    silent_year: int | None
    seed: int


def draw_fleet(curves: Sequence[PowerCurve], last_year: int, rng: np.random.Generator) -> list[Project]:
    """72 projects with records of 2 to 8 years, most of them 8, that end with `last_year`."""
    regions = [region for region, count in REGIONS.items() for _ in range(count)]
    lengths = np.where(rng.random(len(regions)) < 0.7, 8, rng.integers(2, 8, len(regions)))
    silenced = rng.choice(np.flatnonzero(lengths >= 5), EXTREME_OUTAGES, replace=False)
    fleet = []
    for number, (region, length) in enumerate(zip(regions, lengths, strict=True)):
        years = range(last_year + 1 - length, last_year + 1)
        medians = {kind: fault.median_pct[list(REGIONS).index(region)] for kind, fault in FAULTS.items()}
        fleet.append(
            Project(
                name=f"P{number + 1:02d}",
                region=region,
                curve=curves[int(rng.integers(len(curves)))],
                hub_height_m=float(rng.integers(20, 50)),
                mean_wind_ms=rng.uniform(4.5, 7.0),
                standby=rng.uniform(0, 0.003),
                installed=years[0] - 1 - int(rng.integers(7 if length == 8 else 1)),
                years=years,
                distance_km=float(np.clip(223 * rng.lognormal(0, 0.9), 5, 1032)),
                fault_pct={kind: min(50, medians[kind] * rng.lognormal(0, FAULTS[kind].spread)) for kind in FAULTS},
                silent_year=int(rng.choice(years[1:-1])) if number in silenced else None,
                seed=int(rng.integers(2**31)),
            )
        )
    return fleet


def simulate(project: Project, weather: pd.DataFrame, departure: Departure) -> pd.DataFrame:
    """A project's hourly record, with the truth beside it: `healthy_kw`, and the `fault` in force in each hour.

    `weather` is hourly, with `regional_wind` and `temperature_c`. A fault is in force whether or not it shows: a
    stop in a calm looks like any other calm.
    """
    rng = np.random.default_rng(project.seed)
    weather = weather[weather.index.year.isin(project.years)]
    hours, rating_kw = len(weather), project.curve.rated_power_kw
    wind_ms = local_wind_ms(weather["regional_wind"].to_numpy(), project.mean_wind_ms, departure, rng)
    nacelle_ms = np.maximum(wind_ms + rng.normal(0, departure.scatter_ms, hours), 0)
    # Each hour holds what the rotor gives, what the anemometer reads and the fault in force.
    healthy_kw = project.curve.power_at(wind_ms)
    power_kw, read_ms, fault = healthy_kw.copy(), nacelle_ms.copy(), np.zeros(hours, dtype=int)
    cold = weather["temperature_c"].to_numpy() < FREEZING_C
    for kind, share_pct in project.fault_pct.items():
        starts = np.flatnonzero(cold) if kind == "icing" else np.arange(hours)
        for episode in _episodes(FAULTS[kind], share_pct / 100 * hours, starts, rng):
            power_kw[episode] = _faulty_power_kw(kind, wind_ms[episode], project.curve, rng)
            read_ms[episode] = nacelle_ms[episode] * (rng.uniform(0.4, 0.7) if kind == "under_reading" else 1)
            fault[episode] = LABELS.index(kind)
    fault[weather.index.year == project.silent_year] = LABELS.index("unavailable")
    meter_noise_kw = rng.normal(0, 0.001 * rating_kw, hours)

    def metered(rotor_kw: Floats) -> Floats:
        return np.where(rotor_kw > 0, rotor_kw, -project.standby * rating_kw) + meter_noise_kw

    record = pd.DataFrame({"wind_speed_ms": read_ms, "power_kw": metered(power_kw)}, weather.index)
    record.loc[fault == LABELS.index("unavailable")] = np.nan
    return record.assign(healthy_kw=metered(healthy_kw), fault=pd.Categorical.from_codes(fault, LABELS))


def _episodes(
    fault: Fault, expected_hours: float, starts: NDArray[np.intp], rng: np.random.Generator
) -> Iterator[slice]:
    """Episodes that begin at random among `starts`, and are `expected_hours` long in all, on average."""
    mean_duration_h = fault.median_duration_h * np.exp(fault.duration_spread**2 / 2)
    for _ in range(rng.poisson(expected_hours / mean_duration_h) if len(starts) else 0):
        start = int(rng.choice(starts))
        yield slice(start, start + int(np.ceil(fault.median_duration_h * rng.lognormal(0, fault.duration_spread))))


def _faulty_power_kw(kind: str, wind_ms: Floats, curve: PowerCurve, rng: np.random.Generator) -> Floats:
    """Power through one episode. Its severity is drawn once, except for dispersed data, where each hour differs."""
    match kind:
        case "lower_stacked":
            return np.zeros_like(wind_ms)
        case "downrating":
            return np.minimum(curve.power_at(wind_ms), rng.uniform(0.2, 0.7) * curve.rated_power_kw)
        case "icing":
            return curve.power_at(wind_ms) * rng.uniform(0.3, 0.7)
        case "dispersed":
            return curve.power_at(wind_ms * rng.uniform(0.5, 1.3, len(wind_ms)))
    return curve.power_at(wind_ms)
