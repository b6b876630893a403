"""What to try for one property, decided once from what can judge the candidates."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gct._tuning.design import FEWEST_TO_JUDGE, Design
from gct._tuning.problem import Problem, Update
from gct._tuning.search import Models
from gct._tuning.update_samples.regression import beside_standards, by_samples
from gct._tuning.update_samples.views import centred_view, unit_view, update_view
from gct._tuning.views import View, view, view_names


class Trial(NamedTuple):
    """One way to set up the regression, whose candidates join the pool."""

    seen: View
    weight: float  # of each update sample, beside the whole calibration's 1
    doubt: float = 1.0  # the factor on its candidates' criterion


class Plan(NamedTuple):
    trials: list[Trial]
    candidates: Callable[[Problem, Update, View, float, Design], Models]
    design: Design
    n_standards: int = 0  # whose gaps count as held-out errors
    can_judge: bool = True  # whether any held-out error shows how samples fare on the secondary


def plan_for(problem: Problem, update: Update, design: Design) -> Plan:
    """Standards and update samples judge together, or the samples alone, or nothing does."""
    if problem.shows_spread:
        # If standards carry the transfer, an update sample is worth one more calibration sample.
        weight = 1 / len(np.unique(problem.groups))
        trials = _trials_of_samples(problem, update, design)
        for name in view_names(problem, design):
            trials.append(Trial(view(problem, name, design), weight))
        design = replace(design, miss_weight=design.miss_weight_with_standards)
        return Plan(trials, beside_standards, design, n_standards=problem.standards.shape[1])

    if update.n_samples >= FEWEST_TO_JUDGE:
        return Plan(_trials_of_samples(problem, update, design), by_samples, design)

    if not problem.is_centred and (by_unit := unit_view(problem, update)):
        trials = [Trial(by_unit, design.light_weight), Trial(by_unit, design.heavy_weight)]
    else:
        trials = _trials_of_samples(problem, update, design)
    # No held-out error would warn of the weakest penalty.
    stronger = tuple(alpha for alpha in design.roughness if alpha > min(design.roughness))
    return Plan(trials, by_samples, replace(design, roughness=stronger), can_judge=False)


def _trials_of_samples(problem: Problem, update: Update, design: Design) -> list[Trial]:
    """The views that need no standards."""
    both_weights = [design.light_weight, design.heavy_weight]
    settings = {
        "means": (both_weights, 1.0),
        "envelopes": ([design.light_weight], design.envelopes_doubt),
        "channels": ([design.middle_weight], design.variation_doubt),
        "as measured": (both_weights, 1.0),
        "shifted": ([design.light_weight], 1.0),
        "spread": (both_weights, design.variation_doubt),
    }
    names, view_of = design.update_views, update_view
    if problem.is_centred:
        names, view_of = ("as measured", "shifted", "spread", "channels"), centred_view
    trials = []
    for name in names:
        if name in ("shifted", "spread", "channels") and update.n_samples < FEWEST_TO_JUDGE:
            continue
        seen = view_of(problem, update, name, design)
        weights, doubt = settings[name]
        trials += [Trial(seen, weight, doubt) for weight in weights]
    return trials
