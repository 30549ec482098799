"""Independent jobs, run on this machine's cores or on a Dask cluster, with progress and resume."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import joblib
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from windcurtail.checks import InputError
from windcurtail.progress import progress_stream

T = TypeVar("T")
_CONNECT_S = 10


def run_jobs(
    function: Callable[..., T],
    jobs: Iterable[tuple[Any, ...]],
    *,
    cache_dir: Path | str | None = None,
    scheduler_address: str | None = None,
    n_jobs: int = -1,
    label: str = "",
) -> list[T]:
    """Return `[function(*job) for job in jobs]`, computed in parallel.

    With `cache_dir`, each result is kept as it arrives, and a later call computes only what is missing. A kept
    result is used only for the same function, arguments and source code. The calling process does the keeping, so
    a cluster's workers need no shared disk.
    """
    jobs = list(jobs)
    files = _result_files(function, jobs, Path(cache_dir)) if cache_dir else {}
    results = {number: joblib.load(file) for number, file in files.items() if file.exists()}
    calls = [joblib.delayed(_numbered)(n, function, job) for n, job in enumerate(jobs) if n not in results]
    with (
        _workers(scheduler_address, n_jobs) as parallel,
        progress_stream() as stream,
        tqdm(
            desc=label,
            total=len(jobs),
            initial=len(results),
            file=stream,
            disable=not (stream and calls),
            leave=False,
            mininterval=1,
        ) as bar,
    ):
        for number, result in parallel(calls):
            results[number] = result
            if files:
                unfinished = files[number].with_suffix(f".{os.getpid()}.part")
                joblib.dump(result, unfinished)
                unfinished.replace(files[number])
            bar.update()
    return [results[number] for number in range(len(jobs))]


def _numbered(number: int, function: Callable[..., T], job: tuple[Any, ...]) -> tuple[int, T]:
    return number, function(*job)


def _result_files(function: Callable[..., Any], jobs: list[tuple[Any, ...]], folder: Path) -> dict[int, Path]:
    folder.mkdir(parents=True, exist_ok=True)
    code = joblib.hash((function, _source_hash(getattr(function, "func", function).__module__)))
    arguments = {id(argument): argument for job in jobs for argument in job}  # jobs often share a large one
    hashes = {key: joblib.hash(argument) for key, argument in arguments.items()}
    names = (joblib.hash(" ".join([code, *(hashes[id(argument)] for argument in job)])) for job in jobs)
    return {number: folder / f"{name}.pkl" for number, name in enumerate(names)}


@cache
def _source_hash(module: str) -> str:
    """A fingerprint of a module and of the modules beside it, which do most of its work."""
    file = getattr(sys.modules[module], "__file__", None)
    return joblib.hash([path.read_bytes() for path in sorted(Path(file).parent.glob("*.py"))] if file else None)


@contextmanager
def _workers(scheduler_address: str | None, n_jobs: int) -> Iterator[joblib.Parallel]:
    if not scheduler_address:
        # A lone worker is this process. With more threads than the others have, its sums would round differently.
        with joblib.parallel_config(backend="loky", inner_max_num_threads=1), threadpool_limits(1):
            yield joblib.Parallel(n_jobs=n_jobs, return_as="generator_unordered")
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError('scheduler_address needs Dask: pip install ".[cluster]" in the clone.') from None
    try:
        client = Client(scheduler_address, timeout=_CONNECT_S)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at scheduler_address {scheduler_address!r}: {error}") from None
    with client, joblib.parallel_config(backend="dask"):
        yield joblib.Parallel(n_jobs=-1, batch_size=1, return_as="generator_unordered")
