"""The outlook's paths, after long synthetic records whose true process is known."""

import numpy as np
import pytest
from scipy import stats
from scipy.signal import lfilter

from drought_lib.models.weather.design import Design
from drought_lib.models.weather.generator import Records, Weather, normals

# The records run from April to August, so that a slip of the calendar shows.
FIRST, LENGTH = 3, 12 * 5000 + 5
MONTHS, LAST = (FIRST + np.arange(LENGTH)) % 12, np.array([LENGTH - 1])
LEADS = np.arange(1, 7)
COMING = (MONTHS[-1] + LEADS) % 12
WAVE = np.cos(2 * np.pi * np.arange(12) / 12)


def slow(rng, memory, size=LENGTH):
    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.normal(size=size), axis=0)


def rain_of(z):
    return (10 + z.reshape(len(z), -1)) ** 3


def errors(memory, steps):
    """The covariance of an autoregression of variance 1, so many steps after a known value."""
    return memory ** np.abs(np.subtract.outer(steps, steps)) - memory ** np.add.outer(steps, steps)


def test_the_members_are_standard_normal_and_unrelated():
    every = normals(256)[:, :12].reshape(24, 256)
    np.testing.assert_allclose(every.mean(axis=1), 0, atol=1e-9)
    np.testing.assert_allclose(np.cov(every, bias=True), np.eye(24), atol=1e-9)
    assert stats.kstest(every[0], "norm").statistic < 0.003


@pytest.mark.parametrize(("memory", "share"), [(0, 1), (0.5, 1), (0, 0.5)])
def test_a_driver_and_a_memory_give_their_true_mean_and_covariance(memory, share):
    rng = np.random.default_rng(0)
    driver, own = slow(rng, 0.8), slow(rng, memory)
    driver[-2:], own[-1] = (-1, 2), 1.5
    effect = np.full(12, 0.6) if memory else 0.3 + 0.45 * np.roll(WAVE, 1)
    z = effect[MONTHS] * np.roll(driver, 1) + np.sqrt(1 - effect[MONTHS] ** 2) * own
    records = Records(rain_of(z), FIRST, drivers={"mine": driver})
    weather = Weather(records, 6, design=Design(ocean_share=share, memory_share=1 if memory else 0))
    paths = weather.normal_paths(records, LAST)[0, 0]
    pull = share * effect[COMING]
    rest = np.sqrt(1 - pull**2)
    mean = 2 * pull * 0.8 ** (LEADS - 1) + 1.5 * rest * memory**LEADS
    spread = np.outer(pull, pull) * errors(0.8, LEADS - 1)
    spread += np.outer(rest, rest) * errors(memory, LEADS)
    np.testing.assert_allclose(paths.mean(axis=1), mean, atol=0.05)
    np.testing.assert_allclose(np.cov(paths, bias=True), spread, atol=0.025)


@pytest.mark.parametrize(("link", "memory"), [(-0.7, 0.6), (-0.4 + 0.4 * WAVE, 0)])
def test_evapotranspiration_goes_with_the_rain_as_it_did(link, memory):
    rng, link = np.random.default_rng(1), np.broadcast_to(link, 12)
    z, own = rng.normal(size=LENGTH), slow(rng, memory)
    z[-1], own[-1] = 1, 2
    usual, spread = 100 - 40 * WAVE, 8 - 3 * WAVE
    warmth = link[MONTHS] * z + np.sqrt(1 - link[MONTHS] ** 2) * own
    records = Records(rain_of(z), FIRST, (usual[MONTHS] + spread[MONTHS] * warmth)[:, None])
    rain, pet = (each[0, 0] for each in Weather(records, 6, design=Design()).paths(records, LAST))
    drawn = (pet - usual[COMING, None]) / spread[COMING, None]
    rest = np.sqrt(1 - link[COMING] ** 2)
    np.testing.assert_allclose(drawn.mean(axis=1), 2 * rest * memory**LEADS, atol=0.06)
    together = np.cov(drawn, np.cbrt(rain), bias=True)[:6]
    expected = np.diag(link[COMING] ** 2) + np.outer(rest, rest) * errors(memory, LEADS)
    np.testing.assert_allclose(together, np.hstack([expected, np.diag(link[COMING])]), atol=0.05)


@pytest.mark.parametrize(("years", "variance"), [(10, 1 + 1.5 / 14), (35, 1), (70, 1)])
def test_a_short_record_gives_a_wider_spread_and_gaps_do_not_lengthen_it(years, variance):
    rain = np.random.default_rng(2).gamma(3, 20, (12 * 80, 1))
    rain[: -12 * years] = np.nan
    records = Records(rain, 0)
    weather = Weather(records, 3, design=Design(memory_share=0))
    paths = weather.normal_paths(records, np.array([959]))[0, 0]
    np.testing.assert_allclose(np.cov(paths, bias=True), variance * np.eye(3), atol=1e-5)


def test_a_neighbour_counts_by_its_distance_and_only_while_it_reports():
    rng = np.random.default_rng(3)
    driver, effects = slow(rng, 0.8), np.array([0.1, 0.8, -0.6, 0.9])
    z = np.outer(np.roll(driver, 1), effects)
    rain = rain_of(z + np.sqrt(1 - effects**2) * rng.normal(size=z.shape))
    rain[:, 3] = np.nan
    km = np.array([[0.0, 300, 10]])
    records = Records(rain[:, :1], FIRST, drivers={"x": driver}, nearby=rain[:, None, 1:], km=km)
    weather = Weather(records, 1, design=Design(ocean_share=1))
    expected = np.average(effects[:3], weights=[1, 0.3, 0.3 / np.e])
    assert weather.effects.mean() == pytest.approx(expected, abs=0.007)


def test_by_default_85_percent_of_a_drivers_true_effect_is_kept():
    driver, own = np.random.default_rng(5).normal(size=(2, LENGTH))
    records = Records(rain_of(0.6 * np.roll(driver, 1) + 0.8 * own), FIRST, drivers={"x": driver})
    kept = Weather(records, 1, design=Design()).effects.mean()
    assert kept == pytest.approx(0.85 * 0.6, abs=0.01)


def test_nothing_after_an_origin_moves_its_paths():
    rng = np.random.default_rng(4)
    driver, z = slow(rng, 0.8, 600), slow(rng, 0.5, 600)

    def records(known):
        sign = np.where(np.arange(600) < known, 1, -1)
        wet = sign * (z + 0.5 * driver)
        return Records(rain_of(wet), 0, 90 - 5 * (sign * z)[:, None], {"enso": sign * driver})

    weather = Weather(records(600), 3, design=Design())
    true, later, sooner = (weather.paths(records(n), np.array([500])) for n in (600, 501, 500))
    np.testing.assert_array_equal(true, later)
    assert not np.allclose(true[0], sooner[0]) and not np.allclose(true[1], sooner[1])
