"""GCTPLSCV with update samples, without each ingredient and with other constants."""

from collections.abc import Mapping

import numpy as np

from companion.contest.cases import Case
from companion.contest.scores import WHOLE_METHOD, rival_designs
from companion.contest.updates import with_update_samples
from companion.paper.methods import rmsep
from gct._tuning.design import DEFAULTS, Design
from gct._tuning.problem import Problem, Update
from gct._tuning.search import Models
from gct._tuning.update_samples.plan import plan_for
from gct._tuning.update_samples.search import carry_out
from gct._tuning.views import View

NO_TWINS = "no twins"
UPDATE_ABLATIONS = {
    WHOLE_METHOD: Design(),
    NO_TWINS: Design(twins=False),
    "no response": Design(mean_response=False),
    "no mean edge": Design(mean_edge=0),
    "no envelopes view": Design(update_views=("means", "channels")),
    "no channels view": Design(update_views=("means", "envelopes")),
    "no heavy weight": Design(heavy_weight=DEFAULTS.light_weight),
}
RIVALS_ALONE: dict[str, tuple[float, ...]] = {
    "light_weight": (0.03, 0.12),
    "middle_weight": (0.1, 0.4),
    "heavy_weight": (0.3, 1.2),
    "miss_weight": (0.075, 0.3),
    "mean_edge": (0.03, 0.3),
    "response_detail": (0.008, 0.03),
    "envelopes_doubt": (1.4, 3),
    "variation_doubt": (1, 1.7),
}
RIVALS_BESIDE_STANDARDS: dict[str, tuple[float, ...]] = {"miss_weight_with_standards": (0.01, 0.1)}
UPDATE_RIVALS = RIVALS_ALONE | RIVALS_BESIDE_STANDARDS


def update_ratios(whole: Case) -> dict[str, float]:
    """The RMSEP of each variant, over the whole method's with the same data."""
    case, Z, values = with_update_samples(whole)
    update = Update.of(Z, values[:, None])
    standards = np.array(case.standards)
    beside = Problem(case.X, case.y[None], standards, np.arange(len(case.y)), "spread")
    alone = beside._replace(standards=standards[:, :0], evidence="mean")
    ratios = _ratios(case, alone, update, UPDATE_ABLATIONS | rival_designs(RIVALS_ALONE))
    return ratios | _ratios(case, beside, update, rival_designs(RIVALS_BESIDE_STANDARDS))


def _ratios(
    case: Case, problem: Problem, update: Update, designs: Mapping[str, Design]
) -> dict[str, float]:
    solve = plan_for(problem, update, DEFAULTS).candidates
    solved: dict[object, Models] = {}

    def solve_once(
        problem: Problem, update: Update, seen: View, weight: float, design: Design
    ) -> Models:
        """Variants share candidates. The key has all that they vary in the regression."""
        gain = np.asarray(seen.gain)
        key = seen.X.tobytes(), gain.tobytes(), weight, design.twins, design.mean_edge
        if key not in solved:
            solved[key] = solve(problem, update, seen, weight, design)
        return solved[key]

    def error(design: Design) -> float:
        plan = plan_for(problem, update, design)._replace(candidates=solve_once)
        model = carry_out(plan, problem, update).model
        return rmsep(case.X_test @ model.coef + model.intercept, case.y_test)

    usual = error(DEFAULTS)
    return {label: error(design) / usual for label, design in designs.items()}
