"""Dates and times as people and loggers write them, parsed a whole column at a time."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from windcurtail.checks import InputError
from windcurtail.readers._notes import Caution
from windcurtail.readers.names import words
from windcurtail.readers.zones import offset_minutes

MONTHS = (
    ("jan", "ene"), ("feb", "fev"), ("mar", "mrz", "maer"), ("apr", "avr", "abr"), ("may", "mai"), ("jun", "juin"),
    ("jul", "juil"), ("aug", "aou", "ago"), ("sep",), ("oct", "okt"), ("nov",), ("dec", "dez", "dic"),
)  # fmt: skip
GAP = r"[-/., ]+"
STAMP = (
    rf"^(?P<a>\d{{1,4}}|[a-zäéû]{{3,}}){GAP}(?P<b>\d\d?|[a-zäéû]{{3,}}){GAP}(?P<c>\d{{4}}|\d\d?)"
    r"(?:[-t ,_:]+(?P<hour>\d\d?)(?:[:h.]?(?P<minute>\d\d)(?:[:.]?(?P<second>\d\d(?:[.,]\d+)?))?|h)?)?"
    r" ?(?P<half>[ap]\.? ?m\.?)? ?(?P<zone>[-+(a-z].*)?$"
)
TIDY = r"^\d{1,4}[-/. ]\d\d?[-/. ]\d{1,4}( \d\d?:\d\d(:\d\d)?)?$"
TIDYING = (
    (r"[\s\x{a0}\x{202f}]+", " "),
    (r"^'|^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? | uhr$", ""),
    (r"(\d)(?:st|nd|rd|th|er)\b", r"\1"),
    (r" (de|at|à|um) ", " "),
    (r"(:\d\d(?: ?[ap]m)?(?: \(\w+\))?) (?:-|\x{2013}|to|bis) .*", r"\1"),  # an interval: keep its start
    (r"^((?:19|20)\d\d)(\d\d)(\d\d)[t_ ]?", r"\1-\2-\3 "),
    (r"^(\d\d?)([a-zäéû]{3})(\d)", r"\1 \2 \3"),
    (r"^[^-/., :]+[-/., ]+[^-/., :]+[.,]* \d\d?:\d\d.*", ""),  # no year, which the hour must not stand in for
    (r"^(\d\d?:\d\d(?::\d\d)?),? (\d+[-/.]\d+[-/.]\d+)$", r"\2 \1"),
)


def split_stamps(text: pd.Series) -> pd.DataFrame:
    """The fields of each stamp as text: a, b and c of the date, then the clock. All empty where there is no date."""
    cells = pc.utf8_lower(pa.array(text.astype("str").fillna("")))
    is_tidy = pc.all(pc.match_substring_regex(cells, TIDY)).as_py()
    for pattern, replacement in () if is_tidy else TIDYING:
        cells = pc.replace_substring_regex(cells, pattern, replacement)
    fields = pa.table({"": pc.extract_regex(pc.utf8_trim_whitespace(cells), STAMP)}).flatten().to_pandas()
    return fields.rename(columns=lambda name: name.lstrip(".")).set_axis(text.index).astype("str").fillna("")


def parse_stamps(cells: pd.Series, day_first: bool | None, notes: list[str]) -> pd.DataFrame:
    """`clock`, the time as written or NaT, and `offset`, its minutes east of UTC or NaN if it states none."""
    if cells.dtype.kind == "M":
        aware = isinstance(cells.dtype, pd.DatetimeTZDtype)
        clock = (cells.dt.tz_convert(None) if aware else cells).astype("datetime64[us]")
        return pd.DataFrame({"clock": clock, "offset": np.float32(0 if aware else np.nan)}, copy=False)
    if isinstance(cells.dtype, pd.CategoricalDtype):
        parsed = parse_stamps(cells.drop_duplicates().astype("str"), day_first, notes)
        return parsed.astype({"offset": "f4"}).take(pd.factorize(cells)[0]).set_axis(cells.index)
    text = cells.astype("str").fillna("")
    if text.head(200).str.extract(r"\d:\d\d(-\d\d?:\d\d)$")[0].nunique() > 2:  # intervals, not offsets from UTC
        text = text.str.replace(r"-\d\d?:\d\d$", "", regex=True)
    for zone in (None, "UTC"):  # ISO 8601 throughout needs no more than a cast
        try:
            pa.array(text.head(1)).cast(pa.timestamp("us", zone))  # to fail on every row would be slow
            moments = pa.array(text).cast(pa.timestamp("us", zone)).to_pandas()
        except pa.ArrowInvalid:
            continue
        return parse_stamps(moments.set_axis(cells.index), day_first, notes)
    codes, _ = pd.factorize(text)  # several turbines share their times
    distinct = text.drop_duplicates()
    parsed = _serial_numbers(distinct, notes)
    return (_written(distinct, day_first, notes) if parsed is None else parsed).iloc[codes].set_axis(cells.index)


def _serial_numbers(text: pd.Series, notes: list[str]) -> pd.DataFrame | None:
    """Spreadsheet day numbers, which are local, and Unix seconds or milliseconds, which are UTC."""
    for pattern, seconds, origin, offset, what in (
        (r"[2-6]\d{4}([.,]\d+)?", 86400, "1899-12-30", np.nan, "spreadsheet day numbers"),
        (r"(\d{9}|1[0-8]\d{8})(\.\d+)?", 1, "1970-01-01", 0.0, "Unix seconds, in UTC"),
        (r"1[0-8]\d{11}(\.0)?", 0.001, "1970-01-01", 0.0, "Unix milliseconds, in UTC"),
    ):
        if text.head(100).str.fullmatch(pattern).mean() > 0.5:
            notes.append(f"Read the times as {what}.")
            count = text.where(text.str.fullmatch(pattern)).str.replace(",", ".").astype(float)
            clock = pd.Timestamp(origin) + pd.to_timedelta((count * seconds).round(), unit="s")
            # Day numbers kept to five decimals or fewer are up to a few seconds off the minute.
            if seconds > 1 and (clock - clock.dt.round("min")).abs().max() <= pd.Timedelta(seconds=5):
                clock = clock.dt.round("min")
            return pd.DataFrame({"clock": clock.dt.as_unit("us"), "offset": offset})
    return None


def _field(text: pd.Series) -> pd.Series:
    """A field as a number, or as the number of the month it names."""

    def value(field: str) -> float:
        if field[:1].isdigit():
            return float(field.replace(",", "."))
        return next((number for number, names in enumerate(MONTHS, 1) if words(field).startswith(names)), np.nan)

    codes, distinct = pd.factorize(text)
    return pd.Series(np.array([value(field) for field in distinct], dtype=float)[codes], text.index)


def _written(text: pd.Series, day_first: bool | None, notes: list[str]) -> pd.DataFrame:
    fields = split_stamps(text)
    a, b, c, hour, minute, second = (_field(fields[name]) for name in ("a", "b", "c", "hour", "minute", "second"))
    year_first = fields["a"].str.fullmatch(r"\d{4}")
    if day_first is None and _short_year_leads(a, b, c, fields):
        year_first[:] = True
        notes.append(
            Caution("The years have two digits; took the dates as year, month, day. day_first overrules that.")
        )
    month_first = fields["a"].str.contains(r"\D")
    unsettled = ~year_first & ~month_first & fields["b"].str.isdigit()
    if unsettled.any() and not _is_day_first(text[unsettled], a[unsettled], b[unsettled], day_first, notes):
        month_first |= unsettled
    day = c.where(year_first, b.where(month_first, a))
    date = calendar_dates(a.where(year_first, c), a.where(month_first, b), day)
    hour = hour.mask(fields["half"] != "", hour % 12 + 12 * fields["half"].str.startswith("p")).fillna(0)
    seconds = 3600 * hour + 60 * minute.fillna(0) + second.fillna(0)
    on_the_clock = (seconds <= 86400) & ~(minute > 59) & ~(second > 60)
    clock = date + pd.to_timedelta(seconds.where(on_the_clock), unit="s")
    offset = fields["zone"].map({label: offset_minutes(label) for label in fields["zone"].unique()})
    return pd.DataFrame({"clock": clock.dt.as_unit("us"), "offset": offset.astype(float)})


def calendar_dates(year: pd.Series, month: pd.Series, day: pd.Series) -> pd.Series:
    """Midnight of each date, or NaT where there is no such date. Two-digit years run from 1969 to 2068."""
    year = year.mask(year < 69, year + 2000).mask(year.between(69, 99), year + 1900)
    real = year.between(1, 9999) & month.between(1, 12) & day.between(1, 31)
    months = ((year - 1970) * 12 + month - 1).where(real, 0).to_numpy("int64").astype("datetime64[M]")
    dates = months + (day - 1).where(real, 0).to_numpy("int64").astype("timedelta64[D]")
    return pd.Series(dates.astype("datetime64[us]"), year.index).where(real & (dates.astype(months.dtype) == months))


def _short_year_leads(a: pd.Series, b: pd.Series, c: pd.Series, fields: pd.DataFrame) -> bool:
    """In 21-07-01 the year may be at either end. It is at the end that changes less often."""
    all_short = not (a > 99).any() and not (c > 99).any() and not fields["a"].str.contains(r"\D").any()
    return all_short and not (b > 12).any() and not (c > 31).any() and a.nunique() < c.nunique() > b.nunique()


def _is_day_first(text: pd.Series, a: pd.Series, b: pd.Series, day_first: bool | None, notes: list[str]) -> bool:
    def example(rows: pd.Series) -> str:
        return f"{text[rows].iloc[0]!r} on line {text[rows].index[0]}"

    day_leads, month_leads = a.between(13, 31) & (b <= 12), b.between(13, 31) & (a <= 12)
    if day_leads.any() and month_leads.any():
        raise InputError(
            f"dates are written both day first ({example(day_leads)}) and month first ({example(month_leads)}). "
            "Export them again in one form, at best as 2021-07-31."
        )
    if day_leads.any() or month_leads.any():
        if day_first is not None and day_first != day_leads.any():
            raise InputError(f"day_first is {day_first}, but the file has {example(day_leads | month_leads)}.")
        day_first = bool(day_leads.any())
    elif day_first is None:
        dotted = text.str.match(r"\d+\.\d+\.").all()  # no country writes 07.31.2021
        if not dotted and (a != b).any():
            raise InputError(
                f"{example(a != b)} could be day first or month first, and no date in the file settles it. "
                "Set day_first to true or false."
            )
        day_first = True
    notes.append(f"Read dates {'day' if day_first else 'month'} first.")
    return day_first
