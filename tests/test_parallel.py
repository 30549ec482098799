import os

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from windcurtail.parallel import run_jobs


def draw(seed):
    return np.random.default_rng(seed).random()


def test_results_come_in_order_for_any_worker_count():
    jobs = [(2, power) for power in range(8)]
    assert run_jobs(pow, jobs, n_jobs=1) == run_jobs(pow, jobs, n_jobs=2) == [2**power for power in range(8)]


def test_a_job_in_the_calling_process_has_one_thread_as_in_a_worker():
    """More threads would add in another order, and training a network magnifies the difference."""
    with threadpool_limits(2):
        before = threadpool_info()
        [during] = run_jobs(threadpool_info, [()], n_jobs=1)
        assert threadpool_info() == before
    assert {pool["num_threads"] for pool in during} == {1}


def test_an_interrupted_run_resumes(tmp_path):
    files = [tmp_path / name for name in "abc"]
    jobs = [(file,) for file in files]
    files[0].write_text("1")
    files[1].write_text("22")
    with pytest.raises(FileNotFoundError):
        run_jobs(os.path.getsize, jobs, cache_dir=tmp_path / "cache", n_jobs=1)
    files[0].unlink()  # so that only the kept result can supply it
    files[2].write_text("333")
    assert run_jobs(os.path.getsize, jobs, cache_dir=tmp_path / "cache", n_jobs=1) == [1, 2, 3]


def test_kept_results_are_not_reused_for_another_function(tmp_path):
    assert [run_jobs(f, [(1, 2)], cache_dir=tmp_path, n_jobs=1) for f in (min, max)] == [[1], [2]]
