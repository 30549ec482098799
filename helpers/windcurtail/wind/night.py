"""Night and season: when a wildlife rule is in force.

Night is the sun's centre below -0.833 degrees at the middle of an interval. Sunset and sunrise are solved once a
day from pvlib's solar position, so the cost does not grow with the time resolution.
"""

import re
from collections.abc import Sequence
from datetime import date
from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pvlib import solarposition

from windcurtail.checks import Bools, Floats, InputError, require
from windcurtail.wind.series import require_zone, step_of, to_utc

HORIZON_DEG = -0.833
_DAY_S = 86_400
_BISECTIONS = 16  # half a day, to under a second
_BLOCK_DAYS = 256  # solved together, which costs little more than one day and serves later records too


def night_clock(index: pd.Index, latitude: float, longitude: float, step: pd.Timedelta | None = None) -> pd.DataFrame:
    """Where the middle of each interval falls in its night. `step` is taken from the index unless given.

    Columns: `is_night`; `night`, the date of the evening, which runs from one solar noon to the next;
    `hours_after_sunset` and `hours_before_sunrise`, negative in daylight; and `night_fraction`, 0 at sunset and 1
    at sunrise. Polar night runs from noon to noon. Under the midnight sun the last three are NaN.
    """
    require("latitude", latitude, at_least=-90, at_most=90)
    require("longitude", longitude, at_least=-180, at_most=180)
    half_step = (step_of(index) if step is None else step) / 2
    middle = (to_utc(index) + half_step - pd.Timestamp(0, tz="UTC")).total_seconds().to_numpy()
    row, days = pd.factorize(np.floor((middle - _mean_noon(0, longitude)) / _DAY_S), use_na_sentinel=False)
    day = days[row] + (middle >= _solar_noon(days + 1, longitude)[row]) - (middle < _solar_noon(days, longitude)[row])
    block, blocks = pd.factorize(day // _BLOCK_DAYS, sort=True, use_na_sentinel=False)
    days = (_BLOCK_DAYS * blocks[:, None] + np.arange(_BLOCK_DAYS)).ravel()
    row = _BLOCK_DAYS * block + np.nan_to_num(day % _BLOCK_DAYS).astype(int)
    sunset, sunrise = (times[row] for times in _nights_at(days.tobytes(), float(latitude), float(longitude)))
    columns = {
        "is_night": (sunset <= middle) & (middle < sunrise),
        "night": pd.to_datetime(days.astype(int), unit="D")[row],
        "hours_after_sunset": (middle - sunset) / 3600,
        "hours_before_sunrise": (sunrise - middle) / 3600,
        "night_fraction": (middle - sunset) / (sunrise - sunset),
    }
    return pd.DataFrame(columns, index=index)


def is_night(index: pd.Index, latitude: float, longitude: float) -> Bools:
    """Whether the sun is down at the middle of each interval.

    That is, its centre is below -0.833 degrees, by pvlib's solar position. Give degrees north and east.

    >>> times = pd.date_range("2021-07-13 18:00", periods=4, freq="h", tz="UTC")
    >>> wc.is_night(times, latitude=48.5, longitude=5.5).tolist()
    [False, False, True, True]
    """
    return night_clock(index, latitude, longitude)["is_night"].to_numpy()


def in_season(index: pd.Index, season: Sequence[str], timezone: str) -> Bools:
    """Whether each interval starts on a local date in a season such as ("07-01", "10-31").

    Both ends count, and the season may cross New Year.

    >>> times = pd.date_range("2021-06-30 21:00", periods=2, freq="h", tz="UTC")  # 23:00 and midnight in Paris
    >>> wc.in_season(times, ("07-01", "10-31"), "Europe/Paris").tolist()
    [False, True]
    """
    first, last = season_bounds(season)
    local = to_utc(index).tz_convert(require_zone(timezone)).tz_localize(None)
    today = np.asarray(100 * local.month + local.day)
    return (first <= today) & (today <= last) if first <= last else (first <= today) | (today <= last)


def season_bounds(season: Sequence[str]) -> tuple[int, int]:
    """A season's first and last day, each as 100 * month + day."""
    try:
        first, last = (date.fromisoformat(f"2000-{day}") for day in season)
        if all(re.fullmatch(r"\d\d-\d\d", day) for day in season):
            return 100 * first.month + first.day, 100 * last.month + last.day
    except (TypeError, ValueError):
        pass
    raise InputError(f'season must be two dates as month-day, such as ["07-01", "10-31"]; got {season!r}.')


def season_night_share(latitude: ArrayLike, longitude: float, season: Sequence[str], year: int = 2025) -> Floats:
    """The share of a year that lies between sunset and sunrise on the evenings of a season, at each latitude."""
    latitudes = require("latitude", latitude, at_least=-90, at_most=90)
    evenings = pd.date_range(f"{year}-01-01", f"{year}-12-31", tz="UTC")
    days = (evenings[in_season(evenings, season, "UTC")] - pd.Timestamp(0, tz="UTC")).days.to_numpy(dtype=float)
    sunset, sunrise = _sunset_and_sunrise(np.tile(days, latitudes.size), latitudes.repeat(len(days)), longitude)
    return np.nansum((sunrise - sunset).reshape(*latitudes.shape, len(days)), axis=-1) / (len(evenings) * _DAY_S)


def _mean_noon(day: float | Floats, longitude: float) -> float | Floats:
    return (day + 0.5 - longitude / 360) * _DAY_S


def _solar_noon(day: Floats, longitude: float) -> Floats:
    """Seconds since 1970 of solar noon, `day` days after 1970 began."""
    return _mean_noon(day, longitude) - 60 * solarposition.equation_of_time_spencer71(day % 365.2425 + 1)


@lru_cache(maxsize=32)  # a study asks again and again about the same nights
def _nights_at(days: bytes, latitude: float, longitude: float) -> tuple[Floats, Floats]:
    return _sunset_and_sunrise(np.frombuffer(days), latitude, longitude)


def _sunset_and_sunrise(days: Floats, latitude: float | Floats, longitude: float) -> tuple[Floats, Floats]:
    """Seconds since 1970 at which each evening's night starts and ends; NaN where the sun does not set."""
    latitudes = np.tile(np.broadcast_to(latitude, days.shape), 2)

    def is_dark(seconds: Floats) -> Bools:
        times = pd.to_datetime((1000 * seconds).astype(np.int64), unit="ms", utc=True)
        return solarposition.ephemeris(times, latitudes, longitude)["elevation"].to_numpy() < HORIZON_DEG

    noons = np.concatenate([_solar_noon(days, longitude), _solar_noon(days + 1, longitude)])
    midnights = np.tile(noons.reshape(2, -1).mean(axis=0), 2)
    light, dark = noons, midnights
    for _ in range(_BISECTIONS):
        halfway = (light + dark) / 2
        below = is_dark(halfway)
        light, dark = np.where(below, light, halfway), np.where(below, halfway, dark)
    crossing = np.where(is_dark(midnights), np.where(is_dark(noons), noons, dark), np.nan)
    return crossing[: len(days)], crossing[len(days) :]
