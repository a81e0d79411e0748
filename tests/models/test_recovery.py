import numpy as np
import pandas as pd
import pytest

from drought_lib.evaluation.backtest import latest_history
from drought_lib.indices import SPEI, SPI, Palmer
from drought_lib.models.recovery import rain_needed
from drought_lib.records.datasets import load


@pytest.mark.parametrize("index", [SPI(6), SPEI(6), Palmer("pmdi")], ids=lambda x: x.label)
def test_the_rain_needed_ends_the_drought_and_a_little_less_does_not(index):
    history = latest_history(load("plains").site().between(None, pd.Period("1956-09", "M")), index)
    row = rain_needed(history, [1, 3], goal=0.2).loc[3]
    coming = pd.period_range("1956-10", periods=3, freq="M")

    def normal(record):
        return pd.Series([record[record.index.month == x.month].mean() for x in coming], coming)

    def reached(share):
        pet = None if history.pet is None else pd.concat([history.pet, normal(history.pet)])
        rain = pd.concat([history.rain, share * normal(history.rain)])
        return history.index.transform(rain, pet).iloc[-1]

    assert reached(row.share - 0.01) <= 0.2 < reached(row.share)
    total = normal(history.rain).sum()
    np.testing.assert_allclose([row.normal, row.needed], [total, row.share * total])
