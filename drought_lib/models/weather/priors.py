"""What many sites say of a regression's coefficients, and how one site's record revises it."""

import json
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
from scipy.special import softmax

from drought_lib.errors import InputError
from drought_lib.locations import DATA

FILE = DATA / "outlook_priors.json"
VERSION = 1
# The last month of the records that the priors were learnt from.
LEARNT_UNTIL = pd.Period("1995-12", "M")
# The chances beforehand of no signal, of one like the world's, and of one as strong as a river's.
CHANCES = np.array([0.5, 0.49, 0.01])
STRONG = 0.3**2


@dataclass(frozen=True)
class Evidence:
    """A regression at each site: X'X and X'y, both over the variance of the noise."""

    precision: np.ndarray
    match: np.ndarray


@dataclass(frozen=True)
class Prior:
    """The mean and variance of each coefficient, at the sites that have a signal."""

    mean: np.ndarray
    variance: np.ndarray

    def revised(self, evidence: Evidence) -> tuple[np.ndarray, np.ndarray]:
        """The expected coefficients, and the chance that there is a signal."""
        means, chances = self.weighed(evidence)
        return (chances[..., None] * means).sum(axis=0), 1 - chances[0]

    def weighed(self, evidence: Evidence) -> tuple[np.ndarray, np.ndarray]:
        """For each case of ``CHANCES``, the expected coefficients and the case's revised chance."""
        means, logs = [np.zeros(evidence.match.shape)], [np.zeros(len(evidence.match))]
        for mean, variance in ((self.mean, self.variance), (0.0, STRONG)):
            mean, variance = (np.broadcast_to(x, evidence.match.shape) for x in (mean, variance))
            precision = evidence.precision + np.eye(mean.shape[1]) / variance[..., None]
            pull = evidence.match + mean / variance
            means.append(np.linalg.solve(precision, pull[..., None])[..., 0])
            fit = (pull * means[-1] - mean**2 / variance - np.log(variance)).sum(axis=1)
            logs.append((fit - np.linalg.slogdet(precision)[1]) / 2)
        return np.array(means), softmax(np.array(logs) + np.log(CHANCES)[:, None], axis=0)


@cache
def stored() -> dict[str, Prior]:
    """The prior of each hint, as ``benchmarks/outlook_priors.py`` learnt it."""
    content = json.loads(FILE.read_text(encoding="utf-8"))
    if content["version"] != VERSION:
        raise InputError(f"{FILE} is of version {content['version']}, and not {VERSION}.")
    hints = content["hints"].items()
    return {hint: Prior(np.array(own["mean"]), np.array(own["variance"])) for hint, own in hints}
