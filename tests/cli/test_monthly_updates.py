"""A saved calibration as a state machine, fed by each route with synthetic deliveries.

After any sequence of new, late, corrected, withdrawn and refused months, it gives what a whole
run gives. It tells of each kept value that changes, and a refusal leaves its file as it was.
"""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import drought_lib as dl
from drought_lib.errors import InputError

BASE = ("1951-01", "1975-12")
INDICES = {
    "spi": (dl.spi, {"scale": 6}),
    "spei": (dl.spei, {"scale": 4}),
    "pdsi": (dl.pdsi, {"gaps": "normal", "awc": 120}),
}
STEPS = ("new", "late", "skipped", "corrected", "corrected and new", "withdrawn", "refused")


class Table:
    """``send`` takes the records by name, and returns the index and all that was said."""

    file, sites_may_be_absent, lone_blanks = "c.json", True, True

    def __init__(self, name, drought):
        self.name, self.drought = name, drought
        self.index, self.settings = INDICES[name]

    def given(self, record, name):
        return record

    def table(self, result):
        return result

    def send(self, records, first=False):
        how = {"calibration": BASE, **self.settings} if first else {"load_calibration": self.file}
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            given = [self.given(each, name) for name, each in records.items()]
            result = self.index(*given, save_calibration=self.file, **how)
        return self.table(result), " ".join(str(each.message) for each in said)


class Read(Table):
    # dl.read leaves out, with a warning, a site that has no value at all.
    lone_blanks = False

    def given(self, record, name):
        record.rename_axis("date").to_csv(f"{name}.csv")
        return dl.read(f"{name}.csv", variable=name)


class Command(Table):
    ending, out = "csv", ""

    def write(self, record, name):
        record.rename_axis("date").to_csv(f"{name}.csv")

    def table(self, ran):
        table = ran.table.pivot(index="date", columns="site", values="value")
        return table.set_axis(pd.PeriodIndex(table.index, freq="M"))

    def send(self, records, first=False):
        for name, record in records.items():
            self.write(record, name)
        how = f"--index {self.name} --calibration {':'.join(BASE)} " + " ".join(
            f"--{key} {value}" for key, value in self.settings.items()
        )
        line = f"index rain.{self.ending} {how if first else f'--load-calibration {self.file}'}"
        line += f" --pet pet.{self.ending}" * ("pet" in records) + " --real-time" * (
            self.name == "pdsi"
        )
        ran = self.drought(f"{line} --save-calibration {self.file} {self.out}")
        if ran.status == 2:
            raise InputError(ran.refusal)
        assert ran.status == 0, ran.err
        return self.table(ran), ran.err


def as_grid(record, name):
    axes = {"time": record.index.to_timestamp().to_numpy(), "lat": [10.0, 11.0], "lon": [0.0, 1.0]}
    values = record.to_numpy().reshape(-1, 2, 2)
    return xr.DataArray(values, axes, name=name, attrs={"units": "mm"})


def as_table(grid):
    months = grid.indexes["time"].to_period("M")
    return pd.DataFrame(grid.to_numpy().reshape(len(months), -1), months, list("ABCD"))


class Array(Table):
    file, sites_may_be_absent = "c.nc", False
    given, table = staticmethod(as_grid), staticmethod(as_table)


class GridCommand(Command):
    file, sites_may_be_absent, ending, out = "c.nc", False, "nc", "--out index.nc"

    def write(self, record, name):
        as_grid(record, name).to_netcdf(f"{name}.nc")

    def table(self, ran):
        return as_table(xr.load_dataset("index.nc")[self.name])


def delivery(step, known, source, random, feed):
    """Each record's next delivery, from what is ``known`` and what the ``source`` has to come."""
    last = known["rain"].index[-1]
    old = last - int(random.integers(1, 17))
    months = {
        "new": [last + 1 + k for k in range(random.integers(1, 4))],
        "skipped": [last + 2],
        "corrected and new": [old, last + 1],
        "withdrawn": [old] if feed.lone_blanks else [old - 1, old, old + 1],
        "late": [*known["rain"].index[known["rain"].isna().any(axis=1)][-1:]] or [last + 1],
    }.get(step, [old])
    months = [each if each > last - 18 else old for each in months]
    sent = {name: each.loc[months].copy() for name, each in source.items()}
    name, site = random.choice(list(sent)), random.choice(list("ABCD"))
    if step.startswith("corrected"):
        sent[name].loc[old, site] = round(random.uniform(1, 90), 1)
    if step == "withdrawn":
        sent[name].loc[old, site] = np.nan
    if step == "new" and feed.sites_may_be_absent and random.random() < 0.5:
        sent = {name: each.drop(columns=site) for name, each in sent.items()}
    return sent


def mistaken(known, source, random):
    """A mistyped year, or rain below zero."""
    sent = {name: each.loc[[known["rain"].index[-1] + 1]].copy() for name, each in source.items()}
    if random.random() < 0.6:
        years = int(random.choice([2, 10, 100]))
        return {name: each.set_axis(each.index + 12 * years) for name, each in sent.items()}
    sent["rain"].iloc[0, 0] = -30
    return sent


def merged(known, sent):
    """The whole record after a delivery, and whether a value that it had has changed."""
    months = pd.period_range(known.index[0], max(known.index[-1], sent.index[-1]))
    after = known.reindex(months)
    before = after.copy()
    after.loc[sent.index, sent.columns] = sent
    return after, bool((before.notna() & (before != after)).any(axis=None))


@pytest.mark.parametrize("seed", range(1))
@pytest.mark.parametrize("route", [Table, Read, Command, Array, GridCommand])
@pytest.mark.parametrize("name", INDICES)
def test_any_sequence_gives_the_whole_run(drought, synthetic_rain, route, name, seed):
    feed = route(name, drought)
    random = np.random.default_rng([seed, *f"{route.__name__} {name}".encode()])
    rain = pd.DataFrame({x: synthetic_rain(seed=k) for k, x in enumerate("ABCD")}).round(1)
    source = {"rain": rain}
    if feed.name != "spi":
        source["pet"] = pd.DataFrame(random.uniform(20, 90, rain.shape).round(1), *rain.axes)
    known = {name: each[:"1982-12"] for name, each in source.items()}
    feed.send(known, first=True)
    for step in [*random.permutation(STEPS), *random.choice(STEPS, 5), "new"]:
        if step == "refused":
            stored = Path(feed.file).read_bytes()
            with pytest.raises(InputError):
                feed.send(mistaken(known, source, random))
            assert Path(feed.file).read_bytes() == stored
            continue
        sent = delivery(step, known, source, random, feed)
        values, said = feed.send(sent)
        known, changed = zip(*(merged(known[name], sent[name]) for name in sent), strict=True)
        known = dict(zip(sent, known, strict=True))
        assert ("the kept" in said and " was " in said) == any(changed), (step, said)
        whole = feed.index(*known.values(), calibration=BASE, **feed.settings)
        at = sent["rain"].index, sent["rain"].columns
        np.testing.assert_allclose(values.loc[at], whole.loc[at], atol=1e-5, err_msg=step)
