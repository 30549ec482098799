"""Which columns of a table hold the time, and the UTC instants that they give."""

import datetime as dt
import re
from dataclasses import replace

import numpy as np
import pandas as pd

from windcurtail.checks import InputError
from windcurtail.readers._formats import fact
from windcurtail.readers._notes import Caution
from windcurtail.readers._time_columns import DATE_WORD as DATE_WORD
from windcurtail.readers._time_columns import END as END
from windcurtail.readers._time_columns import PARTS as PARTS
from windcurtail.readers._time_columns import find_time as find_time
from windcurtail.readers.dates import calendar_dates, parse_stamps
from windcurtail.readers.names import words
from windcurtail.readers.options import Options
from windcurtail.readers.table import Table
from windcurtail.readers.zones import (
    ZONE_LINE,
    _standard_zone,
    fixed_zone,
    offset_minutes,
    to_utc,
    zone_named,
    zone_stated,
)

_HOUR = pd.Timedelta(hours=1)
_STAMP_LINE = re.compile(r"(?i)time ?stamps? (?:indicates?|marks?|at|(?:is|are) at) the (end|middle|beginning|start)")


def marks_end(table: Table, roles: dict[str, str], options: Options) -> bool:
    """Whether the stamps mark the end of each interval."""
    return _stamp(table, roles, options, None) == "end"


def _stamp(table: Table, roles: dict[str, str], options: Options, step: pd.Timedelta | None) -> str:
    """Where in its interval a stamp lies, as the user, the header, a line above it or the format says."""
    if {"hour_ending", "period"} & set(roles) or options.given(table, "time_start"):  # `read_stamps` gives their start
        return "start"
    header = roles.get("time") or roles.get("clock") or ""
    if options.given(table, "time_end") or END.search(words(header)):
        return "end"
    above = _STAMP_LINE.search(table.preamble)
    stamp = above[1].lower() if above else table.format.stamp
    if "clock" in roles:  # whole days from 1:00 to 24:00
        clock = table.head[header].head(24).astype("str").str.replace(r"^0|(?<=:00):00$", "", regex=True)
        stamp = "end" if list(clock) == [f"{hour}:00" for hour in range(1, 25)] else stamp
    if stamp == "end" and table.format.open and options.given(table, "time"):
        table.notes.append(
            Caution(
                "The file's stamps seem to mark the end of each interval, but a column named as time marks the start. "
                f"To move them, name it as in columns={{'time_end': {header!r}}}; time_start confirms the start."
            )
        )
        return "start"
    return ("end" if step is not None and step < _HOUR else "start") if stamp == "end if under an hour" else stamp


def _starts(
    table: Table,
    roles: dict[str, str],
    stamps: pd.DataFrame,
    rows: pd.DataFrame,
    lengths: pd.Series | pd.Timedelta | None,
    options: Options,
) -> pd.Series:
    """The UTC start of each row's interval, which is `lengths` long."""
    step = lengths.min() if isinstance(lengths, pd.Series) else lengths
    stated, stamp, notes = stated_zone(table, roles), _stamp(table, roles, options, step), table.notes
    options = _on_its_clock(table, stamps, stated, options)
    if (before := table.format.zone_before) and stated == table.format.zone:
        early = stamps["clock"] < pd.Timestamp(before[0])
        stamps = stamps.assign(offset=stamps["offset"].mask(early, offset_minutes(before[1])))
        notes += [f"Read times before {before[0]} as {before[1]}."] * bool(early.any())
    if step is None or stamp not in ("end", "middle"):
        return instants(stamps, stated, rows, options, notes)
    if stamp == "middle":
        off_step = (stamps["clock"].iloc[0] - stamps["clock"].iloc[0].normalize()) % step != pd.Timedelta(0)
        if table.format.stamp == "middle" and not off_step:  # someone has moved them already
            return instants(stamps, stated, rows, options, notes)
        lengths = step / 2
    notes.append(f"The times mark the {stamp} of each interval; moved them to its start.")
    # When the clock changes, some write the true time of the end, and others the start plus one step.
    zone = zone_named(stated or options.timezone or "UTC")
    if (
        zone
        and zone.utcoffset(None) is None
        and _misfits(stamps["clock"], step, zone) < _misfits(stamps["clock"], 0 * step, zone)
    ):
        return instants(stamps.assign(clock=stamps["clock"] - lengths), stated, rows, options, notes)
    return instants(stamps, stated, rows, options, notes) - lengths


def _misfits(clock: pd.Series, shift: pd.Timedelta, zone: dt.tzinfo) -> int:
    """How many times do not exist in a zone, or are repeated outside the hour that it repeats."""
    counts = clock.value_counts()
    times = counts.index - shift
    exists = times.tz_localize(zone, ambiguous=np.ones(len(times), bool), nonexistent="NaT").notna()
    once = times.tz_localize(zone, ambiguous="NaT", nonexistent="NaT").notna()
    return int((~exists | (once & (counts > counts.median()))).sum())


def _on_its_clock(table: Table, stamps: pd.DataFrame, stated: str | None, options: Options) -> Options:
    """The options with the zone of the file's clock, where that follows from the site's. Doubts become warnings."""
    known, zone = table.format, zone_named(options.timezone or "")
    if stated or not stamps["offset"].isna().any():
        return options
    if zone is None:
        if known.usual_zone:
            raise InputError(
                f"its times state no time zone. Files of {known.name} are usually in {known.usual_zone}. "
                f"Set timezone to {known.usual_zone!r}, or to the zone that was chosen for this one."
            )
        return options
    if known.standard_time or re.search(r"\bLST\b", " ".join(table.named("time"))):
        table.notes.append("Its clock keeps standard time all year.")
        return replace(options, timezone=_standard_zone(zone, stamps["clock"].iloc[0]))
    if known.usual_zone and zone.utcoffset(None) != dt.timedelta(0):
        table.notes.append(
            Caution(
                f"Read its times as {zone}, but files of {known.name} are usually in {known.usual_zone}. "
                f"If this one is, set timezone to {known.usual_zone!r}."
            )
        )
    elif line := next((found[0] for found in ZONE_LINE.finditer(table.preamble) if found[1].strip(" :=")), None):
        table.notes.append(Caution(f"Read its times as {zone}, and could not use the line {line.strip()[:60]!r}."))
    return options


def read_stamps(cells: pd.DataFrame, roles: dict[str, str], options: Options, notes: list[str]) -> pd.DataFrame:
    """`clock` and `offset` for each row, as `parse_stamps` gives them. Numbered hours and periods give their start."""
    return _stamps(cells, roles, options, notes, None)


def _stamps_of(table: Table, cells: pd.DataFrame, roles: dict[str, str], options: Options) -> pd.DataFrame:
    """As `read_stamps`, with what the file and its format say of the clock and the order of dates."""
    options = replace(options, timezone=stated_zone(table, roles) or options.timezone)
    try:
        return _stamps(cells, roles, options, table.notes, table.format.period_minutes)
    except InputError:
        if options.day_first is not None or table.format.day_first is None:
            raise
    options = replace(options, day_first=table.format.day_first)
    return _stamps(cells, roles, options, table.notes, table.format.period_minutes)


def _stamps(
    cells: pd.DataFrame, roles: dict[str, str], options: Options, notes: list[str], period_minutes: int | None
) -> pd.DataFrame:
    if "time" in roles:
        return parse_stamps(cells[roles["time"]], options.day_first, notes)
    counted = (*PARTS, "hour_ending", "quarter", "period")
    part = {role: _whole_numbers(cells[roles[role]]) for role in counted if role in roles}
    if "date" in roles:
        stamps = parse_stamps(cells[roles["date"]], options.day_first, notes)
    else:
        stamps = pd.DataFrame({"clock": calendar_dates(part["year"], part["month"], part["day"]), "offset": np.nan})
    day = stamps["clock"].dt.normalize()
    if "clock" in roles:
        text = cells[roles["clock"]].astype("str").str.replace(r"^1899-\S+ ", "", regex=True)
        clock = parse_stamps(("2000-01-01 " + text).where(text != ""), None, notes)
        return clock.assign(clock=day + (clock["clock"] - pd.Timestamp("2000-01-01")))
    if "period" in roles:
        minutes = period_minutes or _period_minutes(part["period"], day, notes)
        notes.append(f"Counted periods of {pd.Series(minutes).min():g} minutes on from midnight.")
        after = pd.to_timedelta((part["period"].where(part["period"] >= 1) - 1) * minutes, unit="min")
        offset = _offsets(day, options) if options.timezone else np.nan
        return pd.DataFrame({"clock": day + after.where(after < 25 * _HOUR), "offset": offset})
    if (hour := part.get("hour", part.get("hour_ending"))) is None:
        return stamps
    minute, ending = part.get("minute", 15 * (part.get("quarter", 1) - 1)), "hour_ending" in roles
    if hour.median() > 24 and "minute" not in roles:  # 2210 for 22:10
        hour, minute = hour // 100 - ending, (hour % 100).where(hour % 100 < 60)
    elif "minute" not in roles and (ending or (hour.min(), hour.max()) == (1, 24) or hour.max() == 25):
        notes.append("Hours run from 1 to 24; took each as the hour that ends then.")
        stamps["offset"] = stamps["offset"].fillna(_midnight_offsets(day, hour, options, notes))
        hour = hour - 1
        start = day + pd.to_timedelta(hour, unit="h")
        if (skipped := _offsets(start, options, False).isna() & stamps["offset"].isna() & start.notna()).any():
            hour = hour - (skipped & ~(start - _HOUR).isin(start))  # in spring, the hour that ends at 3 began at 1
    seconds = 3600 * hour + 60 * minute + part.get("second", 0)
    stamps["clock"] += pd.to_timedelta(seconds.where(seconds.between(0, 86400)), unit="s")
    if "repeated_hour" in roles and options.timezone:
        again = cells[roles["repeated_hour"]].astype("str").str.fullmatch(r"(?i)y(es)?|true|1|\*")
        if again.groupby(day).transform("mean").max() < 0.9:  # or else it marks all of summer time
            stamps["offset"] = stamps["offset"].fillna(_offsets(stamps["clock"], options, again))
    return stamps


def _whole_numbers(cells: pd.Series) -> pd.Series:
    """Years, months, hours and the like. Of a span of hours such as '22 - 23', the first."""
    if cells.dtype.kind == "O":
        span = "^(\\d\\d?)([ \u00a0]*[-\u2013][ \u00a0]*\\d\\d?|(:00){1,2})$"
        cells = cells.astype("str").str.replace(span, r"\1", regex=True)
    return pd.to_numeric(cells, errors="coerce").astype(float)


def _period_minutes(period: pd.Series, day: pd.Series, notes: list[str]) -> pd.Series:
    """The length of numbered periods, from how many a day has."""
    last = period.groupby(day).transform("max")
    minutes = pd.Series(np.nan, period.index)
    for length in (60, 30, 15, 10, 5):
        minutes = minutes.mask((last * length).isin([23 * 60, 24 * 60, 25 * 60]), length)
    if (is_known := minutes.notna()).any():  # a day that is cut short may end on such a number by chance
        edge = day.isin([day.min(), day.max()]) & (minutes > minutes.min())
        return minutes.mask(edge).ffill().bfill() if (is_known & ~edge).any() else minutes.ffill().bfill()
    guess = next((length for length in (60, 30, 15, 10) if period.max() * length <= 25 * 60), 5)
    notes.append(Caution(f"No day has all of its periods, so their length is a guess: {guess} minutes."))
    return minutes.fillna(guess)


def _offsets(clock: pd.Series, options: Options, again: pd.Series | bool = False) -> pd.Series:
    """Minutes east of UTC at these local times; NaN for one that does not exist. `again` marks autumn's second pass."""
    first = ~np.broadcast_to(np.asarray(again, dtype=bool), len(clock))
    zone = zone_named(options.timezone or "UTC")
    utc = clock.dt.tz_localize(zone, ambiguous=first, nonexistent="NaT").dt.tz_convert(None)
    return (clock - utc) / pd.Timedelta(minutes=1)


def _midnight_offsets(day: pd.Series, period: pd.Series, options: Options, notes: list[str]) -> pd.Series:
    """Markets count on from midnight, to 23 or 25 when the clock changes. Midnight's offset on those days, else NaN."""
    start, end = _offsets(day, options), _offsets(day + pd.Timedelta(days=1), options)
    counted = (start != end) & (period.groupby(day).transform("max") == 24 + (start - end) / 60)
    if (odd := (period == 25) & ~counted).any():
        raise InputError(f"line {odd.idxmax()} has hour 25. Set timezone to a zone whose clock goes back on that day.")
    if counted.any():
        notes.append("On days of 23 or 25 hours, counted the hours on from midnight.")
    return start.where(counted)


def readable(cells: pd.DataFrame, stamps: pd.DataFrame, headers: list[str], table: Table) -> pd.Series:
    """Which rows have a time. A few without (a total, a repeated header) are noted; many are refused."""
    has_time = stamps["clock"].notna()
    if len(has_time) and has_time.all():
        return has_time
    lost = cells[~has_time].astype("str").fillna("")
    moved = lost.isin(table.headers) & (lost != np.array(lost.columns))
    if moved.any(axis=None):
        raise InputError(f"line {moved.any(axis=1).idxmax()} starts a table with other columns. Split the file there.")
    lost = lost[~lost.isin(table.headers).any(axis=1) & (lost != "").any(axis=1)]
    if len(lost):
        example = f"{' '.join(lost[headers].iloc[0])[:60]!r} on line {lost.index[0]}"
        if len(lost) > max(5, 0.05 * len(cells)) or not has_time.any():
            raise InputError(f"{len(lost):,} rows have no date and time that can be read, such as {example}.")
        note = f"Dropped {len(lost):,} rows with no readable time ({example})."
        table.notes.append(Caution(note) if len(lost) > 3 and lost[headers].iloc[:, 0].str.match(r"\d").any() else note)
    if not has_time.any():
        raise InputError("it has a header but no rows.")
    return has_time


def instants(
    stamps: pd.DataFrame, stated: str | None, rows: pd.DataFrame | None, options: Options, notes: list[str]
) -> pd.Series:
    """UTC times. An offset on the time itself counts first, then the zone that the file states, then `timezone`."""
    clock, local = stamps["clock"], stamps["offset"].isna()
    if clock.min().year < 1800 or clock.max().year > 2200:
        line = clock.dt.year.between(1800, 2200).idxmin()
        raise InputError(f"line {line} has the stray date {clock[line]}; the limit is 1800 to 2200.")
    has_offsets = not local.all() and stamps["offset"].any()
    utc = clock - pd.to_timedelta(stamps["offset"].fillna(0).astype(float), unit="min") if has_offsets else clock
    if local.any():
        zone = zone_named(stated or options.timezone or "")
        if zone is None:
            raise InputError(
                "its times state no time zone. Set timezone to the zone of the clock that wrote them, "
                "such as 'UTC', 'Europe/Paris' or 'UTC+01:00'."
            )
        notes.append(f"Read times as {zone}, {'which the file states' if stated else 'as timezone says'}.")
        if local.all():
            utc = to_utc(clock, zone, rows, notes)
        else:
            utc = utc.mask(local, to_utc(clock[local], zone, None if rows is None else rows[local], notes))
    return utc.astype("datetime64[us]").dt.tz_localize("UTC")


def stated_zone(table: Table, roles: dict[str, str]) -> str | None:
    """The zone in the time columns' headers or units, above the table or in a column of its own, or its format's."""
    known = table.format
    if known.zone_fact and re.fullmatch(r"[-+]?\d+(\.\d+)?", offset := fact(table.above, known.zone_fact[0]) or ""):
        return fixed_zone(known.zone_fact[1] * float(offset))
    if known.solar_time and not re.search(r"\bUTC\b", table.preamble) and (east := fact(table.above, "Longitude")):
        return fixed_zone(3600 * round(float(east) / 15))
    header = " ".join(f"{header} {table.units.get(header, '')}" for header in roles.values())
    if (
        stated := zone_stated(header, table.preamble)
        or known.zone
        or ("UTC" if known.solar_time and "UTC" in table.preamble else "")
    ):
        return stated
    columns = [header for header in table.headers if re.fullmatch("time ?zone|tz|zeitzone|aikavyohyke", words(header))]
    names = set(table.head[columns[0]].dropna()) - {""} if columns else set()
    return "UTC" if "valid_time" in roles.values() or names in ({"UTC"}, {"GMT"}) else None
