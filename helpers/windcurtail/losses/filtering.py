"""Which hours of a SCADA record are normal operation (Sheridan et al. 2026, Data Filtering).

An hourly record is a frame with `wind_speed_ms` and `power_kw` and a row for every hour, empty where the turbine
did not report.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from windcurtail.checks import Bools, Floats, InputError, require
from windcurtail.losses.clustering import in_cluster
from windcurtail.turbines.curves import PowerCurve
from windcurtail.wind.series import step_of, to_utc

HOUR = pd.Timedelta(hours=1)
REPORT = pd.Timedelta(minutes=10)
SMALL_TURBINE_KW = 100.0
FLAT_TOP = 0.9  # the share of peak power at which the steep part ends; the paper does not say where
IDLE = 0.01  # a turbine within this share of its rating of zero is not generating
HIGHEST_WIND_MS = 60.0


@dataclass(frozen=True)
class Filter:
    """The filter's settings. The defaults are the paper's."""

    wind_shift: float = 0.10  # the threshold is the curve moved this share to the right...
    top_margin: float = 0.10  # ...and, on the flat top, this share of the rating down
    steep_radius: float = 1.0  # DBSCAN's radius, in m/s and kW alike...
    steep_share: float = 0.5  # ...and the share of the segment that it must hold
    top_radius: float = 10.0
    top_share: float = 0.9
    always_rescale: bool = False  # treat every turbine as 100 kW, and not only the larger ones
    allowance: float = 0.0  # an hour within this share of the rating of the curve, or of the threshold, passes
    follow_faults: bool = False  # a stop or a power cap lasts through the lulls that hide it
    reject_stuck: bool = False  # a frozen or zero-filled record is not normal operation

    def __post_init__(self) -> None:
        for name in ("wind_shift", "top_margin", "steep_share", "top_share", "allowance"):
            require(name, getattr(self, name), at_least=0, at_most=1)
        for name in ("steep_radius", "top_radius"):
            require(name, getattr(self, name), above=0)


FILTERS = {
    "literal": Filter(),
    "improved": Filter(always_rescale=True, allowance=0.02, follow_faults=True, reject_stuck=True),
}


def top_of_hour(frame: pd.DataFrame, name: str = "scada_file") -> pd.DataFrame:
    """One row for every hour from the first to the last: the report at the top of the hour, or else empty.

    Reports off the hour (at :05, :15, ...) give the one nearest to it. Reports more frequent than the paper's are
    first averaged to 10 minutes.
    """
    frame = frame.select_dtypes("number").set_axis(to_utc(frame.index)).sort_index()
    if frame.index.has_duplicates:
        raise InputError(f"{name} has several rows for {frame.index[frame.index.duplicated()][0]}: give one turbine.")
    step = step_of(frame.index)
    if step > HOUR:
        raise InputError(f"{name} has a row every {step / HOUR:g} hours; the method needs one at least every hour.")
    if step < REPORT:
        frame, step = frame.resample(REPORT).mean(), REPORT
    first, last = (frame.index[0] - step / 2).ceil("h"), (frame.index[-1] + step / 2 - pd.Timedelta("1s")).floor("h")
    hours = pd.date_range(first, last, freq="h", name="time", unit=frame.index.unit)
    return frame.reindex(hours, method="nearest", tolerance=step / 2)


def hourly_record(scada: pd.DataFrame, also: Sequence[str] = ()) -> pd.DataFrame:
    """One turbine's wind speed and power at the top of each hour, and those columns of `also` that it has.

    An impossible wind speed counts as none.
    """
    if missing := [column for column in ("wind_speed_ms", "power_kw") if column not in scada]:
        raise InputError(f"The filter needs {' and '.join(missing)} from scada_file: name the column with `columns`.")
    record = top_of_hour(scada.filter(["wind_speed_ms", "power_kw", *also]))
    return record.assign(wind_speed_ms=record["wind_speed_ms"].where(lambda wind: wind.between(0, HIGHEST_WIND_MS)))


def threshold_kw(wind_speed_ms: Floats, curve: PowerCurve, settings: Filter) -> Floats:
    """The least power that goes on to the clustering."""
    near_peak = curve.power_kw >= FLAT_TOP * curve.power_kw.max()
    steep = slice(near_peak.argmax() + 1)
    top_starts_ms = np.interp(FLAT_TOP * curve.power_kw.max(), curve.power_kw[steep], curve.wind_speed_ms[steep])
    below_top = wind_speed_ms < top_starts_ms
    shifted_kw = curve.power_at(np.where(below_top, wind_speed_ms / (1 + settings.wind_shift), wind_speed_ms))
    return shifted_kw - np.where(below_top, settings.allowance, settings.top_margin) * curve.rated_power_kw


def is_normal(
    record: pd.DataFrame,
    curve: PowerCurve,
    settings: Filter,
    cluster: Callable[[Floats, Floats, float, int], Bools] = in_cluster,
) -> Bools:
    """True for the hours that pass the threshold and then fall in a DBSCAN cluster of their 1 kW power segment.

    The radii mix m/s with kW, so they suit one size of turbine: a larger one has its power rescaled to 100 kW.
    """
    wind, power = record["wind_speed_ms"].to_numpy(float), record["power_kw"].to_numpy(float)
    rescale = settings.always_rescale or curve.rated_power_kw > SMALL_TURBINE_KW
    scale = SMALL_TURBINE_KW / curve.rated_power_kw if rescale else 1.0
    passed = np.flatnonzero(np.isfinite(wind) & (power >= threshold_kw(wind, curve, settings)))
    normal = np.zeros(len(record), dtype=bool)
    for segment, members in pd.Series(passed).groupby(np.floor(scale * power[passed])).indices.items():
        on_top = segment + 1 > FLAT_TOP * scale * curve.power_kw.max()
        radius = settings.top_radius if on_top else settings.steep_radius
        share = settings.top_share if on_top else settings.steep_share
        hours = passed[members]
        normal[hours] = cluster(wind[hours], scale * power[hours], radius, max(1, int(np.ceil(share * len(hours)))))
    rest = ~normal
    normal[rest] = np.abs(power[rest] - curve.power_at(wind[rest])) < settings.allowance * curve.rated_power_kw
    return normal
