"""An index takes its own record of a dataset, and says so when it is given another."""

from dataclasses import replace

import pandas as pd
import pytest

import drought_lib as dl
from drought_lib.records import Site

pytestmark = pytest.mark.filterwarnings("error:This record is a dataset's")
OWN = {"spi": "rain", "ssfi": "flow", "ssmi": "soil"}


@pytest.fixture(scope="module")
def basin():
    basin = dl.dataset("tamaulipas")
    return replace(basin, soil=100 + basin.rain.rolling(3, min_periods=1).mean())


def forecast(record, index):
    return dl.forecast(record, "persistence", index=index, lead=1).table.forecast.item()


@pytest.mark.parametrize(("index", "own"), OWN.items())
def test_an_index_takes_its_own_record(basin, index, own):
    bare = getattr(basin, own).iloc[:, 0].copy()
    bare.attrs = {}
    for given in (basin, getattr(basin, own), Site(getattr(basin, own).iloc[:, 0])):
        assert forecast(given, index) == forecast(bare, index)


@pytest.mark.parametrize(
    ("index", "other"), [(x, other) for x in OWN for other in OWN.values() if other != OWN[x]]
)
def test_another_record_is_warned_of(basin, index, other):
    record = getattr(basin, other)
    for given in (record, record["Tamaulipas"]["1982":]):
        with pytest.warns(dl.RecordWarning, match=f"a dataset's {other}.* taken as {OWN[index]}"):
            forecast(given, index)


def test_spi_and_backtest_warn_too(basin):
    river = Site(basin.flow["Tamaulipas"])
    for call in (lambda: dl.spi(basin.flow), lambda: dl.backtest(river, "persistence")):
        with pytest.warns(dl.RecordWarning, match="a dataset's flow, but is taken as rain"):
            call()


def test_a_site_of_a_dataset_is_refused_for_a_river(basin):
    with pytest.raises(dl.InputError, match=r"holds a dataset's rain.* or its \.flow"):
        forecast(basin.site(), "ssfi")


def test_a_record_is_what_its_dataset_calls_it_and_is_not_changed(basin):
    runoff = 0.1 * basin.rain
    before, attrs = runoff.copy(), dict(runoff.attrs)
    modelled = replace(basin, flow=runoff)
    assert forecast(modelled.flow, "ssfi") == pytest.approx(forecast(basin, "spi"))
    assert runoff.attrs == attrs
    pd.testing.assert_frame_equal(runoff, before)
