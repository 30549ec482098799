"""What a notebook produces: figures, tables, values and claims."""

import gc
import json
import math
import os
import re
from dataclasses import asdict
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from IPython.display import Image, display
from matplotlib.figure import Figure

from windcurtail.checks import require_choice
from windcurtail.progress import BATCH
from windcurtail.report.claims import _check, _checks_table, _published, _Value, claims_table, judge
from windcurtail.report.style import to_png, use_theme
from windcurtail.report.text import to_csv
from windcurtail.results import FORMAT, OUT, read_results, results_path, write_whole

_NOTEBOOK = "WINDCURTAIL_NOTEBOOK"  # the stem of the file that is being run


class Study:
    """Shows a notebook's outputs as they are made, and writes them all when it reaches `save`.

    Nothing is written before that, so a notebook that fails leaves the results of its last run whole. A renamed
    copy of a notebook writes under its own name, and leaves the original's outputs alone.

    >>> study = wc.Study("90_my_site")
    >>> study.record(loss_pct=1.5)
    >>> study.save()
    >>> Path("build/results/90.json").exists()
    True
    """

    def __init__(self, name: str) -> None:
        use_theme()
        if os.environ.get(BATCH):
            gc.freeze()  # the libraries are loaded by now, and the collector need not search them again and again
        self.name = os.environ.get(_NOTEBOOK) or name
        self.number = name.split("_")[0]
        own = f"{self.name}_copy" if self.name.isdigit() else self.name  # a copy called 02 must not take 02.json
        self._results = self.number if self.name == name else own
        self.out = Path(os.environ.get(OUT, "build")).resolve()
        self.values: dict[str, Any] = {}
        self._claims: dict[str, dict[str, Any]] = {}
        self._checks: dict[str, dict[str, Any]] = {}
        self._files: dict[str, bytes] = {}

    @property
    def cache_dir(self) -> Path:
        """A folder that outlives an interrupted run. It is safe to delete."""
        return self.out / "cache" / self._results

    def figure(self, figure: Figure, name: str, simulated: bool | str = False, fitted: bool | str = False) -> None:
        """Show a figure and keep it as figures/<notebook>/<name>.png. `simulated` and `fitted` stamp it."""
        title = figure.get_suptitle() or next(filter(None, (ax.get_title("left") for ax in figure.axes)), name)
        png = self._files[f"figures/{self.name}/{name}.png"] = to_png(figure, simulated, fitted)
        display(Image(png, alt=" ".join(title.split())))

    def table(self, frame: pd.DataFrame, name: str) -> None:
        """Show a table and keep it as figures/<notebook>/<name>.csv."""
        labelled = any(frame.index.names) or frame.index.dtype.kind not in "iu"
        self._files[f"figures/{self.name}/{name}.csv"] = to_csv(frame, index=labelled).encode()
        show_table(frame, index=labelled)

    def file(self, name: str, content: str | bytes) -> Path:
        """Keep another output as files/<notebook>/<name>, and return the path it will have once saved."""
        place = f"files/{self.name}/{name}"
        self._files[place] = content.encode() if isinstance(content, str) else content
        return self.out / place

    def record(self, **values: Any) -> None:
        """Add to the `values` of results/NN.json."""
        self.values |= _plain(values)

    def claim(
        self,
        id: str,
        ours: _Value,
        basis: str,
        note: str = "",
        if_differs: str = "",
        comparable: bool = True,
        control: _Value | None = None,
    ) -> None:
        """Hold our value against the published one with this id. `if_differs` joins the note when they disagree.

        `control` is the same quantity from the wrong method that the claim's row names. The test must reject it.
        """
        self._claims[id] = asdict(judge(self._source(id), ours, basis, note, if_differs, comparable, control))

    def check(self, id: str, ours: _Value, note: str = "") -> None:
        """Compare with a published value outside the count: arithmetic, a theorem, or what no wrong method fails."""
        self._checks[id] = _check(self._source(id), ours, note)

    def claims(self, prefix: str | tuple[str, ...] = "") -> None:
        """Show the claims and plain checks so far, or those whose id starts with `prefix`."""
        for made, as_text in ((self._claims, claims_table), (self._checks, _checks_table)):
            if rows := [row for id, row in made.items() if id.startswith(prefix)]:
                show_table(as_text(pd.DataFrame(rows, dtype=object)), index=False)

    @cached_property
    def _sources(self) -> pd.DataFrame:
        return _published(self.number)

    def _source(self, id: str) -> "pd.Series[Any]":
        return self._sources.iloc[list(self._sources.index).index(require_choice("claim", id, self._sources.index))]

    def save(self) -> None:
        """Write everything, and remove what the last run wrote that this one did not."""
        path = results_path(self.out, self._results)
        try:
            earlier = read_results(path).get("files", [])
        except (OSError, ValueError):
            earlier = []
        results = {"format": FORMAT, "values": self.values, "claims": _plain(list(self._claims.values()))}
        results["checks"] = _plain(list(self._checks.values()))
        text = json.dumps(results | {"files": sorted(self._files)}, indent=1, ensure_ascii=False, allow_nan=False)
        write_whole({self.out / place: content for place, content in self._files.items()} | {path: text.encode()})
        for folder in ("figures", "files"):
            for file in (self.out / folder / self.name).glob("*"):
                if (place := file.relative_to(self.out).as_posix()) in earlier and place not in self._files:
                    file.unlink()


def show_table(frame: pd.DataFrame, index: bool = True) -> None:
    """Show a whole table, with long text wrapped and never read as HTML or mathematics."""
    if index and all(frame.index.names) and frame.columns.nlevels == 1:  # saves a second row of headings
        frame, index = frame.reset_index(allow_duplicates=True).rename_axis(columns=None), False
    html = frame.to_html(index=index, border=0, na_rep="", justify="left", classes="tex2jax_ignore mathjax_ignore")
    html = re.sub("<th>.*?</th>", lambda heading: heading[0].replace("_", "_<wbr>"), html)  # long names may wrap
    display({"text/html": html, "text/plain": frame.to_string(index=index, na_rep="", max_colwidth=60)}, raw=True)


def _plain(value: Any) -> Any:
    """The same value in the types that JSON has. NaN becomes null."""
    if isinstance(value, pd.Series | pd.DataFrame):
        value = value.to_dict()
    if isinstance(value, np.ndarray | np.generic | pd.Index):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, int | str) else str(value)
