import gc
import json
import os
import sys
from base64 import b64encode
from pathlib import Path

import matplotlib as mpl
import pytest
from hypothesis import HealthCheck, settings
from IPython import InteractiveShell
from IPython.utils.capture import capture_output
from nbformat.v4 import new_output
from traitlets.config import Config

from windcurtail import runner
from windcurtail.cli import main
from windcurtail.progress import BATCH
from windcurtail.results import _NOTEBOOK, OUT, read_results, results_path
from windcurtail.turbines.curves import PowerCurve

mpl.use("Agg")
gc.set_threshold(50_000)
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


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: not item.path.name.startswith(SLOW_FILES))
    gc.freeze()  # the collector need not search all the imported libraries again and again


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item):
    """`make test` runs the notebooks among the tests, and its settings are for the notebooks alone."""
    with pytest.MonkeyPatch.context() as patch:
        for name in () if item.path.suffix == ".ipynb" else (OUT, BATCH):
            patch.delenv(name, raising=False)
        return (yield)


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
    return PowerCurve([3, 5, 12, 25], [0, 200, 2000, 2000])


def execute_here(notebook, name, parameters, out, kernels):
    """Run a notebook's cells in this process, which has the libraries loaded already, and keep what they show."""
    with pytest.MonkeyPatch.context() as patch:
        for variable, value in {OUT: out, _NOTEBOOK: name, BATCH: 1}.items():
            patch.setenv(variable, str(value))
        patch.setitem(sys.modules, "__main__", sys.modules["__main__"])  # the shell replaces it
        shell = InteractiveShell.instance(config=Config({"HistoryManager": {"enabled": False}}))
        try:
            for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
                with capture_output() as shown:
                    shell.run_cell(cell.source).raise_error()
                cell.outputs = [new_output("stream", text=shown.stdout)]
                cell.outputs += [new_output("display_data", as_sent(each.data)) for each in shown.outputs]
                if "parameters" in cell.metadata.get("tags", []):
                    shell.user_ns.update(parameters)
        finally:
            shell.user_ns.clear()
            InteractiveShell.clear_instance()
    return notebook


def as_sent(data):
    return {kind: b64encode(value).decode() if isinstance(value, bytes) else value for kind, value in data.items()}


@pytest.fixture
def run_here():
    """`windcurtail run` with these arguments, but in this process: a new kernel takes seconds to import everything."""

    def run(*arguments):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(runner, "execute", execute_here)
            return main(["run", *arguments])

    return run


@pytest.fixture
def run_notebook(tmp_path):
    """Run a notebook into tmp_path / "build" and return its results. With `own_kernel`, just as the command does."""

    def run(number, own_kernel=False, **parameters):
        text = {k: json.dumps(v) if isinstance(v, list | dict) else str(v) for k, v in parameters.items()}
        with pytest.MonkeyPatch.context() as patch:
            if not own_kernel:
                patch.setattr(runner, "execute", execute_here)
            runner.run([number], text, tmp_path / "build")
        return read_results(results_path(tmp_path / "build", number))

    return run
