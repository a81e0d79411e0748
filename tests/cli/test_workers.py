"""Many sites in one process, in several, and on a Dask cluster on loopback."""

import socket

import numpy as np
import pytest
from threadpoolctl import threadpool_info

from drought_lib.parallel import many_sites
from drought_lib.parallel.many_sites import Workers, at_each_site
from drought_lib.records.site import Site


@pytest.fixture(scope="module")
def scheduler():
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=2,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    ) as cluster:
        yield cluster.scheduler_address


def test_results_warnings_and_failures_are_the_same_everywhere(drought, gauges, scheduler):
    gauges.assign(Short=gauges.A["1979":], Young=gauges.B["1960":]).to_csv("rain.csv")
    line = "backtest rain.csv --lead 2 --test-from 1981-01"
    alone = drought(line)
    assert alone.status == 1 and list(alone.table.site.unique()) == ["A", "B", "Young"]
    assert "warning: Young: calibrated on 21 years" in alone.err and "left out Short" in alone.err
    for where in ("--jobs 2", f"--scheduler {scheduler}"):
        spread = drought(f"{line} {where}")
        assert spread[:2] == alone[:2]
        assert set(alone.err.splitlines()) <= set(spread.err.splitlines())


def test_what_many_sites_share_is_told_once_with_every_name(drought, gauges):
    young = {f"Y{n}": gauges.A["1966":] for n in range(11)} | {"Z": gauges.A["1971":]}
    gauges.assign(**young, **{f"S{n}": gauges.A["1989":] for n in range(12)}).to_csv("rain.csv")
    lines = drought("forecast rain.csv --model persistence").err.splitlines()
    (doubt,) = (line for line in lines if "calibrated on" in line)
    (failure,) = (line for line in lines if "left out" in line)
    assert doubt.startswith("warning: Y0: calibrated on 25 years") and doubt.endswith("; Z (20).")
    assert all(f" Y{n};" in doubt for n in range(1, 11))
    assert all(f" S{n}" in failure for n in range(12))


@pytest.mark.parametrize("jobs", [1, 2])
def test_work_has_one_blas_thread(jobs):
    def threads(_):
        np.linalg.inv([[1.0]])
        return {pool["num_threads"] for pool in threadpool_info()}

    assert list(Workers(jobs).map(threads, range(2))) == [{1}, {1}]


def test_a_fit_that_breaks_down_is_reported_with_its_site(gauges):
    def work(site):
        return np.linalg.inv([[float(site.name == "B")]])

    results, failures = at_each_site(work, [Site(gauges.A), Site(gauges.B)])
    assert list(results) == ["B"] and failures == ["A: LinAlgError: Singular matrix"]


def test_a_scheduler_that_does_not_answer(drought, gauges, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(many_sites, "CONNECT_SECONDS", 0.2)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        ran = drought(f"forecast rain.csv --scheduler tcp://127.0.0.1:{closed.getsockname()[1]}")
    assert "No Dask scheduler answers" in ran.refusal
