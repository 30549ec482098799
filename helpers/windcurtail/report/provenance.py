"""What it takes to repeat a report: the command, and a checksum for each file that it read."""

import glob
import hashlib
import json
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from IPython.display import HTML

from windcurtail import datasets
from windcurtail.parameters import parameters_of
from windcurtail.report import parts

_MOST_LISTED = 12


@dataclass(frozen=True, eq=False)
class Provenance:
    """`command` repeats a run from the folder in which it ran. `checksums` has a row for each file that it read."""

    command: str
    portable_command: str  # without the folders of files that lie elsewhere, which are no business of a reader
    checksums: pd.DataFrame

    def html(self) -> HTML:
        shown = self.checksums.groupby("Input", sort=False).head(_MOST_LISTED)
        hidden = len(self.checksums) - len(shown)
        lines = {row["File"]: (row["SHA-256"], ()) for _, row in shown.iterrows()}
        where = " and in a folder that holds the files that it names" * bool(shown["Input"].ne("Other").any())
        return parts.join(
            parts.paragraph(f"This command repeats the report, with the same version{where}:"),
            parts.code(self.portable_command),
            parts.paragraph("The files have these SHA-256 checksums.") if lines else None,
            parts.facts(lines) if lines else None,
            parts.paragraph(f"The workbook lists {hidden:,} more.") if hidden else None,
        )

    def values(self) -> dict[str, Any]:
        """For `Study.record`."""
        return {"command": self.command, "checksums": self.checksums.set_index("File")["SHA-256"].to_dict()}


def provenance(number: str, variables: Mapping[str, Any], other_files: Iterable[str | Path] = ()) -> Provenance:
    """Of a run of the notebook with this number, whose parameters are among `variables`.

    Each parameter that names a file, a folder or a pattern is found by itself. `other_files` adds any others, such
    as a rule's list of events.
    """
    given = _changed_parameters(number, variables)
    paths = {name: _paths_in(value) for name, value in given.items() if name.endswith("_file") or name == "turbine"}
    paths["other"] = [str(path) for path in other_files]
    short = _short_names([path for found in paths.values() for path in found])
    exact, portable = ["windcurtail", "run", number], ["windcurtail", "run", number]
    for name, value in given.items():
        text = _as_text(value)
        exact += ["-p", name, text]
        for path in paths.get(name, ()):
            text = text.replace(path, short[path])
        portable += ["-p", name, text]
    rows = {
        file.resolve(): (name.removesuffix("_file").title(), label, file.stat().st_size, _sha256(file))
        for name, found in reversed(paths.items())
        for path in found
        for label, file in _files(path, short[path]).items()
    }
    checksums = pd.DataFrame(rows.values(), columns=["Input", "File", "Bytes", "SHA-256"])
    order = {name.removesuffix("_file").title(): place for place, name in enumerate(paths)}
    checksums = checksums.sort_values("Input", key=lambda names: names.map(order), kind="stable", ignore_index=True)
    return Provenance(shlex.join(exact), shlex.join(portable), checksums)


def _changed_parameters(number: str, variables: Mapping[str, Any]) -> dict[str, Any]:
    """Those that differ from the packaged notebook's defaults, also where a user has edited them in a copy."""
    notebook = json.loads(next((datasets.ROOT / "notebooks").glob(f"{number}_*.ipynb")).read_bytes())
    return {
        name: variables[name]
        for name, parameter in parameters_of(notebook).items()
        if name in variables and variables[name] != eval(parameter.default, {})  # our own text, such as 1 / 7
    }


def _as_text(value: Any) -> str:
    return str(value) if isinstance(value, str | Path) else json.dumps(value, ensure_ascii=False, default=str)


def _paths_in(value: Any) -> list[str]:
    """The value itself, each item of a list, or the library in "library.csv#name": whichever holds files."""
    if isinstance(value, list | tuple):
        return [path for item in value for path in _paths_in(item)]
    text = str(value or "")
    for candidates in ([text], [text.rpartition("#")[0]], [item.strip() for item in text.split(",")]):
        if found := [path for path in candidates if path and _files(path, "")]:
            return found
    return []


def _short_names(paths: list[str]) -> dict[str, str]:
    """A path below the working folder stays. Any other keeps as few of its last parts as tell it from the rest."""
    short = {}
    for text in paths:
        path = Path(text).expanduser()
        if not path.is_absolute() and ".." not in path.parts:
            short[text] = text
            continue
        others = [Path(other).expanduser().parts for other in paths if Path(other).expanduser() != path]
        kept = next(n for n in range(1, len(path.parts) + 2) if all(path.parts[-n:] != o[-n:] for o in others))
        short[text] = Path(*path.parts[-kept:]).as_posix()
    return short


def _files(text: str, label: str) -> dict[str, Path]:
    """The files behind a path, a folder or a pattern, each under the name that the report gives it."""
    path = Path(text).expanduser()
    if path.is_file():
        return {label: path}
    if path.is_dir():
        found = {Path(label, file.relative_to(path)): file for file in sorted(path.rglob("[!.]*"))}
    else:
        found = {Path(Path(label).parent, file.name): file for file in map(Path, sorted(glob.glob(str(path))))}  # noqa: PTH207
    return {name.as_posix(): file for name, file in found.items() if file.is_file()}


def _sha256(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
