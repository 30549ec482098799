import pytest

import windcurtail as wc


@pytest.fixture(scope="module")
def farm_and_bats():
    """Two turbines in one measured summer, with a bat wherever the record is warm and calm on the hour."""
    scada = wc.datasets.la_haute_borne_scada()
    weather = scada.loc[scada["turbine"] == "R80711", ["wind_speed_ms", "temperature_c"]].loc["2014-06":"2014-09"]
    weather = weather.astype(float).assign(rain_mm_h=(weather.index.day % 3) * 0.15, ti_pct=weather.index.hour + 5.0)
    curve = wc.PowerCurve([3, 5, 12, 25], [0, 200, 2000, 2000])
    farm = wc.Farm(weather, curve, latitude=48.45, longitude=5.59, timezone="Europe/Paris", turbines=2)
    bats = weather.query("wind_speed_ms < 6 and temperature_c > 16").at_time("22:00")
    return farm, bats[[]].assign(sensor="north")
