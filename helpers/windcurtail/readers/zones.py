"""Time zones: as users and files name them, and from a local clock to UTC through its changes."""

import datetime as dt
import re
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from windcurtail.checks import Bools, InputError, suggest
from windcurtail.readers._notes import Caution

OFFSET = r"([-+]) ?(\d\d?)(?::?(\d\d))?"
UTC_OFFSET = re.compile(rf"(?<![a-z])(utc|gmt)( ?{OFFSET}(?![.,]?\d)|(?![a-z]| ?[-+] ?\d))")
ZONE_LINE = re.compile(
    r"(?im)(?:time ?(?:zone|sync)|zeitzone|fuseau horaire|zona horaria|^\W*(?:all )?(?:time|date)(?:stamp)?s\b.*?\bin)"
    r"\b(.*)"
)
# A zone as a bare number of hours. The site's own, which may stand beside it, need not be the clock's.
ZONE_HOURS = re.compile(r"(?im)(?:data time ?zone|time offset \(hrs\))[:= ]+([-+]?\d\d?(?:\.\d+)?)(?!\S)")
_MINUTE_US = 60_000_000
MARKET_ZONES = {"cet/cest": "Europe/Brussels", "eet/eest": "Europe/Athens", "wet/west": "Europe/Lisbon"}
# Labels on single times. Those with two meanings in the world (CST, IST) are left out, and so need `timezone`.
LABEL_HOURS = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2, "mez": 1, "mesz": 2}
LABEL_HOURS |= {"eet": 2, "eest": 3, "est": -5, "edt": -4, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}


@cache
def _zone_names() -> dict[str, str]:
    return {name.lower(): name for name in available_timezones()} | MARKET_ZONES


def offset_minutes(text: str) -> float:
    """Minutes east of UTC for '+01:00', 'UTC-5' or 'CEST', and NaN for anything else."""
    text = text.lower().strip("() ")
    if (found := re.fullmatch(rf"(?:utc|gmt)? ?{OFFSET}(?: ?[(\[a-z].*)?", text)) and int(found[2]) <= 14:
        return int(found[1] + "1") * (60 * int(found[2]) + int(found[3] or 0))
    return 60 * LABEL_HOURS.get(text, np.nan)


def zone_named(text: str) -> dt.tzinfo | None:
    """The zone for an IANA name in any letter case, or for a fixed offset."""
    if name := _zone_names().get(text.strip().lower()):
        return ZoneInfo(name)
    minutes = offset_minutes(text)
    return None if np.isnan(minutes) else dt.timezone(dt.timedelta(minutes=minutes))


def site_zone(timezone: str) -> str:
    """The IANA name of a site's zone, for any way to write one that the readers take."""
    zone = zone_named(str(timezone))
    if isinstance(zone, ZoneInfo):
        return zone.key
    hours = offset_minutes(str(timezone)) / 60
    if hours in range(-12, 15):
        return f"Etc/GMT{-int(hours):+d}"  # these names count west as positive
    raise InputError(
        f"timezone cannot be {timezone!r}. Give the site's zone, such as 'Europe/Paris', 'UTC' or 'UTC+01:00'. "
        f"{suggest(str(timezone), sorted(available_timezones()))}"
    )


def zone_stated(header: str, preamble: str) -> str | None:
    """The zone that a file states, in the time column's header or in a line above the table."""
    for text in (re.sub("(?<=[a-z])(?=UTC|Utc)", " ", header), *ZONE_LINE.findall(preamble)):
        text = text.lower().replace("\u2212", "-").replace("(tu)", "(utc)")  # temps universel
        names = re.findall(r"[a-z]+(?:/[a-z][\w+-]*)+", text)
        offsets = [found[0] for found in UTC_OFFSET.finditer(text)]
        # "(UTC+01:00) Amsterdam, Berlin" is how Windows names a clock that changes; the offset is only its winter one.
        for zone in names + ([] if re.search(r"\(utc[-+][^)]*\) [a-z]{4}", text) else offsets):
            if zone_named(zone):
                return zone
    found = ZONE_HOURS.search(preamble)
    return fixed_zone(3600 * float(found[1])) if found else None


def fixed_zone(seconds_east: float) -> str | None:
    hours, minutes = divmod(round(abs(seconds_east) / 60), 60)
    return f"UTC{'-' if seconds_east < 0 else '+'}{hours:02}:{minutes:02}" if hours <= 14 else None


def _standard_zone(zone: dt.tzinfo, moment: dt.datetime) -> str | None:
    """A zone's offset in the winter of that year."""
    offsets = [zone.utcoffset(dt.datetime(moment.year, month, 15)) or dt.timedelta() for month in (1, 7)]
    return fixed_zone(min(offsets).total_seconds())


def _distinct(times: pd.Series | pd.Index, *, places: bool = True) -> tuple[NDArray[np.intp], pd.DatetimeIndex]:
    """Each row's place among the distinct times, if wanted, and those times in order. Turbines share their times."""
    index = pd.DatetimeIndex(times, copy=False)
    ticks = index.asi8
    if len(index) > 100_000 and index.unit == "us" and (first := ticks.min()) > pd.NaT.value:
        minutes = ticks // _MINUTE_US  # whole minutes are marked off, which is quicker than hashing them
        is_whole = (int(ticks.sum()) - _MINUTE_US * int(minutes.sum())) % 2**64 == 0  # the remainders' sum
        minutes -= first // _MINUTE_US
        if is_whole and (last := minutes.max()) < 10 * len(index):
            present = np.zeros(last + 1, bool)
            present[minutes] = True
            found = pd.DatetimeIndex((first + _MINUTE_US * np.flatnonzero(present)).astype("M8[us]"))
            codes = (np.cumsum(present) - 1)[minutes] if places else minutes[:0]
            return codes, found.tz_localize("UTC").tz_convert(index.tz)
    return pd.factorize(index, sort=True, use_na_sentinel=False)


def to_utc(clock: pd.Series, zone: dt.tzinfo, rows: pd.DataFrame | None, notes: list[str]) -> pd.Series:
    """Naive UTC for local times; NaT for those that the spring change skips.

    `rows` holds the values at those times, to tell the autumn's second pass through an hour from a repeated row.
    It is None for events, which may share a time.
    """
    if (fixed := zone.utcoffset(None)) is not None:
        return clock - fixed

    def convert(summer: Bools) -> pd.Series:
        return odd.dt.tz_localize(zone, ambiguous=summer, nonexistent="NaT").dt.tz_convert(None)

    codes, distinct = _distinct(clock)
    plain = distinct.tz_localize(zone, ambiguous="NaT", nonexistent="NaT").tz_convert(None)
    utc = pd.Series(plain.to_numpy()[codes], clock.index, copy=False)
    del codes
    odd = clock.iloc[places := np.flatnonzero(utc.isna() & clock.notna())]
    rows = None if rows is None else rows.iloc[places]
    early, late = convert(np.ones(len(odd), bool)), convert(np.zeros(len(odd), bool))
    skipped, twice = odd[early.isna()], odd[early.notna()]
    if rows is not None:
        skipped = skipped[rows.loc[skipped.index].drop(columns="turbine", errors="ignore").notna().any(axis=1)]
    if len(skipped):
        notes.append(
            Caution(
                f"Dropped {len(skipped):,} rows at times that {zone} skips in spring ({skipped.iloc[0]}). If this "
                "clock keeps no summer time, half the year is an hour off: set timezone to a fixed offset, such as "
                f"{_standard_zone(zone, skipped.iloc[0])!r}."
            )
        )
    if twice.empty:
        return utc
    written = clock.to_numpy()
    if (written[1:] < written[:-1]).sum() > 0.9 * (written[1:] != written[:-1]).sum():
        twice = twice[::-1]  # newest first
    keys = [twice.dt.date] + ([rows["turbine"][twice.index]] if rows is not None and "turbine" in rows else [])
    passes = [_second_pass(hour, rows) for _, hour in twice.groupby(keys, observed=True)]
    second = pd.concat(passes).reindex(odd.index, fill_value=False)
    notes.append(
        f"{len(twice):,} rows fall in the hour that {zone} repeats in autumn; by their order in the file, "
        f"{second.sum():,} are its second pass."
    )
    utc.iloc[places] = early.mask(second, late).to_numpy()
    return utc


def _second_pass(hour: pd.Series, rows: pd.DataFrame | None) -> pd.Series:
    """Which rows of one repeated hour, for one turbine, come after the clock went back."""
    written, half = hour.to_numpy(), len(hour) // 2
    if (
        half > 1
        and (np.diff(written[:half]) > np.timedelta64(0, "s")).all()
        and np.array_equal(written[:half], written[half:])
    ):
        return pd.Series(np.arange(len(hour)) >= half, hour.index)  # as a logger writes it
    went_back = (hour.diff() < pd.Timedelta(0)).cumsum()
    if rows is None:
        return (went_back == 1) & (went_back.max() == 1)
    content = pd.util.hash_pandas_object(rows.loc[hour.index], index=False)
    differs = content != content.groupby(hour).transform("first")
    whole_hour_repeats = hour[hour.duplicated()].nunique() > hour.nunique() / 2
    copies = hour.duplicated() & ~differs
    if (
        went_back.max() == 1
        and hour[went_back == 0].is_unique
        and (whole_hour_repeats or not copies[went_back == 1].all())
    ):
        return went_back == 1
    return differs | (copies & whole_hour_repeats & ~differs.groupby(hour).transform("any"))
