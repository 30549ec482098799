"""Execute one notebook through papermill."""

import asyncio
import copy
import logging
import os
import re
import signal
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode

from windcurtail._terminal import memory_advice
from windcurtail.checks import NotebookError
from windcurtail.progress import BATCH, PROGRESS_FILE, relay_progress
from windcurtail.results import _NOTEBOOK, OUT

# The matrices are small, so further BLAS threads would only spin, and take the core from another notebook.
_ONE_THREAD = {"OMP_NUM_THREADS": "1"}
_STOPPED = "Python stopped without a message. It may have run out of memory."


class Kernels:
    """Kernels on the running interpreter, whatever other "python3" kernels the user has installed.

    `cores_each` limits the workers that a notebook starts.
    """

    def __init__(self, cores_each: int | None = None) -> None:
        self._limit = {"LOKY_MAX_CPU_COUNT": str(cores_each)} if cores_each else {}
        self._started: list[AsyncKernelManager] = []

    def manager(self, settings: Mapping[str, str]) -> type[AsyncKernelManager]:
        """A manager for papermill, whose kernel has `settings` in its environment."""
        started, limit = self._started, self._limit

        class OwnKernel(AsyncKernelManager):
            @property
            def kernel_spec(self) -> KernelSpec:
                argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
                return KernelSpec(argv=argv, language="python")

            async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
                inline = {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}
                # What a cell prints arrives as messages. The process's streams only repeat it, with shutdown noise.
                quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
                environment = {**_ONE_THREAD, **limit, **os.environ, **inline, **settings}
                await super().start_kernel(**options | quiet | {"env": environment})
                started.append(self)

        return OwnKernel

    def interrupt(self) -> None:
        """From any thread, interrupt the cells that are running. A kernel that is between cells takes no notice."""
        for manager in self._started:
            if manager.has_kernel and (provisioner := manager.provisioner):
                with suppress(OSError):  # it has just ended
                    asyncio.run(provisioner.send_signal(signal.SIGINT))


def execute(
    notebook: NotebookNode, name: str, parameters: Mapping[str, Any], out: Path, kernels: Kernels | None = None
) -> NotebookNode:
    """Run a notebook on this interpreter, in the current folder, and return it with its outputs."""
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    logging.getLogger("traitlets").setLevel(logging.CRITICAL)
    logging.getLogger("asyncio").setLevel(logging.CRITICAL)  # it would print an interrupted cell's traceback
    with tempfile.TemporaryDirectory() as scratch, relay_progress(progress := Path(scratch, "progress")):
        nbformat.write(notebook, source := Path(scratch, "source.ipynb"))  # papermill reads {} in a path
        settings = {OUT: str(out.resolve()), _NOTEBOOK: name, BATCH: "1", PROGRESS_FILE: str(progress)}
        try:
            executed = papermill.execute_notebook(
                source,
                None,
                dict(parameters),
                kernel_name="python3",
                language="python",
                kernel_manager_class=(kernels or Kernels()).manager(settings),
                progress_bar={"desc": name, "leave": False, "disable": None},
                request_save_on_cell_execute=False,
                start_timeout=180,
            )
        except papermill.PapermillExecutionError as error:
            cause = error.evalue if error.ename == "InputError" else _describe(error)
            raise NotebookError(f"{name}: {cause}") from None
        except RuntimeError as error:
            if not isinstance(error, DeadKernelError) and "Kernel d" not in str(error):  # died, or didn't respond
                raise
            raise NotebookError(f"{name}: {_STOPPED}") from None
    if any(cell.metadata.papermill.status != "completed" for cell in executed.cells):
        raise KeyboardInterrupt  # papermill swallows it and returns the part that ran
    return _tidy(executed, notebook)


def _describe(error: papermill.PapermillExecutionError) -> str:
    if advice := memory_advice(error.ename, error.evalue):
        return advice
    if error.ename == "CellExecutionError" and not error.evalue:
        return _STOPPED
    message = re.sub(r"\x1b\[[0-9;]*m", "", error.evalue)
    first_line = error.source.strip().splitlines()[0]
    return f"{error.ename}{': ' if message else ''}{message} (in the cell that starts `{first_line}`)"


def _tidy(executed: NotebookNode, source: NotebookNode) -> NotebookNode:
    """Drop timings and paths, and join output that arrived in pieces, so that equal runs give equal files."""
    executed.metadata = copy.deepcopy(source.metadata)
    for cell in executed.cells:
        cell.metadata = {
            key: value for key, value in cell.metadata.items() if value and key not in {"papermill", "execution"}
        }
        outputs = cell.get("outputs", [])
        for position in range(len(outputs) - 1, 0, -1):
            if "name" in outputs[position] and outputs[position].name == outputs[position - 1].get("name"):
                outputs[position - 1].text += outputs.pop(position).text
    return executed
