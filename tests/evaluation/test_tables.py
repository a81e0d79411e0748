import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import r2_score, root_mean_squared_error

from drought_lib.errors import InputError
from drought_lib.evaluation.tables import common_targets, score_table


def rows(model, forecast, observed=(0, 0, 0), **columns):
    targets = pd.period_range("2000-01", periods=len(observed), freq="M")
    values = {"target": targets, "forecast": np.array(forecast, float), "observed": observed}
    return pd.DataFrame({"site": "a", "model": model, "lead": 1, **values, **columns})


def test_a_model_gains_nothing_by_skipping_a_hard_month():
    results = pd.concat([rows("shy", [1, 1, np.nan]), rows("bold", [1, 1, 9])])
    table = score_table(results, scores=["RMSE", "months"])
    assert table.to_numpy().tolist() == [[1, 2], [1, 2]]


def test_a_lead_that_only_one_model_ran_is_kept():
    results = pd.concat([rows("a", 1), rows("b", 1), rows("a", 1, lead=2)])
    assert len(common_targets(results)) == 9


def test_sites_are_scored_alone_and_then_averaged():
    observed, forecast = np.random.default_rng(0).normal(size=(2, 3, 30)) * [[1], [2], [5]]
    results = pd.concat(rows("m", forecast[i], observed[i], site=i) for i in range(3))
    expected = [score(observed.T, forecast.T) for score in (root_mean_squared_error, r2_score)]
    np.testing.assert_allclose(score_table(results).loc[("m", 1)], expected)


def test_relative_scores_find_their_baseline_in_any_row_order():
    observed = np.arange(3.0)
    errors = {"m": 1, "persistence": 2, "climatology": 4}
    results = pd.concat(rows(name, observed + by, observed) for name, by in errors.items())
    table = score_table(results.sample(frac=1, random_state=0), scores=["PERS", "skill"])
    np.testing.assert_allclose(table.loc[list(errors)], [[0.75, 0.75], [0, 0.5], [-3, 0]])


def test_an_index_without_a_scale_is_not_lost():
    results = pd.concat([rows("m", 1, index="SPI", scale=3), rows("m", 2, index="PDSI")])
    assert score_table(results, by=["index", "scale"], scores=["RMSE"]).RMSE.tolist() == [1, 2]


@pytest.mark.parametrize(
    ("parts", "score", "message"),
    [
        ([rows("m", 1), rows("m", 2)], "RMSE", "same target twice"),
        ([rows("m", 1), rows("n", np.nan)], "RMSE", "No observed month"),
        ([rows("m", 1)], "PERS", "persistence"),
        ([rows("m", 1)], "RSME", "RMSE"),
    ],
)
def test_refusals(parts, score, message):
    with pytest.raises(InputError, match=message):
        score_table(pd.concat(parts), scores=[score])
