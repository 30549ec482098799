"""Start the tests' kernels from a copy of the worker that has the large libraries loaded, which saves 2 s for each.

Such a kernel is still a process of its own, and imports windcurtail afresh. Forking is safe only on Linux, so other
systems start kernels in the usual way. So does any test that runs the command in a subprocess.
"""

import gc
import importlib
import multiprocessing
import os
import signal
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

LIBRARIES = [
    "floris",
    "ipykernel.debugger",
    "ipykernel.ipkernel",
    "ipykernel.kernelapp",
    "numba",
    "openpyxl",
    "pvlib",
    "pyarrow.dataset",
    "pyarrow.parquet",
    "scipy.signal",
    "seaborn",
    "sklearn.ensemble",
    "sklearn.neural_network",
]


class ForkedKernel:
    """As much of `subprocess.Popen` as Jupyter uses. The exit status is not known, and Jupyter does not need it."""

    stdin = stdout = stderr = None

    def __init__(self, pid):
        self.pid = pid

    def poll(self):
        return None if Path(f"/proc/{self.pid}").exists() else 0

    def wait(self):
        while self.poll() is None:
            time.sleep(0.005)
        return 0

    def send_signal(self, number):
        with suppress(ProcessLookupError):
            os.kill(self.pid, number)

    def kill(self):
        self.send_signal(signal.SIGKILL)

    def terminate(self):
        self.send_signal(signal.SIGTERM)


def use_forked_kernels():
    from jupyter_client import channels
    from jupyter_client.provisioning import local_provisioner

    sys.modules.setdefault("debugpy", None)  # the kernels need no debugger, and it is slow to load
    for name in LIBRARIES:
        importlib.import_module(name)
    importlib.import_module("PIL.Image").init()
    gc.freeze()
    ours, theirs = multiprocessing.Pipe()
    if not os.fork():
        try:
            serve(theirs)
        finally:
            os._exit(0)
    theirs.close()
    usual, in_turn = local_provisioner.launch_kernel, threading.Lock()

    def launch(command, **options):
        if command[:3] != [sys.executable, "-m", "ipykernel_launcher"]:
            return usual(command, **options)
        with in_turn:
            ours.send((command[3:], dict(options.get("env") or os.environ), options.get("cwd") or Path.cwd()))
            return ForkedKernel(ours.recv())

    local_provisioner.launch_kernel = launch
    for channel in (channels.ZMQSocketChannel, channels.AsyncZMQSocketChannel):
        channel.get_msg = with_a_short_silence(channel.get_msg)


def with_a_short_silence(get_msg):
    """Jupyter takes a kernel to be ready after 0.2 s with no message, and a core would idle through each of those."""
    return lambda channel, timeout=None: get_msg(channel, 0.02 if timeout == 0.2 else timeout)


def serve(requests):
    """Fork a kernel for each request, until the worker ends and so closes its end of the pipe."""
    os.closerange(3, requests.fileno())
    os.closerange(requests.fileno() + 1, 1024)
    sys.meta_path[:] = [finder for finder in sys.meta_path if not finder.__module__.startswith("_pytest")]
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # so that an ended kernel is gone at once
    request = requests.recv()
    while os.fork():
        request = requests.recv()
    os.setsid()  # Jupyter signals the kernel's whole group, which must not be ours
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    requests.send(os.getpid())
    requests.close()
    be_a_kernel(*request)


def be_a_kernel(arguments, environment, folder):
    import matplotlib as mpl
    from ipykernel.kernelapp import launch_new_instance

    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    mpl.rcParams["backend"] = "module://matplotlib_inline.backend_inline"
    launch_new_instance(arguments)


# jsonschema would spend over a second building this optional grammar, for a format that notebooks do not have.
sys.modules.setdefault("rfc3987_syntax", None)
gc.set_threshold(50_000)
if sys.platform == "linux" and "PYTEST_XDIST_WORKER" in os.environ:
    use_forked_kernels()  # now, before any test or fixture has been imported
