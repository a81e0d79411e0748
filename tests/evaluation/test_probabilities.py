"""Chances and their verification, on cases that can be counted by hand."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.calibration import calibration_curve

from drought_lib.evaluation.probabilities import probability_columns, reliability, verify
from drought_lib.indices.classes import MCKEE, PALMER
from drought_lib.models.forecaster import LEVELS


@pytest.mark.parametrize("classes", [MCKEE, PALMER], ids=["McKee", "Palmer"])
def test_the_columns_of_a_normal_forecast(classes):
    normal = stats.norm(-0.8, 1.3)
    columns = probability_columns(normal.ppf(LEVELS)[None], np.zeros(1), classes, detail=True)
    for percent in (5, 25, 50, 75, 95):
        assert columns[f"q{percent:02d}"] == pytest.approx(normal.ppf(percent / 100))
    assert columns["p_drought"] == pytest.approx(normal.cdf(classes.drought), abs=0.005)
    driest = -2 if classes is MCKEE else -4
    assert columns[f"p_{classes.names[0]}"] == pytest.approx(normal.cdf(driest), abs=0.005)


def test_a_sure_forecast_of_the_threshold_itself():
    observed = np.array([-1.5, -1, 1])
    columns = probability_columns(np.full((3, 199), -1.0), observed, MCKEE, detail=True)
    assert columns["p_drought"].tolist() == [1, 1, 1]
    assert columns["pit"].tolist() == [0, 0.5, 1]
    assert columns["crps"] == pytest.approx([0.5, 0, 2])


def test_coverage_and_the_brier_score_count_an_outcome_on_an_edge():
    rows = pd.DataFrame(
        {"observed": [-3, -2, -1, 0, 0.5, 1, 1.5, np.nan], "crps": np.arange(8) ** 2}
    )
    rows = rows.assign(lead=1, q05=-2, q25=-1, q75=0, q95=1, p_drought=0.25, threshold=-1.0)
    expected = {"CRPS": 13, "Brier": (3 * 0.75**2 + 4 * 0.25**2) / 7}
    expected |= {"50% coverage": 2 / 7, "90% coverage": 5 / 7}
    assert verify(rows, by=["lead"]).loc[1].to_dict() == pytest.approx(expected)


@pytest.mark.parametrize("bins", [4, 10])
def test_reliability_is_scikit_learns_calibration_curve(bins):
    rng = np.random.default_rng(0)
    chance = np.append(rng.random(300), [0, 1])
    dry = rng.random(302) < chance**2
    rows = pd.DataFrame({"p_drought": chance, "observed": -2.0 * dry, "threshold": -1.0})
    curve = reliability(rows, bins=bins)
    expected = calibration_curve(dry, chance, n_bins=bins)
    np.testing.assert_allclose([curve.observed, curve.forecast], expected)
    assert curve["count"].tolist() == np.histogram(chance, bins, (0, 1))[0].tolist()
