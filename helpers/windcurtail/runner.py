"""Find, run and copy the notebooks."""

import json
import re
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import joblib
import nbformat
from filelock import FileLock, Timeout
from nbformat import NotebookNode
from tqdm import tqdm

from windcurtail import pages
from windcurtail._terminal import printable
from windcurtail.checks import InputError, suggest
from windcurtail.datasets import ROOT
from windcurtail.kernels import Kernels, execute
from windcurtail.parameters import parameters_of
from windcurtail.results import read_results, results_path, write_whole

_MOST_AT_ONCE = 4  # each kernel may need a gigabyte
_SECONDS = {"03": 50, "06": 40, "05": 21, "08": 20}  # roughly; the longest start first, and short ones fill the gaps
_FOLDERS = ("results", "html", "notebooks", "figures", "files")


def find_notebooks(names: Sequence[str] = ()) -> list[Path]:
    """Notebooks by number ("02" or "2"), by name, or by the path of an edited copy. No names means all of them."""
    bundled = sorted((ROOT / "notebooks").glob("[0-9][0-9]_*.ipynb"))
    known = {key: path for path in bundled for key in (path.name[:2], path.stem, path.name)}
    found = []
    for name in names:
        if name.endswith(".ipynb") and Path(name).is_file():
            found.append(Path(name))
        elif name.zfill(2) in known:
            found.append(known[name.zfill(2)])
        else:
            raise InputError(f"There is no notebook {name!r}. {suggest(name, (path.stem for path in bundled))}")
    return list(dict.fromkeys(found)) or bundled


def read_notebook(path: Path) -> NotebookNode:
    try:
        return nbformat.read(path, as_version=4)
    except (ValueError, AttributeError, nbformat.ValidationError) as error:
        raise InputError(f"{path} is not a Jupyter notebook: {error}") from None


def run(names: Sequence[str], parameters: Mapping[str, str], out: Path) -> None:
    """Run notebooks, each with those of `parameters` that it declares, and write their outputs in `out`.

    Named notebooks run in turn, so that one may read another's files. With no names, the lessons run side by side.
    """
    plans = [(path, read_notebook(path)) for path in find_notebooks(names)]
    declared = [parameters_of(notebook) for _, notebook in plans]
    known = {name: None for found in declared for name in found}
    for name in parameters:
        if name not in known:
            where = plans[0][0].stem if len(plans) == 1 else "these notebooks"
            raise InputError(f"{name!r} is not a parameter of {where}. {suggest(name, known) if known else ''}".strip())
    values = [
        {name: found[name].parse(text) for name, text in parameters.items() if name in found} for found in declared
    ]
    if any(path.resolve().parent == (out / "notebooks").resolve() for path, _ in plans):
        raise InputError(f"--out {out} would overwrite the notebooks being run. Choose another folder.")
    jobs = [(notebook, _name(path), chosen, out) for (path, notebook), chosen in zip(plans, values, strict=True)]
    with _reserved(out, {job[1] for job in jobs}):
        if not names:
            lessons = [job for job in jobs if not job[1].endswith("scoreboard")]
            jobs = [job for job in jobs if job[1].endswith("scoreboard")]
            _run_side_by_side(sorted(lessons, key=lambda job: (_SECONDS.get(job[1][:2], 0), job[1]), reverse=True))
        for job in jobs:
            _run_side_by_side([job])
    print(f"Open {out / 'html' / 'index.html'}")


def copy_notebooks(folder: Path, student: bool = False) -> list[Path]:
    """Copy the notebooks into `folder`. For a student, the solutions are left out."""
    sources = {folder / path.name: path for path in find_notebooks()}
    if taken := [path.name for path in sources if path.exists()]:
        raise InputError(f"{folder} already holds {', '.join(taken)}. Nothing was copied: choose another folder.")
    copies = {}
    for target, source in sources.items():
        notebook = read_notebook(source)
        if student:
            notebook.cells = list(_without_solutions(notebook.cells))
        copies[target] = nbformat.writes(notebook).encode()
    write_whole(copies)
    return list(copies)


def _without_solutions(cells: list[NotebookNode]) -> Iterator[NotebookNode]:
    """Starter code, tagged `exercise`, is already the place for an answer."""
    has_starter = False
    for cell in cells:
        tags = cell.metadata.get("tags", [])
        if "solution" not in tags:
            yield cell
        elif not has_starter:
            cell.update(source="# Your answer", outputs=[], execution_count=None, metadata={})
            yield cell
        has_starter = "exercise" in tags


def _name(path: Path) -> str:
    """What a notebook's outputs are called. A copy may not take the name of the index, or of an original's results."""
    return f"{path.stem}_copy" if re.fullmatch(r"(?i)\d\d|index|.*_with_code", path.stem) else path.stem


@contextmanager
def _reserved(out: Path, names: set[str]) -> Iterator[None]:
    """Make sure, before any work, that `out` can be written and that no other run is writing these notebooks there."""
    try:
        (locks := out / "cache" / "locks").mkdir(parents=True, exist_ok=True)
        own = [out / folder / name for folder in ("figures", "files") for name in names]
        for folder in filter(Path.exists, [out, locks, *(out / name for name in _FOLDERS), *own]):
            tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(f"--out {out} cannot be written ({error.strerror}). Choose another folder.") from None
    with ExitStack() as held:
        for name in sorted(names):
            try:
                held.enter_context(FileLock(locks / name, timeout=0))
            except Timeout:
                raise InputError(
                    f"another run is writing {name} in {out}. Wait for it to end, or choose another folder with --out."
                ) from None
        yield


def _run_one(notebook: NotebookNode, name: str, parameters: Mapping[str, Any], out: Path, kernels: Kernels) -> None:
    start = time.monotonic()
    notebook.cells = [cell for cell in notebook.cells if _applies(cell, parameters)]
    before = {path: _version(path) for path in (results_path(out, name), results_path(out, name.split("_")[0]))}
    executed = execute(notebook, name, parameters, out, kernels)
    written = [path for path, version in before.items() if _version(path) != version]
    with FileLock(out / "cache" / "locks" / "index"):  # every notebook rewrites the index
        warnings = _publish(executed, name, parameters, out, written[0] if written else None)
        done = f"{name}: {time.monotonic() - start:.0f} s, {out / 'html' / name}.html"
        tqdm.write(printable("\n  Warning: ".join([done, *warnings])))
        sys.stdout.flush()


def _version(path: Path) -> tuple[int, int] | None:
    return (path.stat().st_ino, path.stat().st_mtime_ns) if path.exists() else None


def _run_side_by_side(jobs: Sequence[tuple[NotebookNode, str, Mapping[str, Any], Path]]) -> None:
    """The first failure, or an interrupt, stops them all. Off the main thread, Jupyter leaves Ctrl-C to us."""
    at_once = min(joblib.cpu_count(), _MOST_AT_ONCE, len(jobs) or 1)
    # As shipped, the notebooks fill the cores between them. With parameters, one may run alone for hours.
    as_shipped = at_once > 1 and not any(parameters for _, _, parameters, _ in jobs)
    kernels = Kernels(joblib.cpu_count() // at_once if as_shipped else None)
    waiting, running = list(jobs), set[Future[None]]()
    with ThreadPoolExecutor(at_once) as pool:
        try:
            while waiting or running:
                while waiting and len(running) < at_once:
                    running.add(pool.submit(_run_one, *waiting.pop(0), kernels))
                finished, running = wait(running, timeout=1, return_when=FIRST_COMPLETED)
                for future in finished:
                    future.result()
        finally:
            while running:
                kernels.interrupt()
                running = wait(running, timeout=0.5).not_done


def _applies(cell: NotebookNode, parameters: Mapping[str, Any]) -> bool:
    """A tag `if:NAME` keeps a cell when that parameter is given, and `unless:NAME` when it is not.

    Every such tag must hold. Within one tag, `|` joins alternatives.
    """
    tags = (re.findall(r"\b(if|unless):(\w+)", tag) for tag in cell.metadata.get("tags", []))
    return all(any(bool(parameters.get(name)) == (word == "if") for word, name in tag) for tag in tags if tag)


def _publish(
    notebook: NotebookNode, name: str, parameters: Mapping[str, Any], out: Path, path: Path | None
) -> list[str]:
    """Write a finished notebook and its web pages, note its parameters in its results, and return its warnings."""
    contents = {out / "notebooks" / f"{name}.ipynb": nbformat.writes(notebook)}
    contents |= {out / "html" / file: page for file, page in pages.render(notebook, name).items()}
    results = read_results(path) if path else {}
    if path:
        contents[path] = json.dumps(results | {"parameters": parameters}, indent=1, ensure_ascii=False)
    write_whole({path: text.encode() for path, text in contents.items()})
    write_whole({out / "html" / "index.html": pages.index(out).encode()})
    return results.get("values", {}).get("warnings") or []
