import csv
import io
import re
from html.parser import HTMLParser

import matplotlib.pyplot as plt
import numpy as np
import openpyxl
import pytest

from windcurtail.assessment import assess
from windcurtail.curtailment.rules import PRESETS, Rule
from windcurtail.curtailment.schedule import stop_schedule
from windcurtail.report import site_plots, site_report
from windcurtail.report.text import to_csv

MARKUP = "<img src=x onerror=alert(1)> $a_$ **b**"


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


def test_a_rule_in_words():
    assert site_report.rule_in_words(PRESETS["Static90"]) == [
        "All turbines stop from 1 June to 15 September, at night, when the wind is below 5.5 m/s, "
        "when it is warmer than 16 °C."
    ]


def test_a_users_text_stays_text(cost, record):
    result = cost(
        record([5, 5, 12], wind_direction_deg=0),
        f'name = "{MARKUP}"\nmax_wind_speed_ms = 6\nturbines = ["=1+1 {MARKUP}"]',
        turbine=f"Model,{MARKUP}\nwind_speed_ms,power_kw\n3,0\n5,200\n12,2000\n25,2000\n",
        layout_file=f"turbine,x_m,y_m\n=1+1 {MARKUP},0,0\nB,400,0\n",
        rotor_diameter_m=90,
        bat_file=f"time,species\n2021-07-01 00:05,Pippip\n2021-07-01 00:06,noise {MARKUP}\n",
    )
    page = Page(site_report.answer(result).data + site_report.inputs_used(result).data)
    assert "img" not in page.tags
    assert page.text.count(MARKUP) == 4
    assert str(result.site.inputs.wind_file.parent) not in page.text
    (stop,) = csv.DictReader(io.StringIO(to_csv(stop_schedule(result.outcome, "UTC"), index=False)))
    assert stop["turbines"] == f"'=1+1 {MARKUP}"


def test_the_tables_show_the_values(cost, record):
    result = cost(record([12, 12, 5, 5, 12, 12]), turbine_count=1000)
    assert site_report.totals_table(result).iloc[0].tolist()[1:] == ["1,400", "1,000", "-400"]
    assert site_report.period_table(result, "month").loc[0, ["Month", "Lost, %"]].tolist() == ["Jul", "28.57"]
    assert "400 MWh of the 1,400 MWh that 1,000 turbines could make, or 28.57%" in site_report.headline(result)


@pytest.mark.parametrize(
    ("end", "step", "panels"), [("2015-01-01 00:20", "10min", 1), ("2017", "3h", 2), ("2021", "3h", 1)]
)
def test_the_picture_of_the_stops_fits_any_span(cost, record, end, step, panels):
    result = cost(record(5, "2015", end, step), "night_only = true", latitude=48, longitude=0)
    figure = site_plots.stops_by_night(result)
    picture = figure.axes[0].images[0].get_array()
    assert len(figure.axes) == panels
    assert picture[72].max() == 1  # midnight
    assert not picture[0].any()  # noon
    plt.close(figure)


@pytest.mark.parametrize(("speeds", "step"), [([None, 5], "1s"), ([12, 12], "10min"), ([5, 12, 5], "D")])
def test_the_smallest_records_still_give_a_report(cost, record, speeds, step):
    prices = "time,price\n2021-07-02 00:00,-5\n2021-07-03 00:00,-5\n" if step == "D" else None
    result = cost(record(speeds, step=step), price_file=prices, latitude=48, longitude=5)
    for draw in (site_plots.stops_by_night, site_plots.loss_by_month, site_plots.wind_and_power):
        figure = draw(result)
        assert "nan" not in figure.axes[0].get_title("left")
        plt.close(figure)
    tables = [site_report.totals_table(result), site_report.period_table(result, "month")]
    assert "nan" not in Page(site_report.answer(result).data).text + "".join(table.to_csv() for table in tables)


def test_the_report_has_no_names_of_the_program_and_no_rows_of_zeros(cost, record):
    wind = record(5.0, "2021", "2022", "3h", temperature_c=12, pressure_hpa=1000)
    wind["wind_speed_ms"] = 8 * np.random.default_rng(0).weibull(2, len(wind))
    result = cost(wind, 'season = ["07-01", "08-31"]\nmax_wind_speed_ms = 6', measurement_height_m=10)
    text = Page(site_report.answer(result).data + site_report.inputs_used(result).data).text
    assert "from 10 m" in text
    assert re.findall(r"\w+_\w+", re.sub(r"'\w+'|\w+\.(csv|parquet)", "", text)) == []
    assert site_report.period_table(result, "month")["Month"].tolist() == ["Jul", "Aug"]
    assert f"Nine years in ten should stay under {result.values['p90_lost_mwh']:.0f} MWh" in text


@pytest.mark.parametrize("gap", [False, True])
def test_a_change_of_the_clock_is_no_gap_in_the_picture(cost, record, gap):
    wind = record(5, "2021-01", "2022-01", "h", "Europe/Paris")
    result = cost(wind.drop(wind.index[4000:4002]) if gap else wind, timezone="Europe/Paris")
    figure = site_plots.stops_by_night(result)
    assert ("No wind data" in [text.get_text() for text in figure.legends[0].get_texts()]) == gap
    plt.close(figure)


def test_the_table_of_species_counts_every_contact(cost, record):
    rows = "".join(f"2021-07-01 00:{n % 3}5,Myo{chr(97 + n % 20)}\n" for n in range(60))
    table = site_report.species_table(cost(record([2, 5, 12]), bat_file="time,species\n" + rows))
    assert table["Bat contacts"].astype(int).sum() == 60
    assert table.loc["9 others"].tolist() == ["27", "66.7", "18", "50.0"]


def test_a_near_miss_of_the_target_is_not_rounded_up_to_it(site_of, record):
    site = site_of(
        record([5, 5, 12]), bat_file="time,species\n" + "".join(f"2021-07-01 00:{n}5,Pippip\n" for n in range(3))
    )
    assert "Fail: 66.67% of" in site_report.answer(assess(site, Rule(max_wind_speed_ms=6), 66.7)).data


def test_the_command_writes_a_report_and_a_schedule(run_notebook, record, tmp_path):
    record([12, 12, 5, 5, 12, 12], "2021-07-01 22:00").to_csv(wind := tmp_path / "mast.csv")
    site = {"timezone": "Europe/Madrid", "latitude": 42.3, "longitude": -3.7, "turbine": "V90/2000"}
    values = run_notebook("07", wind_file=wind, **site)["values"]
    assert (values["downtime_h"], values["transitions"], values["coverage_pct"]) == pytest.approx((0.5, 2, 100))
    page = Page((tmp_path / "build/html/07_assess_your_site.html").read_text(encoding="utf-8"))
    assert f"{values['loss_pct']:.2f}%" in page.text
    assert "misses part of the rule's season" in page.text
    assert not page.tags & {"script", "link", "pre"}
    assert not any(word in page.text.lower() for word in ("la haute borne", "simulated"))
    assert values["checksums"]["mast.csv"] in page.text
    assert "windcurtail run 07 -p wind_file mast.csv -p timezone Europe/Madrid" in page.text
    book = openpyxl.load_workbook(values["workbook_file"])
    assert book["Totals"]["D2"].value == pytest.approx(-values["lost_mwh"])
    schedule = (tmp_path / "build/files/07_assess_your_site/stop_schedule.csv").read_text()
    assert "all,2021-07-02T00:20:00+02:00,2021-07-02T00:40:00+02:00" in schedule
