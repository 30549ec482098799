"""The fleet trials and the load database on a two-worker Dask cluster on loopback, which loses a worker midway."""

import os
import socket
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from multiprocessing import forkserver
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest

from windcurtail import datasets
from windcurtail.checks import InputError
from windcurtail.loads.database import simulate_design
from windcurtail.loads.turbine import reference_turbine
from windcurtail.losses.anomalies import label_hours
from windcurtail.losses.curve import estimate_curve
from windcurtail.losses.filtering import FILTERS, hourly_record
from windcurtail.losses.fleet import draw_fleet
from windcurtail.losses.reference import predictors
from windcurtail.losses.regression import PROFILES
from windcurtail.losses.scoring import World, assess_project
from windcurtail.losses.weather import measure_departure, regional_wind
from windcurtail.parallel import run_jobs
from windcurtail.turbines.library import load_turbine

dask, distributed = map(pytest.importorskip, ("dask", "distributed"))
START = "forkserver" if sys.platform == "linux" else "spawn"


@pytest.fixture(scope="module", autouse=True)
def imported_once():
    """The four workers are forked from one server. It must start before Dask replaces its list of modules."""
    if START == "forkserver":
        forkserver.set_forkserver_preload(["distributed", assess_project.__module__, simulate_design.__module__])
        with patch.dict(os.environ, OMP_NUM_THREADS="1"):  # as Dask would set it
            forkserver.ensure_running()


def on_a_failing_cluster(work, cache_dir):
    """Run `work` on a cluster, and kill a worker that is busy with a job once the first result is in."""
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with (
        dask.config.set(
            {"distributed.worker.multiprocessing-method": START, "distributed.worker.profile.enabled": False}
        ),
        patch.dict(os.environ),  # Dask leaves a setting for malloc behind, which would slow every later kernel
        distributed.LocalCluster(**options) as cluster,
        ThreadPoolExecutor(1) as background,
    ):
        result = background.submit(work, scheduler_address=cluster.scheduler_address, cache_dir=cache_dir)
        while not result.done():
            busy = [worker.name for worker in list(cluster.scheduler.workers.values()) if worker.processing]
            if busy and any(cache_dir.glob("*.pkl")):
                nanny = cluster.workers[busy[0]]
                nanny.status = distributed.Status.closing_gracefully  # so that it starts no replacement
                nanny.process.process._process.kill()
                break
            time.sleep(0.01)
        unfinished = not result.done()
        outcome = result.result(timeout=300)
        assert unfinished
        assert len(cluster.scheduler.workers) == 1
    return outcome


def test_fleet_trials_equal_the_local_ones(tmp_path):
    record = hourly_record(datasets.la_haute_borne_scada().query("turbine == 'R80711'"))
    curve, era5 = estimate_curve(record), datasets.la_haute_borne_reanalysis("era5").loc["2014":]
    weather = era5.assign(regional_wind=regional_wind([predictors(era5, 80)]))
    departure = measure_departure(label_hours(record, curve, FILTERS["improved"]), weather["regional_wind"], curve)
    fleet = draw_fleet([load_turbine("BergeyExcel10_8.9kW_7")], 2015, np.random.default_rng(0))[:8]
    world = World(weather, departure, {"ERA5": era5})
    jobs = [
        (replace(project, years=range(2014, 2016), silent_year=None), world, PROFILES["quick"]) for project in fleet
    ]

    def work(**where):
        return pd.concat(years for years, _ in run_jobs(assess_project, jobs, **where))

    pd.testing.assert_frame_equal(on_a_failing_cluster(work, tmp_path), work(n_jobs=1), check_exact=True)


def test_the_load_database_equals_the_local_one(tmp_path):
    design = pd.DataFrame({"mode": "normal", "split": "train", "wind_speed_ms": range(5, 11), "ti_pct": 15})

    def work(**where):
        return simulate_design(reference_turbine(), design, seeds=1, **where)

    local = work(n_jobs=1)  # first, so that the workers find the simulator compiled
    pd.testing.assert_frame_equal(on_a_failing_cluster(work, tmp_path), local, check_exact=True)


def test_an_address_where_nothing_answers_is_named(monkeypatch):
    monkeypatch.setattr("windcurtail.parallel._CONNECT_S", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="No Dask scheduler answers at scheduler_address"):
            run_jobs(pow, [(2, 2)], scheduler_address=f"tcp://127.0.0.1:{reserved.getsockname()[1]}")
