import numpy as np
import pandas as pd
import pytest

from windcurtail.audit.demonstration import with_stops
from windcurtail.checks import InputError

BELOW_6 = "max_wind_speed_ms = 6"


def verdicts(result, turbine=0):
    """A letter for each interval: free, obeyed, grace, violated or unjudged."""
    return "".join(verdict[0] for verdict in result.turbines[turbine].intervals["verdict"])


@pytest.mark.parametrize(("grace", "expected"), [(0, "fvvvof"), (10, "fgvvof"), (15, "fggvof")])
def test_running_is_a_violation_after_the_grace_time(audit, record, grace, expected):
    scada = record([8, 5, 5, 5, 5, 8], [900, 200, 200, 10.3, 10.2, 900])
    assert verdicts(audit(scada, BELOW_6, grace_minutes=grace)) == expected


def test_a_turning_rotor_is_a_violation_without_any_power(audit, record):
    scada = record([8, 2, 2, 2, 2, 2], [900, 0, 0, 0, None, None], rotor_speed_rpm=[14, 6, 6, 1, 1, None])
    assert verdicts(audit(scada, BELOW_6)) == "fgvoou"
    assert verdicts(audit(scada, BELOW_6, max_rotor_speed_rpm=7)) == "foooou"
    geared = audit(scada.assign(rotor_speed_rpm=100 * scada["rotor_speed_rpm"]), BELOW_6)
    assert verdicts(geared) == "fooouu" and any("no rotor's" in warning for warning in geared.warnings)


def test_a_missing_reading_is_unjudged_unless_the_others_rule_a_stop_out(audit, record):
    scada = record([None, 5, 8, None, 5, 5], [0, 0, 900, 0, None, 0], temperature_c=[20, None, None, 5, 20, 20])
    result = audit(scada, BELOW_6 + "\nmin_temperature_c = 10")
    assert verdicts(result) == "uuffuo"
    assert [result.values[name] for name in ("unjudged_h", "compliance_pct", "proven_pct")] == pytest.approx(
        [0.5, 100, 25]
    )
    assert np.isnan(audit(record([5, 5, 8], [None, None, 900]), BELOW_6).values["compliance_pct"])


def test_starting_at_sunrise_within_an_interval_is_no_violation(audit, record):
    """The sun rises at 03:36 UTC, so the interval from 03:30 counts as night."""
    prompt = record([5] * 5, [0, 0, 0, 20, 200], start="2021-06-22 03:00")
    assert verdicts(audit(prompt, "night_only = true")) == "ooogf"
    assert verdicts(audit(prompt.assign(power_kw=[0, 0, 200, 200, 200]), "night_only = true")) == "oovvf"


def test_each_turbine_is_judged_on_its_own_wind_and_only_if_the_rule_names_it(audit, record):
    scada = pd.concat(record([wind] * 3, [200] * 3, turbine=name) for name, wind in (("A", 5), ("B", 7), ("C", 5)))
    result = audit(scada, BELOW_6 + '\nturbines = ["A", "B", "D"]')
    assert [verdicts(result, turbine) for turbine in range(3)] == ["gvv", "fff", "fff"]
    assert any("also names D" in warning for warning in result.warnings)
    with pytest.raises(InputError, match="has none of them"):
        audit(scada, BELOW_6 + '\nturbines = ["T01"]')


def test_an_obedient_turbine_has_no_violation_and_its_stops_are_valued(audit, autumn, permit_asks):
    scada = with_stops(autumn, permit_asks(autumn))
    result = audit(scada)
    assert (result.values["violation_h"], result.values["compliance_pct"], result.findings) == (0, 100, {})
    assert result.values["required_h"] == pytest.approx(permit_asks(autumn).sum() / 6, rel=0.002)
    true_mwh = (scada["unstopped_kw"] - scada["power_kw"]).sum() / 6000
    assert result.values["realised_lost_mwh"] == pytest.approx(true_mwh, rel=0.1)


@pytest.mark.parametrize("seed", [0, 1])
def test_violations_of_known_hours_are_found_and_blamed_on_no_setting(audit, autumn, permit_asks, seed):
    asked = permit_asks(autumn)
    night = (autumn.index - pd.Timedelta(hours=12)).day_of_year
    ignored = np.isin(night, np.random.default_rng(seed).choice(np.unique(night[asked]), 12, replace=False))
    scada = autumn.assign(power_kw=autumn["power_kw"].mask(asked & ~ignored, 0))
    known_h = (asked & np.roll(asked, 1) & (scada["power_kw"] > 10.25)).sum() / 6
    result = audit(scada)
    assert known_h > 20
    assert result.values["violation_h"] == pytest.approx(known_h, rel=0.02)
    assert result.violations["minutes"].sum() / 60 == pytest.approx(result.values["violation_h"])
    assert (result.violations["wind_speed_ms"] < 6).all() and result.findings == {}


@pytest.mark.parametrize("how", ["absent", "blank", "zeros", "frozen"])
def test_missing_or_false_data_never_counts_as_obeyed(audit, autumn, how):
    scada = autumn.loc["2014-09-01":"2014-09-20"].copy()
    gap = (scada.index >= "2014-09-08") & (scada.index < "2014-09-12")
    readings = ["wind_speed_ms", "power_kw", "temperature_c"]
    scada.loc[gap, readings] = {"zeros": [0, 0, 0], "frozen": [4.0, 0, 15]}.get(how, np.nan)
    rows = audit(scada[~gap] if how == "absent" else scada).turbines[0].intervals
    assert set(rows["verdict"][gap & scada["dark"]]) == {"unjudged"}
    assert set(rows["verdict"][gap & ~scada["dark"]]) == {"free"}


def test_a_detection_late_in_its_interval_leaves_the_whole_grace_time(audit, record, tmp_path):
    (tmp_path / "bats.csv").write_text("time,species\n2021-07-01T22:19:00Z,Pippip\n")
    result = audit(record([8] * 6, [900] * 6), "hold_minutes = 40", site={"bat_file": tmp_path / "bats.csv"})
    assert verdicts(result) == "fggvvf"


@pytest.mark.parametrize(
    ("rule", "changes", "message"),
    [
        ("min_temperature_c = 10", {}, "scada_file has no temperature_c"),
        (BELOW_6, {"step": "1D"}, "every 24 hours"),
        (BELOW_6, {"power": [9e5, 0]}, "unit of the power"),
        ("below_cut_in = true", {}, "give turbine"),
        ("hold_minutes = 10", {}, "bat_file"),
    ],
)
def test_a_record_that_cannot_be_judged_is_refused(audit, record, rule, changes, message):
    with pytest.raises(InputError, match=message):
        audit(record(**{"wind": [8, 5], "power": [900, 0]} | changes), rule)
