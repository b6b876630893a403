"""Leaving standards out. A check only names suspects; the held-out error decides."""

from typing import NamedTuple

import numpy as np

from gct._arrays import Indices
from gct._tuning.checks.suspect_standards import Screening
from gct._tuning.design import CHANCE
from gct._tuning.problem import Problem
from gct._tuning.search import Models, mean_or_zero
from gct._tuning.uncertainty import rms


class Fit(NamedTuple):
    """The models from one way to use the standards."""

    way: Screening
    problem: Problem
    models: list[Models]  # one for each property

    def error_on(self, standards: Indices) -> float:
        """The held-out error on the samples and some standards, as a mean over the properties."""
        n_secondaries = len(self.problem.standards) - 1
        edges = np.tile(np.isin(self.way.rows, standards), n_secondaries)
        errors = [
            np.sqrt(rms(model.residuals) ** 2 + mean_or_zero(model.squared_gaps[edges]))
            for model in self.models
        ]
        return float(np.prod(np.power(errors, 1 / len(errors))))  # geometric: their units differ


def better_fit(with_all: Fit, without_suspects: Fit | None = None) -> Fit:
    """Leave the suspect standards out only if the held-out error agrees.

    Leaving out the worst pairs lowers the error even if they are sound. So it must also be that
    the samples and the other standards are not predicted worse without them.
    """
    if without_suspects is None:
        return with_all
    everyone, sound = with_all.way.rows, without_suspects.way.rows
    error_without = without_suspects.error_on(sound)
    falls = error_without <= with_all.error_on(everyone)
    harms_the_rest = error_without > CHANCE * with_all.error_on(sound)
    return without_suspects if falls and not harms_the_rest else with_all
