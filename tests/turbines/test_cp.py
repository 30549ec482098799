import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from windcurtail import datasets
from windcurtail.turbines.cp import BetzWarning, cp_models
from windcurtail.turbines.rotor import BETZ_LIMIT

MODELS = cp_models(datasets.table("published/notes_cp_models.csv"))
TSR = np.linspace(0.1, 25, 500)


def test_all_seventeen_are_there():
    assert [model.family for model in MODELS.values()] == ["polynomial"] * 4 + ["sinusoidal"] * 5 + ["exponential"] * 8


@pytest.mark.parametrize(("name", "cp", "tsr"), [("Ovando", 0.48, 8.1), ("Shi", 0.441, 6.9), ("Coto", 0.44, 9.1)])
def test_well_known_peaks(name, cp, tsr):
    assert MODELS[name].hump()[:2] == pytest.approx((cp, tsr), rel=2e-3)


def test_a_pitched_value_worked_by_hand():
    inverse = 1 / (7 + 0.08 * 5) - 0.035 / 126
    expected = 0.5176 * (116 * inverse - 0.4 * 5 - 5) * np.exp(-21 * inverse) + 0.0068 * 7
    assert MODELS["Ovando"].cp(7, 5) == pytest.approx(expected)
    assert MODELS["Ovando"].torque_coefficient(7, 5) == pytest.approx(expected / 7)


def test_a_sine_is_valid_between_its_zeros():
    assert MODELS["Coto"].hump()[2:] == pytest.approx((1.6, 16.6), abs=0.01)


def test_the_diverging_polynomial_is_cut_at_its_trough():
    assert np.isnan(MODELS["4th order"].cp(18))
    with pytest.warns(BetzWarning):
        assert MODELS["4th order"].formula(18) > 1


def test_a_peak_above_betz_is_announced_and_withheld():
    with pytest.warns(BetzWarning, match=r"0\.5955"):
        peak = MODELS["5th order"].hump()
    with pytest.warns(BetzWarning):
        assert np.isnan(MODELS["5th order"].cp(peak.peak_tsr))


@pytest.mark.parametrize("name", MODELS)
@given(pitch=st.floats(0, 90))
def test_no_model_passes_betz_in_silence(name, pitch):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        warnings.simplefilter("ignore", ResourceWarning)  # the collector may just now free what another test left
        raw = MODELS[name].formula(TSR, pitch)
        assert bool(caught) == bool(np.any(raw > BETZ_LIMIT))
        cp = MODELS[name].cp(TSR, pitch)
    assert not np.any((cp > BETZ_LIMIT) | (cp < 0))
