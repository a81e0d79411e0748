import re
from dataclasses import replace

import numpy as np
import pandas as pd

import drought_lib as dl
from drought_lib.evaluation.horizon import horizon, track_record
from drought_lib.indices.palmer import Palmer
from drought_lib.indices.standardized import SPI
from drought_lib.plots.report import page
from drought_lib.records.datasets import load
from drought_lib.records.site import Site


def words(html):
    return " ".join(re.sub(r"<[^>]*>", " ", html).split())


def test_the_page_is_whole_and_finds_where_skill_ends(synthetic_rain):
    html = page([Site(synthetic_rain(70).rename("<b>$x$</b>"))], SPI(3), "outlook", lead=2)
    assert "<b>" not in html and "&lt;b&gt;$x$&lt;/b&gt;" in html
    assert all(link.startswith("data:") for link in re.findall(r'(?:src|href)="([^"]*)', html))
    assert html.count("<img") == html.count(" alt=") == 2
    # Rain without memory can be forecast only while some of the window has fallen.
    assert "stops beating climatology at a lead of 3 months" in words(html)
    assert "Rain needed to" in html


def test_missing_last_months_and_a_bad_site_are_told(synthetic_rain):
    rain = synthetic_rain(40)
    rain.iloc[-2:] = np.nan
    text = words(page([Site(rain), Site(rain[:30].rename("short"))], SPI(3), "arima", lead=1))
    assert "missing from 1990-11 to 1990-12, so the forecast is issued from 1990-10" in text
    assert "There is no forecast. short:" in text


def test_palmer_a_model_without_probabilities_and_stale_enso():
    site = load("plains").site(years=16)
    site = replace(site, enso=site.enso[:"1990"])
    text = words(page([site], Palmer("pmdi"), "persistence", lead=2))
    assert "has no probabilities" in text and "untested here" in text and "was not used" in text
    assert " nan" not in text


def test_the_track_record_is_the_default_backtest(synthetic_rain):
    rain = synthetic_rain(45)
    record = track_record(Site(rain), SPI(2), "persistence", lead=1)
    scores = dl.backtest(rain, "persistence", scale=2, leads=[1, 2, 3]).scores().RMSE
    np.testing.assert_allclose(record.RMSE, scores["persistence"])
    assert record["first"][1] == rain.index[30 * 12 + 1]


def test_the_horizon_ends_at_the_first_failure():
    assert horizon(pd.DataFrame({"low": [9.0, 2.0, -1.0, 3.0]})) == 2
