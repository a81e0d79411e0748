"""From members or a few quantiles to a forecast."""

import numpy as np
import pytest
from scipy import stats

from drought_lib.models import Members
from drought_lib.models.forecaster import LEVELS
from drought_lib.models.quantiles import at_levels, forecast_from


@pytest.mark.parametrize("order", [[0, 1, 2], [1, 0, 2]], ids=["in order", "crossed"])
def test_two_halves_of_normal_curves_are_rebuilt_from_three_quantiles(order):
    def halves(levels):
        z = stats.norm.ppf(levels)
        return 1 + z * np.where(z < 0, 0.5, 2)

    given = [0.1, 0.5, 0.9]
    np.testing.assert_allclose(at_levels(halves(given)[order], given, LEVELS), halves(LEVELS))
    mean = forecast_from(halves(given)[None, None, order], given).mean.item()
    assert mean == pytest.approx(1 + 1.5 * stats.norm.pdf(0), abs=0.015)


@pytest.mark.parametrize(("known", "enough"), [(33, True), (32, False)])
def test_members_without_an_index_are_left_out_if_over_an_eighth_remain(known, enough):
    values = np.random.default_rng(0).normal(size=256)
    values[known:] = np.nan
    forecast = Members(np.empty(0), values[None, None]).forecast()
    expected = [np.nanmean(values), *np.nanquantile(values, LEVELS, method="hazen")]
    found = np.append(forecast.mean, forecast.quantiles)
    np.testing.assert_allclose(found, expected if enough else np.nan)
