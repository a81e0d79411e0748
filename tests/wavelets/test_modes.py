import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from drought_lib.errors import InputError
from drought_lib.wavelets.modes import METHODS, _pysdkit, mode_parts


@pytest.mark.parametrize("method", ["emd", "vmd", "ssa"])
@settings(max_examples=8)
@given(months=st.integers(24, 61), count=st.integers(1, 6), seed=st.integers(0, 99))
def test_the_parts_add_up_whatever_the_length(method, months, count, seed):
    values = np.random.default_rng(seed).normal(size=months)
    parts = mode_parts(values, method, count=count)
    assert parts.shape == (months, count + 1)
    np.testing.assert_allclose(parts.sum(axis=1), values, atol=1e-9)


@pytest.mark.parametrize("months", [120, 121])
@pytest.mark.parametrize(
    ("method", "count", "fast"), [("emd", 1, [0]), ("ceemdan", 1, [0]), ("vmd", 2, [1])]
)
def test_two_waves_come_apart_in_their_own_months(method, count, fast, months):
    time = np.arange(months)
    quick, slow = np.sin(2 * np.pi * time / 5), 2 * np.sin(2 * np.pi * time / 40)
    found = mode_parts(quick + slow, method, count=count)[:, fast].sum(axis=1)
    assert np.corrcoef(found[15:-15], quick[15:-15])[0, 1] > 0.95


@pytest.mark.parametrize("method", ["emd", "vmd", "ssa"])
@settings(max_examples=8)
@given(power=st.floats(-5, 5), seed=st.integers(0, 99))
def test_the_modes_do_not_depend_on_the_units(method, power, seed):
    values, factor = np.random.default_rng(seed).normal(size=60), 10**power
    found = mode_parts(factor * values, method) / factor
    np.testing.assert_allclose(found, mode_parts(values, method), atol=1e-8)


def test_vmd_reads_the_newest_month_of_an_odd_length():
    values = np.random.default_rng(0).normal(size=61)
    before = mode_parts(values, "vmd")[-1, 1:]
    values[-1] += 3
    assert mode_parts(values, "vmd")[-1, 1:].sum() > before.sum() + 1


def test_ssa_is_pysdkits():
    values = np.random.default_rng(0).normal(size=70)
    theirs = _pysdkit().SSA(K=4, lags=12, mode="traj").fit_transform(values)
    trajectory = _pysdkit().utils.lags_matrix(values, lags=12, mode="traj")
    assert sorted(trajectory.shape) == [12, 59]
    np.testing.assert_allclose(mode_parts(values, "ssa")[:, :0:-1].T, theirs, atol=1e-8)


@pytest.mark.parametrize("method", METHODS)
def test_a_constant_and_a_line_have_finite_parts(method):
    for values in (np.zeros(30), np.arange(30.0)):
        np.testing.assert_allclose(mode_parts(values, method).sum(axis=1), values, atol=1e-9)


def test_a_result_can_be_changed_without_harm_to_the_next():
    values = np.sin(np.arange(30.0))
    mode_parts(values, "ssa")[:] = 0
    assert mode_parts(values, "ssa").any()


@pytest.mark.parametrize(
    ("values", "method", "count", "cause"),
    [
        (np.ones(30), "fourier", 4, "decomposition"),
        (np.ones(30), "ssa", 13, "count"),
        (np.ones(23), "ssa", 4, "24 months"),
        (np.r_[np.ones(30), np.nan], "emd", 4, "gaps"),
    ],
)
def test_bad_input(values, method, count, cause):
    with pytest.raises(InputError, match=cause):
        mode_parts(values, method, count=count)


def test_warnings_are_still_shown_after_a_decomposition():
    program = (
        "import warnings; from drought_lib.wavelets.modes import mode_parts;"
        "mode_parts([0, 1, 3] * 10, 'emd'); warnings.warn('heard')"
    )
    assert (
        "heard"
        in subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stderr
    )
