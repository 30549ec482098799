"""Start the tests' kernels from a process that has the large libraries loaded, which saves two seconds for each.

Such a kernel is still a process of its own, and imports windcurtail afresh. Forking is safe only on Linux, so other
systems start kernels in the usual way. So does any test that runs the command in a subprocess.
"""

import gc
import multiprocessing.forkserver
import os
import runpy
import sys

LIBRARIES = [
    "distributed",
    "floris",
    "ipykernel.ipkernel",
    "ipykernel.kernelapp",
    "numba",
    "openpyxl",
    "pvlib",
    "scipy.signal",
    "seaborn",
    "sklearn.ensemble",
    "sklearn.neural_network",
    "pyarrow.parquet",
]

# jsonschema would spend over a second building this optional grammar, for a format that notebooks do not have.
sys.modules.setdefault("rfc3987_syntax", None)


class ForkedKernel:
    """As much of `subprocess.Popen` as Jupyter uses."""

    stdin = stdout = stderr = None

    def __init__(self, arguments, environment, folder):
        given = {"given": (arguments, environment, folder)}
        context = multiprocessing.get_context("forkserver")
        self.process = context.Process(target=runpy.run_path, args=(__file__, given, "kernel"))
        self.process.start()
        self.pid, self.kill, self.terminate = self.process.pid, self.process.kill, self.process.terminate

    def poll(self):
        return self.process.exitcode

    def wait(self):
        self.process.join()
        return self.poll()

    def send_signal(self, number):
        os.kill(self.pid, number)


def pytest_collection_finish(session):
    if sys.platform != "linux" or len({item.path for item in session.items}) < 3:  # too few kernels to pay for it
        return
    from jupyter_client.provisioning import local_provisioner

    usual = local_provisioner.launch_kernel

    def launch(command, **options):
        if command[:3] != [sys.executable, "-m", "ipykernel_launcher"]:
            return usual(command, **options)
        kernel = ForkedKernel(command[3:], dict(options.get("env") or os.environ), options.get("cwd") or ".")
        while kernel.poll() is None and os.getpgid(kernel.pid) != kernel.pid:
            kernel.process.join(0.005)  # Jupyter signals the kernel's whole group, which must not be ours
        return kernel

    multiprocessing.set_forkserver_preload(LIBRARIES)
    multiprocessing.forkserver.ensure_running()
    local_provisioner.launch_kernel = launch


def be_a_kernel(arguments, environment, folder):
    import matplotlib as mpl
    from ipykernel.kernelapp import launch_new_instance

    os.setsid()
    gc.freeze()
    gc.set_threshold(50_000)
    multiprocessing.set_start_method(None, force=True)  # as in a new interpreter
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    mpl.rcParams["backend"] = "module://matplotlib_inline.backend_inline"
    launch_new_instance(arguments)


if __name__ == "kernel":
    be_a_kernel(*globals()["given"])
