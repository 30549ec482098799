"""The one table reader: text, workbooks and Parquet, as cells under their headers."""

import datetime as dt
import io
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import xlrd

from windcurtail.checks import InputError
from windcurtail.readers._formats import UNKNOWN, Format, recognise
from windcurtail.readers._long_text import is_comment, read_regular, survey
from windcurtail.readers._meanings import VAGUE as VAGUE
from windcurtail.readers._meanings import headers_for, meanings_in
from windcurtail.readers._notes import Caution
from windcurtail.readers.files import File, NotFoundError, encoding_of
from windcurtail.readers.grid import COMMENT, SPACED, Row, Shape, find_separator, find_shape, split
from windcurtail.readers.names import MISSING, Meaning

HEAD_ROWS = 1500  # some mast loggers describe their sensors for several hundred lines above the header
CHUNK_ROWS = 50_000
_LIKE_A_NUMBER = re.compile(r"[-+\u2212(]?[$€£]? ?[-+]?[.,]?\d[\d\s.,'\u2019]*([eE][-+]?\d+)? ?([-%)€$£]|EUR|GBP|USD)?")
NETCDF = (b"CDF", b"\x89HDF")


@dataclass
class Table:
    """A table whose first rows are known. Only the columns that prove useful are loaded in full.

    `load(headers)` gives those columns, as text unless the file has types, indexed by line number.
    """

    name: str
    head: pd.DataFrame
    load: Callable[[list[str]], pd.DataFrame]
    above: list[Row] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    sheet: str | None = None
    format: Format = UNKNOWN
    # For a long file: as `load`, but the headers of the second list come as numbers, if all their cells are plain.
    load_numbers: Callable[[list[str], list[str]], pd.DataFrame] | None = None

    @property
    def headers(self) -> list[str]:
        return list(self.head.columns)

    @property
    def preamble(self) -> str:
        return "\n".join(" ".join(row).strip() for row in self.above)

    @cached_property
    def known(self) -> dict[str, str]:
        """The headers that the table's format covers, spelt out."""
        return self.format.spelt_out(self.headers)

    @cached_property
    def meanings(self) -> dict[str, Meaning]:
        return meanings_in(self)

    def named(self, quantity: str) -> list[str]:
        """The headers for a quantity: by the format, else its usual names, else those that suggest it."""
        return headers_for(self, quantity)

    def holds_numbers(self, header: str) -> bool:
        """Whether a column's first rows are mostly numbers, or else empty."""
        cells = [cell for cell in self.head[header].head(200).tolist() if isinstance(cell, str)]
        cells = [cell for cell in cells if not re.fullmatch(MISSING, cell)]
        return 2 * sum(bool(_LIKE_A_NUMBER.fullmatch(cell)) for cell in cells) >= len(cells)


def tables_in(file: File) -> list[Table]:
    """The file's table, or one for each sheet of a workbook. The format is told by content, not by name."""
    start = file.start()
    try:
        if start.startswith(b"PAR1"):
            return [_parquet(file)]
        if start.startswith((b"PK", b"\xd0\xcf\x11\xe0")):
            return _workbook(file)
        return [_text(file)]
    except (InputError, MemoryError):
        raise
    except Exception as error:  # each format's library has its own family of errors for a broken file
        raise InputError(f"cannot be read; it may be damaged or cut short ({error}).") from error


def from_frame(name: str, frame: pd.DataFrame, units: dict[str, str]) -> Table:
    """Wrap columns that are already in memory."""
    frame = frame.set_axis(pd.RangeIndex(1, len(frame) + 1))
    head, known = frame.head(HEAD_ROWS).astype("str"), recognise([list(frame)])[0]
    return Table(name, head, lambda headers: frame[headers], units=units, format=known)


def _parquet(file: File) -> Table:
    def load(headers: list[str]) -> pd.DataFrame:
        try:
            frame = pyarrow.parquet.read_table(file.path, columns=headers).to_pandas(ignore_metadata=True)
        except (OSError, pa.ArrowException) as error:
            raise InputError(f"this Parquet file is damaged ({error}).") from None
        return frame.set_axis(pd.RangeIndex(1, len(frame) + 1))

    with pyarrow.parquet.ParquetFile(file.path) as parquet:
        first = next(parquet.iter_batches(HEAD_ROWS), None)
    if first is None:
        raise NotFoundError("it is empty.")
    head = first.to_pandas(ignore_metadata=True).astype("str")
    return Table(file.name, head, load, format=recognise([list(head)])[0])


def _workbook(file: File) -> list[Table]:
    sheets = _xlsx_sheets(file) if file.start(2) == b"PK" else _xls_sheets(file)
    tables = []
    for sheet, values in sheets:
        rows = [[_cell_text(value) for value in row] for row in values]
        if any(map(any, rows[:HEAD_ROWS])):
            tables.append(_sheet(file, sheet, rows))
    if not tables:
        raise NotFoundError("it is empty.")
    return tables


def _sheet(file: File, sheet: str, rows: list[Row]) -> Table:
    width = max(map(len, rows[:HEAD_ROWS]))
    head = [row + [""] * (width - len(row)) for row in rows[:HEAD_ROWS]]
    known, header = recognise(head)
    shape = find_shape(head, header)
    cells = [row[: len(shape.names)] for row in rows]  # what stands beside the table is no part of it
    table = _table(f"{file.name} [{sheet}]", head, known, shape, lambda headers: _frame(cells, shape, headers))
    table.sheet = sheet
    return table


def _xlsx_sheets(file: File) -> Iterator[tuple[str, Iterable[Iterable[object]]]]:
    with file.path.open("rb") as stream, warnings.catch_warnings(action="ignore"):  # about styles
        for sheet in openpyxl.load_workbook(stream, read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()  # exporters often state them wrongly
            yield sheet.title, sheet.iter_rows(values_only=True)


def _xls_sheets(file: File) -> Iterator[tuple[str, Iterable[Iterable[object]]]]:
    book = xlrd.open_workbook(file_contents=file.path.read_bytes(), logfile=io.StringIO())

    def value(cell: xlrd.sheet.Cell) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment if float(cell.value) >= 1 else moment.time()
        return None if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    for sheet in book.sheets():
        yield sheet.name, ([value(cell) for cell in row] for row in sheet.get_rows())


def _cell_text(value: object) -> str:
    if isinstance(value, dt.datetime):  # a spreadsheet's times are fractions of a day, a little off the second
        return (value + dt.timedelta(milliseconds=500)).isoformat(" ", "seconds")
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        return text + "0" if text[-4:-3] == "." else text  # so that 1.234 cannot be taken for thousands
    return "" if value is None else str(value).strip()


def _text(file: File) -> Table:
    encoding = encoding_of(file)

    def lines() -> Iterator[str]:
        with file.path.open(encoding=encoding, errors="replace") as stream:
            yield from (line.lstrip("\ufeff").rstrip("\x1a\0") for line in stream)

    head = list(islice(lines(), HEAD_ROWS))
    if "".join(head[:5]).lstrip().startswith(("<", "{", "%PDF")):
        raise NotFoundError("this is a web page, XML, JSON or PDF, not a table. Export it as CSV.")
    header = recognise([_rough_cells(line) for line in head])[1]
    separator = find_separator(head[header:])
    rows = list(split(head, separator))
    known, header = recognise(rows)
    shape = find_shape(rows, header)

    def load(headers: list[str], numeric: Sequence[str] = ()) -> pd.DataFrame:
        count, last, spoilt = survey(file, encoding)
        if spoilt:
            table.notes.append(f"{spoilt:,} bytes are not {encoding} text, and stand as \ufffd.")
        if separator not in SPACED and count > HEAD_ROWS:
            for typed in dict.fromkeys([tuple(numeric), ()]):
                with suppress(pa.ArrowInvalid, UnicodeError):  # uneven rows, which the slower reader mends or names
                    sample = table.head[list(dict.fromkeys([shape.names[0], *headers]))]
                    return read_regular(file, encoding, separator, shape, count, sample, typed, table.notes)[headers]
        if 0 < len(next(split([last], separator), [])) < min(len(shape.names), len(rows[-2:][0])) and last != "*":
            table.notes.append(
                Caution(f"Dropped line {count}, which is short and has no end: the file may be cut off.")
            )
            count -= 1
        spoilt_rows = table.notes if known.kind == "curve" else None  # a library's rows do not depend on each other
        return _frame(split(islice(lines(), count), separator), shape, headers, spoilt_rows)

    table = _table(file.name, rows, known, shape, load)
    table.load_numbers = load
    if not encoding.startswith("utf"):
        table.notes.append(f"The text is not UTF-8; read it as {encoding}.")
    return table


def _rough_cells(line: str) -> Row:
    """Good enough to know a format by, before the separator is known."""
    cells = re.split("[\t;,|]", line[:100_000])
    return [cell.strip(' "\r\n') for cell in cells] if len(cells) > 1 else line.split()


def _table(name: str, rows: list[Row], known: Format, shape: Shape, load: Callable[[list[str]], pd.DataFrame]) -> Table:
    head = _frame((row[: len(shape.names)] for row in rows), shape, shape.names)
    above = rows[: shape.first if shape.header is None else shape.header]
    return Table(name, head, load, above, dict(zip(shape.names, shape.units, strict=False)), format=known)


def _frame(rows: Iterable[Row], shape: Shape, headers: list[str], spoilt: list[str] | None = None) -> pd.DataFrame:
    """Chosen columns, without the empty rows and the comments. Too long a row is refused, or noted in `spoilt`."""
    width = len(shape.names)
    places = [0, *(shape.names.index(header) for header in headers)]
    numbered = ((line, row) for line, row in islice(enumerate(rows, 1), shape.first, None) if any(row))
    chunks = []
    while chunk := dict(islice(numbered, CHUNK_ROWS)):
        for line, row in list(chunk.items()):
            if any(row[width:]) and not row[0].startswith(COMMENT):
                fault = (
                    f"line {line} has {len(row)} cells under a header of {width}. "
                    "A decimal comma, or a separator inside text, needs quotation marks around its cell."
                )
                if spoilt is None:
                    raise InputError(fault)
                spoilt.append(Caution(f"Left out {chunk.pop(line)[0]!r}: {fault}"))
        cells = [[row[place] if place < len(row) else "" for place in places] for row in chunk.values()]
        chunks.append(pd.DataFrame(cells, list(chunk), range(len(places)), dtype="str"))
    frame = pd.concat(chunks or [pd.DataFrame(columns=range(len(places)), dtype="str")])
    return frame.loc[~is_comment(frame[0]), 1:].set_axis(headers, axis=1)
