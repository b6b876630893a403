"""The plain records that a model carries. They are dictionaries, as in the model file."""

from typing import NotRequired, TypedDict


class Secondary(TypedDict):
    """What the fit settled about the files of one secondary instrument."""

    options: dict[str, str]  # as given, and any overruled quantity or inferred code page
    quantity: str


class UpdateScan(TypedDict):
    """Enough to know a scan again, and no more."""

    id: str  # empty if the file had none
    values: list[float | None]  # the reference value of each target
    marks: list[float]  # a few sums over the spectrum


class Seen(TypedDict):
    """The samples of the fit, for a validation to avoid."""

    calibration: list[str]
    standards: list[str]
    predictions: list[float]  # of the first target, for the standards on each secondary
    updates: NotRequired[list[UpdateScan]]


class InputFile(TypedDict):
    name: str
    sha256: str


class Settings(TypedDict, total=False):
    """The arguments of the fit."""

    target: str | list[str]
    snv: bool
    savgol: list[int] | None
    n_components: int
    gamma: float
    deflate_y: bool
    shared_loadings: bool
    preprocess: str
    range: list[list[float]]
    exclude: list[list[float]]


class Provenance(TypedDict):
    """How a model was made."""

    gct: str  # the version
    method: str
    settings: Settings
    inputs: NotRequired[dict[str, InputFile]]  # by role; a wrapped estimator has none
    reading: NotRequired[dict[str, dict[str, str]]]  # the options that were given, by role
