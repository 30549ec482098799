import numpy as np
import pandas as pd
import pytest

from windcurtail.assessment import assess
from windcurtail.curtailment.rule_files import rule_from_toml
from windcurtail.site import Inputs, load_site

CURVE_C = "wind_speed_ms,power_kw\n3,0\n5,200\n12,2000\n25,2000\n"


@pytest.fixture
def record():
    """A wind record from `start`: speeds, or one speed until `end`. With no zone, the times state none."""

    def make(speeds, start="2021-07-01", end=None, step="10min", zone="UTC", **columns):
        periods = None if end else np.size(speeds)
        times = pd.date_range(start, end, periods, freq=step, tz=zone, inclusive="left" if end else "both", name="time")
        return pd.DataFrame({"wind_speed_ms": speeds, **columns}, index=times)

    return make


@pytest.fixture
def site_of(tmp_path):
    """A site on curve C, through files: a frame, or text of several lines, is saved and passed by its path.

    Years of weather go as Parquet, since writing them as text would take longer than the test.
    """

    def load(wind, **inputs):
        inputs = {"wind_file": wind, "turbine": CURVE_C, "timezone": "UTC"} | inputs
        for name, value in inputs.items():
            if isinstance(value, pd.DataFrame) and len(value) > 2000 and name == "wind_file":
                inputs[name] = tmp_path / f"{name}.parquet"
                value.to_parquet(inputs[name])
                continue
            text = value.to_csv() if isinstance(value, pd.DataFrame) else value
            if isinstance(text, str) and "\n" in text:
                inputs[name] = tmp_path / f"{name}.csv"
                inputs[name].write_text(text, encoding="utf-8")
        return load_site(Inputs(**inputs))

    return load


@pytest.fixture
def cost(site_of):
    """The assessment of a rule, given as TOML, at such a site."""
    return lambda wind, rule="max_wind_speed_ms = 6.0", **inputs: assess(site_of(wind, **inputs), rule_from_toml(rule))
