"""All the raw data that a forecast for one place may use."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from drought_lib.errors import InputError, unknown
from drought_lib.records.enso import checked_enso
from drought_lib.records.monthly import as_monthly


@dataclass(frozen=True)
class Site:
    """A place's monthly records. Only ``rain`` is required, and its name is the site's.

    Parameters
    ----------
    rain, pet
        Rain and potential evapotranspiration, in mm.
    temperature
        In °C.
    latitude, longitude
        Degrees north and east.
    enso
        The Niño-3.4 anomaly, in °C.
    elevation, awc
        Height in metres, and the water that the soil can hold, in mm.
    drivers
        Other climate indices, with a column for each. A dict of Series will do.
    neighbours
        The rain of sites nearby, with a column for each that is named by its distance in km.

    Examples
    --------
    >>> dates = pd.period_range("1981-01", periods=2, freq="M")
    >>> Site(pd.Series([31.0, 12.0], dates, name="Lamar"), latitude=38.1).name
    'Lamar'
    """

    rain: pd.Series
    pet: pd.Series | None = None
    temperature: pd.Series | None = None
    latitude: float | None = None
    enso: pd.Series | None = None
    longitude: float | None = None
    elevation: float | None = None
    awc: float | None = None
    drivers: pd.DataFrame | None = None
    neighbours: pd.DataFrame | None = None

    def __post_init__(self) -> None:
        if isinstance(self.drivers, Mapping):
            each = {name: as_monthly(series) for name, series in self.drivers.items()}
            object.__setattr__(self, "drivers", pd.DataFrame(each) if each else None)
        for name, record in self.records().items():
            check = checked_enso if name == "enso" else as_monthly
            object.__setattr__(self, name, check(record))

    @property
    def name(self) -> str:
        """The name of the rain record."""
        return "site" if self.rain.name is None else str(self.rain.name)

    def records(self) -> dict[str, Any]:
        """The records that the site has, by field name."""
        kinds = pd.Series | pd.DataFrame
        return {name: each for name, each in vars(self).items() if isinstance(each, kinds)}

    def between(self, first: pd.Period | None, last: pd.Period | None) -> "Site":
        """The same site with its rain record cut, both ends included."""
        return replace(self, rain=self.rain.loc[first:last])


def column_for(record: pd.DataFrame | None, site: str, *, what: str) -> pd.Series | None:
    """The column of a second record that goes with a site: its namesake, or the only one."""
    if record is None:
        return None
    if site in record:
        return record[site]
    if record.shape[1] == 1:
        return record.iloc[:, 0]
    raise unknown(f"{what} site", site, record.columns)


def columns_for(record: pd.DataFrame, sites: pd.Index, *, what: str) -> pd.DataFrame:
    """A second record with a column for each site, as :func:`column_for` finds it."""
    if sites.isin(record.columns).all():
        return record[sites]
    return pd.DataFrame({site: column_for(record, site, what=what) for site in sites})


def only_column(record: pd.DataFrame, *, what: str) -> pd.Series:
    """The one series of a record that must not hold several."""
    if record.shape[1] != 1:
        raise InputError(f"The {what} file holds {record.shape[1]} series. Give it just one.")
    return record.iloc[:, 0]
