"""The released result keys, in the results that `make test` has just written."""

import json
import os
from pathlib import Path

import pytest

from windcurtail.results import OUT, read_results, results_path

RELEASED = json.loads((Path(__file__).parent / "released.json").read_bytes())["values"]
WRITTEN_TO = Path(os.environ[OUT])


@pytest.mark.parametrize("number", RELEASED)
def test_result_keys(number):
    values = read_results(results_path(WRITTEN_TO, number))["values"]
    assert set(RELEASED[number].split()) - set(values) == set()
