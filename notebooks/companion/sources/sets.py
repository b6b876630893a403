"""The contest's data sets as studies. None has generic standards."""

import numpy as np

from companion.paper.study import Study, Words, axis_label
from companion.sources.datasets import PAIRED, load_tablets, on_one_axis

NM, CHANNEL = axis_label("nm"), axis_label("channel")
ABSORBANCE, UNSTATED = ("Absorbance", "AU"), ("Signal", "")
# The axis, the signal, and the properties in the order of their rows. Units are as far as stated.
LABELS = {
    "tablets": (NM, ABSORBANCE, ["active ingredient"]),
    "wheat": (NM, ABSORBANCE, ["protein"]),
    "wheat, two makers": (NM, ABSORBANCE, ["protein"]),
    "mixtures": (CHANNEL, ABSORBANCE, ["ethanol", "water", "isopropanol"]),
    "soil": (NM, UNSTATED, ["carbon"]),
    "Raman": (axis_label("raman"), ("Intensity after SNV", ""), ["glucose", "acetate", "sulfate"]),
    "rice": (NM, UNSTATED, ["property"]),
    "milk": (CHANNEL, ABSORBANCE, ["fat"]),
}


def contest_study(name: str) -> Study:
    if name == "tablets":
        data = load_tablets()
        parts = ("cal", "test", "trans")
        grid, Y = data["wv"].astype(float), np.hstack([data[f"y{part}"] for part in parts])[None]
        spectra = {each: np.vstack([data[f"X{part}{each}"] for part in parts]) for each in "12"}
    else:
        paired = PAIRED[name]()
        (grid, spectra), Y = on_one_axis(paired, list(paired.spectra)), paired.Y
    axis, signal, names = LABELS[name]
    properties = dict(zip(names, np.asarray(Y, float), strict=True))
    return Study(grid, spectra, {}, properties, words=Words("sample", "sample", axis, *signal))
