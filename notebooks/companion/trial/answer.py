"""What a trial found: its ranking, its predictions, and the sentences that open its page."""

import numpy as np

from companion.paper.methods import HOME, MEAN, NO_TRANSFER, rms
from companion.paper.resampling import FAILS, HOLDS, HeldOut, compare, rmsep_interval
from companion.trial.methods import OURS, TRANSFERS
from gct._arrays import Array


def ranking(result: HeldOut) -> list[str]:
    """The methods that use the standards, the best first."""
    methods = [name for name in TRANSFERS if name != NO_TRANSFER]
    return sorted(methods, key=lambda name: rmsep_interval(result, name).value)


def beats(result: HeldOut, first: str, second: str) -> bool:
    return compare([result], first, second).below() == HOLDS


def _error(result: HeldOut, method: str) -> str:
    return f"{rmsep_interval(result, method)} {result.case.unit}".strip()


def against(result: HeldOut, first: str, second: str, label: str) -> str:
    """How one method compares with another, to follow the first one's name."""
    ratio = compare([result], first, second)
    words = {HOLDS: "is clearly better than", FAILS: "is no better than"}
    return (
        f"{words.get(ratio.below(), 'cannot be told from')} {label}, with {ratio} times the error"
    )


def headline(result: HeldOut) -> str:
    best, case = ranking(result)[0], result.case
    move = f"{case.target} from {case.primary} to {case.secondary}"
    if not beats(result, best, MEAN):
        return f"No method was shown to transfer {move}: none clearly beats predicting the mean."
    if not beats(result, best, NO_TRANSFER):
        return f"To carry {move}, no method is clearly better than plain PLS with no transfer."
    return f"The transfer of {move} works, and “{best}” did it best."


def details(result: HeldOut) -> list[str]:
    best, rival, *_ = ranking(result)
    sentences = [
        f"Of the transfers, “{best}” has the least RMSEP: {_error(result, best)}.",
        f"That method {against(result, best, NO_TRANSFER, 'no transfer')}.",
        f"It {against(result, best, MEAN, 'predicting the mean')}.",
        f"It {against(result, best, rival, f'its nearest rival, “{rival}”')}.",
        f"On {result.case.primary} itself, plain PLS has {_error(result, HOME)}.",
    ]
    if not beats(result, HOME, MEAN):
        sentences.append(
            "Even that does not clearly beat the mean, so first check the calibration."
        )
    return sentences


def about_the_command(result: HeldOut) -> str:
    best = ranking(result)[0]
    if not beats(result, OURS, MEAN):
        return f"This command makes a {OURS} model, which the trial gives no reason to rely on."
    if best == OURS:
        return "This command makes that model."
    return f"This command makes a {OURS} model, which {against(result, OURS, best, f'“{best}”')}."


def typical_predictions(result: HeldOut) -> dict[str, Array]:
    """Each method's predictions in the one deal whose RMSEPs are nearest to those of all deals."""
    errors = np.array(list(result.errors.values()))[..., result.tested]
    by_deal = np.sqrt(np.mean(errors**2, axis=2))
    departures = by_deal / np.maximum([[rms(each)] for each in errors], np.finfo(float).tiny) - 1
    deal = np.square(departures).sum(axis=0).argmin()
    return dict(zip(result.errors, measured(result) + errors[:, deal], strict=True))


def measured(result: HeldOut) -> Array:
    """The reference values of the samples that were predicted."""
    return result.case.study.properties[result.case.target][result.tested]
