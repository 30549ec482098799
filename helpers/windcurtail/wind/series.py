"""Time indexes and directions."""

from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from windcurtail.checks import Floats, InputError, suggest


def require_zone(timezone: str) -> ZoneInfo:
    """The zone with a name such as "Europe/Paris"."""
    try:
        return ZoneInfo(timezone)
    except (ZoneInfoNotFoundError, ValueError, TypeError, OSError):
        hint = suggest(str(timezone), sorted(available_timezones()))
        raise InputError(f"timezone must be a name such as Europe/Paris or UTC; got {timezone!r}. {hint}") from None


def to_utc(index: pd.Index) -> pd.DatetimeIndex:
    """The same instants in UTC. Times without a zone are refused, never guessed."""
    if not isinstance(index, pd.DatetimeIndex) or index.tz is None:
        raise InputError("The index must hold times with a zone: set one with tz_localize(timezone).")
    return index.tz_convert("UTC")


def step_of(index: pd.Index) -> pd.Timedelta:
    """The length of one interval: the commonest spacing, so gaps, repeats and order do not matter."""
    times = to_utc(index).dropna()
    spacings = np.diff(np.sort(times.asi8))
    spacings, counts = np.unique(spacings[spacings > 0], return_counts=True)
    if not len(spacings):
        raise InputError("At least two different times are needed to tell the time step.")
    return pd.Timedelta(np.timedelta64(int(spacings[counts.argmax()]), times.unit))


def circular_mean_deg(direction_deg: ArrayLike, axis: int | None = None) -> Floats:
    """The mean direction, from 0 up to 360, so that 350 and 10 give 0. Gaps are skipped; all gaps give NaN."""
    radians = np.radians(np.asarray(direction_deg, dtype=float))
    mean = np.degrees(np.arctan2(np.nansum(np.sin(radians), axis), np.nansum(np.cos(radians), axis)))
    return np.where(np.isnan(radians).all(axis), np.nan, np.round(mean, 9) % 360)[()]
