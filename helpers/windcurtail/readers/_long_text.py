"""The fast way through a long text file whose rows all have one length."""

import codecs
import io
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute
import pyarrow.csv

from windcurtail.readers.files import BLOCK_BYTES, File
from windcurtail.readers.grid import COMMENT, Shape

_TEXT, _LABELS = pa.large_string(), pa.dictionary(pa.int32(), pa.string())
COMMA_NOTE = "Read the comma as the decimal mark."
THOUSANDS = r"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+"


def survey(file: File, encoding: str) -> tuple[int, str, int]:
    """The number of the last line with anything in it, that line if it has no end, and the undecodable bytes."""
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)("replace"), translate=True)
    count, tail, spoilt = 0, "", 0
    with file.path.open("rb") as stream:
        while block := stream.read(BLOCK_BYTES):
            if encoding == "utf-8" and block.isascii() and len(block) == BLOCK_BYTES and b"\r" not in block:
                count += int(np.count_nonzero(np.frombuffer(block, np.uint8)[4:-4096] == ord("\n")))
                count += decoder.decode(block[:4]).count("\n")  # these end what the last block began
                block = block[-4096:]  # the rest needs no decoding
            text = decoder.decode(block, final=not stream.peek(1))
            count, spoilt = count + text.count("\n"), spoilt + text.count("\ufffd")
            tail = (tail + text[-65536:])[-65536:]
    return count + 1 - tail[len(tail.rstrip()) :].count("\n"), tail.rpartition("\n")[2].strip(), spoilt


def read_regular(
    file: File,
    encoding: str,
    separator: str,
    shape: Shape,
    lines: int,
    sample: pd.DataFrame,
    numeric: Sequence[str],
    notes: list[str],
) -> pd.DataFrame:
    """The columns of `sample`, whose first is the file's first. Anything irregular raises ArrowInvalid.

    The `numeric` columns, and ISO times beside them, are converted block by block, so their text is never held whole.
    Text beside them comes as categories.
    """
    marks = set().union(*(marks_shown(sample[header]) for header in numeric))
    mark = marks.pop() if len(marks) == 1 else None
    types = {header: _type(sample[header], header in numeric) if mark else pa.large_string() for header in sample}
    rows = lines - shape.first
    arrays = {
        h: np.empty(rows, "f8" if kind == pa.float64() else "M8[us]")
        for h, kind in types.items()
        if kind not in (_TEXT, _LABELS)
    }
    texts: dict[str, list[pa.Array]] = {header: [] for header in types if header not in arrays}
    done = 0
    with pyarrow.csv.open_csv(
        pa.input_stream(file.path, compression=None),
        pyarrow.csv.ReadOptions(column_names=shape.names, skip_rows=shape.first, encoding=encoding, use_threads=False),
        pyarrow.csv.ParseOptions(delimiter=separator),
        pyarrow.csv.ConvertOptions(include_columns=list(types), column_types=types, decimal_point=mark or "."),
    ) as blocks:
        for block in blocks:
            for header, array in arrays.items():
                array[done : done + len(block)] = block[header].to_numpy(zero_copy_only=False)
            for header, parts in texts.items():
                parts.append(_trimmed(block[header]))
            done += len(block)
    if done != rows:
        raise pa.ArrowInvalid("some lines are empty, or a quotation runs over several")
    columns = arrays | {header: pa.chunked_array(parts).to_pandas().array for header, parts in texts.items()}
    frame = pd.DataFrame(columns, pd.RangeIndex(shape.first + 1, lines + 1), copy=False)
    filled = np.zeros(rows, bool)
    for header, kind in types.items():
        if not filled.all():
            filled |= frame[header] != "" if header in texts else frame[header].notna()
        if getattr(kind, "tz", None):
            frame[header] = frame[header].dt.tz_localize("UTC")
    if sample.columns[0] in texts:
        filled &= ~is_comment(frame[sample.columns[0]])
    if mark == ",":
        notes.append(COMMA_NOTE)
    return frame if filled.all() else frame[filled]


def _trimmed(cells: pa.Array) -> pa.Array:
    if cells.type == _TEXT:
        return pa.compute.utf8_trim(cells, ' \t"\u00a0')
    names = pa.compute.utf8_trim(cells.dictionary, ' \t"\u00a0')
    return cells if names == cells.dictionary else names.take(cells.indices).dictionary_encode()


def _type(cells: pd.Series, numeric: bool) -> pa.DataType:
    if numeric:
        return pa.float64()
    for zone in (None, "UTC") if cells.str.match(r"\d{4}-\d\d-\d\d.\d\d:").all() else ():
        with suppress(pa.ArrowInvalid):
            return pa.array(cells).cast(pa.timestamp("us", zone)).type
    return _LABELS if cells.nunique() <= len(cells) / 4 else _TEXT


def is_comment(first_cells: pd.Series) -> pd.Series:
    if isinstance(first_cells.dtype, pd.CategoricalDtype):
        names = first_cells.cat.categories.to_series()
        return first_cells.isin(names[is_comment(names)])
    marked = first_cells.str.startswith(COMMENT)
    return marked & ~first_cells.str.match(r"#(\d|N/A|[A-Z/0]+[!?]$)") if marked.any() else marked


def marks_shown(text: pd.Series) -> set[str]:
    """The marks that some cell uses as only a decimal mark can be used: 1,5 and 1.234,5 do, and 1,234 does not."""
    return {
        mark
        for mark in ".,"
        if (ends_so := text.str.fullmatch(rf"[-+]?[\d.,]*\{mark}\d+")).any()
        and (ends_so & ~text.str.fullmatch(THOUSANDS.format(mark=mark))).any()
    }
