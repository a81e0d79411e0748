"""Demonstrations of look-ahead. Each runs one model twice: honestly, and with one shortcut.

Nothing here is a way to forecast.
"""

import copy
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product

import pandas as pd
from sklearn.base import RegressorMixin
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import KFold, cross_val_predict
from sklearn.neighbors import KNeighborsRegressor
from sklearn.svm import SVR

from drought_lib.errors import InputError, unknown
from drought_lib.evaluation.backtest import backtest
from drought_lib.indices.history import History, calibrate
from drought_lib.indices.palmer import Palmer
from drought_lib.models.bands import Bands
from drought_lib.models.inputs import Inputs, windows
from drought_lib.models.lagged import Lagged
from drought_lib.models.network import Network
from drought_lib.records.site import Site
from drought_lib.wavelets.a_trous import a_trous_parts, boundary

LAGS = 5
LEVEL = 5


@dataclass(frozen=True)
class Case:
    """A forecasting task, on which :func:`demonstrate` tries the shortcuts.

    Parameters
    ----------
    history
        The index, calibrated on the months before ``first``.
    first
        The first origin of the test.
    lead
        Months ahead.
    seed
        For the shuffled split and the networks.

    Examples
    --------
    >>> import drought_lib as dl
    >>> first, site = pd.Period("1978-01"), dl.dataset("plains").site()
    >>> history = dl.evaluation.history_of(site, dl.indices.SPI(12), test_from=first)
    >>> Case(history, first, lead=12).values.name
    'South-east plains'
    """

    history: History
    first: pd.Period
    lead: int
    seed: int = 0

    @property
    def values(self) -> pd.Series:
        """The index."""
        return self.history.values

    def result(self, forecast: pd.Series, observed: pd.Series | None = None) -> pd.DataFrame:
        """The result table of forecasts that are indexed by origin."""
        origins = self.values.loc[self.first :].index
        truth = self.values if observed is None else observed
        columns = {
            "origin": origins,
            "lead": self.lead,
            "target": origins + self.lead,
            "forecast": forecast.reindex(origins).to_numpy(),
            "observed": truth.reindex(origins + self.lead).to_numpy(),
        }
        return pd.DataFrame({"site": str(self.values.name), **columns})

    def run(self, model: Lagged | Bands, lead: int | None = None) -> pd.Series:
        """A model's test forecasts by origin."""
        table = backtest(
            self.history, model, test_from=self.first, leads=[lead or self.lead], look_ahead=True
        )
        return table.set_index("origin").forecast

    def rows(self, inputs: pd.DataFrame, target: pd.Series) -> tuple[pd.DataFrame, pd.Series]:
        """The complete rows of inputs, and the target ``lead`` months after each."""
        later = target.shift(-self.lead)
        whole = inputs.notna().all(axis=1) & later.notna()
        if whole.loc[: self.first - self.lead - 1].sum() < 60:
            raise InputError(
                f"{self.values.name}: fewer than 60 training months have {inputs.shape[1]} inputs "
                "and a target that no gap touches. Lower test_years or the scale, or use a "
                "longer record."
            )
        return inputs[whole], later[whole]

    def fitted(
        self, regressor: RegressorMixin, inputs: pd.DataFrame, target: pd.Series
    ) -> pd.Series:
        """Forecasts by origin, from a fit to the rows whose target is before the test."""
        x, y = self.rows(inputs, target)
        training, known = x.index + self.lead < self.first, inputs.dropna()
        fitted = regressor.fit(x[training].to_numpy(), y[training])
        return pd.Series(fitted.predict(known.to_numpy()), known.index)


Pair = tuple[pd.DataFrame, pd.DataFrame]


def _lags(values: pd.Series, count: int = LAGS) -> pd.DataFrame:
    return pd.DataFrame(windows(values.to_numpy(), count), values.index)


def _parts(case: Case, *, centred: bool) -> pd.DataFrame:
    mean = case.values.loc[: case.first - 1].mean()
    parts = a_trous_parts(case.values, LEVEL, centred=centred, fill=mean)
    return parts.iloc[boundary(LEVEL) :].reindex(parts.index)


def whole_record_bands(case: Case) -> Pair:
    """Least squares for each Morlet band, with the bands cut from the whole record."""
    honest, leaky = (
        case.run(Bands(LinearRegression(), name=way, way=way, enso=False))
        for way in ("known", "whole")
    )
    return case.result(honest), case.result(leaky)


def centred_decomposition(case: Case) -> Pair:
    """Least squares on five months of each à trous part, with the filters centred."""
    tables = []
    for centred in (False, True):
        parts = _parts(case, centred=centred)
        inputs = pd.concat([_lags(parts[name]) for name in parts], axis=1)
        tables.append(case.result(case.fitted(LinearRegression(), inputs, case.values)))
    return tables[0], tables[1]


def smoothed_target(case: Case) -> Pair:
    """The causal approximation is forecast, and scored, in place of the index."""
    parts = _parts(case, centred=False)
    smooth = parts.iloc[:, -1]
    honest = case.fitted(LinearRegression(), parts, case.values)
    return case.result(honest), case.result(case.fitted(LinearRegression(), parts, smooth), smooth)


def observed_recursion(case: Case) -> Pair:
    """A recursion is fed observations between its steps, so its last step is all that counts."""
    model = Lagged(LinearRegression(), name="linear", inputs=Inputs(LAGS))
    return case.result(case.run(model)), case.result(case.run(model, 1).shift(1 - case.lead))


def shuffled_split(case: Case) -> Pair:
    """Nearest neighbours on two years of lags, with a tenth of the months held out at random."""
    model, inputs = KNeighborsRegressor(3), _lags(case.values, 24)
    x, y = case.rows(inputs, case.values)
    folds = KFold(10, shuffle=True, random_state=case.seed)
    shuffled = pd.Series(cross_val_predict(model, x.to_numpy(), y, cv=folds), x.index)
    return case.result(case.fitted(model, inputs, case.values)), case.result(shuffled)


def chosen_on_test(case: Case) -> Pair:
    """The best of 48 networks, judged on the test years and not on the ten years before them."""
    earlier = Case(case.history, case.first - 120, case.lead)
    trials = pd.DataFrame(
        {
            (lags, hidden, start): earlier.fitted(
                Network(hidden, seed=case.seed + start), _lags(case.values, lags), case.values
            )
            for lags, hidden, start in product((2, 3, 5, 10), (2, 4, 6), range(4))
        }
    )
    squares = trials.sub(case.values.shift(-case.lead), axis=0).dropna() ** 2
    judged = squares.loc[earlier.first : case.first - case.lead - 1], squares.loc[case.first :]
    honest, leaky = (trials[each.sum().idxmin()] for each in judged)
    return case.result(honest), case.result(leaky)


def whole_record_scaling(case: Case) -> Pair:
    """Support vector regression, with the range for scaling taken from the whole record."""
    tables = []
    for basis in (case.values.loc[: case.first - 1], case.values):
        low, span = basis.min(), basis.max() - basis.min()
        scaled = (case.values - low) / span
        forecast = case.fitted(SVR(gamma=0.3, C=3, epsilon=0.05), _lags(scaled), scaled)
        tables.append(case.result(low + span * forecast))
    return tables[0], tables[1]


def _on_lags(case: Case, inputs: pd.Series, target: pd.Series) -> pd.DataFrame:
    return case.result(case.fitted(LinearRegression(), _lags(inputs), target), target)


def whole_record_calibration(case: Case) -> Pair:
    """Least squares on lags, with the index calibrated on the test years too."""
    history = case.history
    assert history.rain is not None and history.index is not None
    whole = calibrate(Site(history.rain, pet=history.pet), history.index).values
    return _on_lags(case, case.values, case.values), _on_lags(case, whole, whole)


def backtracked_inputs(case: Case) -> Pair:
    """Least squares for the published PDSI, from its own lags and not from those known then."""
    history = case.history
    assert history.rain is not None and isinstance(history.index, Palmer)
    index = copy.copy(history.index)
    index.backtrack = True
    published = index.transform(history.rain, history.pet)
    # The honest model learns from the series as it was published before the test.
    then = index.transform(history.rain.loc[: case.first - 1], history.pet)
    target = then.reindex(published.index).fillna(published)
    honest = case.fitted(LinearRegression(), _lags(case.values), target)
    return case.result(honest, published), _on_lags(case, published, published)


SHORTCUTS: dict[str, Callable[[Case], Pair]] = {
    "whole-record bands": whole_record_bands,
    "centred decomposition": centred_decomposition,
    "smoothed target": smoothed_target,
    "observed recursion": observed_recursion,
    "shuffled split": shuffled_split,
    "chosen on test years": chosen_on_test,
    "whole-record scaling": whole_record_scaling,
    "whole-record calibration": whole_record_calibration,
    "backtracked PDSI": backtracked_inputs,
}


def _allowed(case: Case) -> list[str]:
    index = case.history.index
    needs = {
        "whole-record calibration": index is not None,
        "backtracked PDSI": isinstance(index, Palmer) and index.kind == "pdsi",
    }
    return [name for name in SHORTCUTS if needs.get(name, True)]


def demonstrate(
    case: Case, *, only: str | Sequence[str] | None = None, baselines: bool = False
) -> dict[str, pd.DataFrame]:
    """For each shortcut that the case allows, a result table with the models honest and shortcut.

    Some shortcuts change the target, and each model is scored against its own.

    Parameters
    ----------
    case
        The index, the test and the lead.
    only
        One or several of ``"whole-record bands"``, ``"centred decomposition"``, ``"smoothed
        target"``, ``"observed recursion"``, ``"shuffled split"``, ``"chosen on test years"``,
        ``"whole-record scaling"``, ``"whole-record calibration"`` and ``"backtracked PDSI"``.
    baselines
        Add climatology and persistence, as forecasts of the honest model's target.

    Examples
    --------
    >>> import drought_lib as dl
    >>> first, site = pd.Period("1978-01"), dl.dataset("plains").site()
    >>> history = dl.evaluation.history_of(site, dl.indices.SPI(12), test_from=first)
    >>> pairs = demonstrate(Case(history, first, lead=12), only="observed recursion")
    >>> scores = dl.BacktestResult(pairs["observed recursion"]).scores("NSE", by="model")
    >>> (scores.NSE > 0.5).to_dict()
    {'honest': False, 'shortcut': True}
    """
    allowed = _allowed(case)
    names = allowed if only is None else [only] if isinstance(only, str) else only
    tables = {}
    for name in names:
        if name not in allowed:
            raise unknown("shortcut for this index", name, allowed)
        honest, leaky = SHORTCUTS[name](case)
        runs = [honest.assign(model="honest"), leaky.assign(model="shortcut")]
        if baselines:
            usual, latest = case.values.loc[: case.first - 1].mean(), case.values.loc[case.first :]
            runs.append(honest.assign(model="climatology", forecast=usual))
            runs.append(honest.assign(model="persistence", forecast=latest.to_numpy()))
        tables[name] = pd.concat(runs, ignore_index=True)
        tables[name].attrs["own observations"] = True
    return tables
