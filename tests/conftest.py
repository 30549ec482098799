import gc
import json
import os
import time
from itertools import takewhile
from pathlib import Path

import matplotlib as mpl
import pytest
from hypothesis import HealthCheck, settings

from windcurtail.progress import BATCH
from windcurtail.results import OUT, read_results, results_path

mpl.use("Agg")
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")
# These start first, so that no core idles at the end.
SLOW_FILES = ("03_", "06_", "test_cli.py", "test_cluster.py", "test_notebook.py", "test_packaging.py")
# These read what the notebooks before them wrote.
AFTER_NOTEBOOKS = ("09_", "after_notebooks.py")


def place_in_order(item):
    """Quick tests keep the other cores busy while the scoreboard runs."""
    name, is_quick = item.path.name, item.path.parent.name in ("turbines", "wildlife", "wind")
    return name == "after_notebooks.py", is_quick, name.startswith("09_"), not name.startswith(SLOW_FILES)


def pytest_collection_modifyitems(items):
    items.sort(key=place_in_order)
    gc.freeze()  # the collector need not search all the imported libraries again and again


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item, nextitem):
    """`make test` runs the notebooks among the tests, and its settings are for the notebooks alone."""
    is_notebook, ended = item.path.suffix == ".ipynb", os.environ.get(OUT) and Path(os.environ[OUT], "ended")
    if ended and item.path.name.startswith(AFTER_NOTEBOOKS):
        wait_for_earlier_notebooks(item, ended)
    with pytest.MonkeyPatch.context() as patch:
        for name in () if is_notebook else (OUT, BATCH):
            patch.delenv(name, raising=False)
        result = yield
    if ended and is_notebook and (nextitem is None or nextitem.path != item.path):
        (ended / item.path.name).mkdir(parents=True, exist_ok=True)
    return result


def wait_for_earlier_notebooks(item, ended):
    """Other workers may still be running them."""
    earlier = takewhile(lambda other: other.path != item.path, item.session.items)
    marks = {ended / other.path.name for other in earlier if other.path.suffix == ".ipynb"}
    deadline = time.monotonic() + 900
    while missing := sorted(mark.name for mark in marks if not mark.exists()):
        if time.monotonic() > deadline:
            pytest.exit(f"{', '.join(missing)} never ended.", returncode=1)
        time.sleep(0.05)


def pytest_make_parametrize_id(val, argname):
    """Keep file contents out of test names: an archive holds the time, and parallel workers must agree on names."""
    return argname if isinstance(val, bytes) else None


@pytest.fixture(scope="session")
def outside():
    """Publishers' own files, which may not be redistributed with the project."""
    folder = os.environ.get("WINDCURTAIL_OUTSIDE_DATA")
    if not folder:
        pytest.skip("needs publishers' files that are not shipped: set WINDCURTAIL_OUTSIDE_DATA to their folder")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def curve_c():
    """A curve whose values are easy to work out by hand."""
    from windcurtail.turbines.curves import PowerCurve

    return PowerCurve([3, 5, 12, 25], [0, 200, 2000, 2000])


@pytest.fixture
def run_notebook(tmp_path):
    """Run a notebook as the command does, into tmp_path / "build", and return its results."""
    from windcurtail import runner  # not at the top, which pytest reads before it starts its workers

    def run(number, **parameters):
        text = {k: json.dumps(v) if isinstance(v, list | dict) else str(v) for k, v in parameters.items()}
        runner.run([number], text, tmp_path / "build")
        return read_results(results_path(tmp_path / "build", number))

    return run
