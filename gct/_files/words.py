"""What a file's headings say: of the axis, of the quantity, and of what is no sample."""

import re
from collections.abc import Mapping

UNITS = {
    "nm": r"nm|nanomet(?:er|re)s?",
    "cm-1": r"cm\^?[-.\u2212]?1|cm⁻¹|1/cm|wavenumbers?",
    "µm": r"[uµμ]m|microns?|micromet(?:er|re)s?",
}
UNIT = "|".join(UNITS.values())
AXIS_NAME = re.compile(
    r"wave|wellen|longueur|longitud|lambda|λ|shift|波[长長数數]|длина|^#?(wl|wn|wvl?|w|x|(x.?)?axis)$"
    rf"|(?<![a-z])({UNIT})(?![a-z])",
    re.IGNORECASE,
)
SETTING = re.compile(
    r"[=:]$|start|end|first|last|range|step|laser|excit|cent(er|re)|posit|resol|num_| of |correct",
    re.IGNORECASE,
)
CHANNEL = re.compile(
    r"((?:[xvwaλ]|nm|wl|wn|wave(?:length|number)?|lambda|abs(?:orbance)?|ch(?:annel)?|band|px|"
    r"pixel|spc|spec(?:tra|trum)?|nir|refl?(?:ectance)?)[ _.:]?)?"
    rf"([-+]?\d+(?:[.,]\d*|_\d+)?(?:e[-+]?\d+)?)[ _.]*[(\[]?({UNIT})?[)\]]?",
    re.IGNORECASE,
)
RAMAN = re.compile(r"raman|shift|rel\w*\.? *(1/cm|cm)", re.IGNORECASE)
QUANTITIES = {
    "absorbance": r"a|au|od|abs|absorb(ance|anz|ancia|anza)|absorption|extin[ck]tion"
    r"|log(10)? ?1?/?[rt]",
    "reflectance": r"r|refl|reflect|tgt/ref|reflect(ance|ion|ivity)|reflexion",
    "transmittance": r"t|trans|transmi(ttance|ssion)",
    "intensity": r"int|intensit(y|ät|é)|(ccd )?(counts?|cts)|(ir)?radiance|k-?m|kubelka.munk",
}
PERCENT = {"reflectance": "%R", "transmittance": "%T"}
# Never a sample; and what is no sample when it stands beside a result.
NO_SAMPLE = re.compile(
    r"(dark|white|black)[ _-]*(ref(erence)?|current|signal|scan|spectrum|counts)|dark|background"
    r"|reference[ _]?(signal|scan|spectrum|counts)?|baseline( \d+%[rt])?|total|sum|mean|average"
    r"|(wave(length|number)|pixel|channel|raman ?shift)s?|integration time|index|std|stdev|sd"
    r"|errors?|sigma|uncertainty|standard deviation",
    re.IGNORECASE,
)
RAW = re.compile(
    r"(sample|scope|target|raw|white|ref|rad\.?|irr\.?|(norm\. )?dn)[ _]*"
    r"(signal|data|counts|spectrum)?|signal|spectrum|spectra|data|y|values?|a\.?u\.?|arb.*",
    re.IGNORECASE,
)
PROCESSED = re.compile(r"processed|dark[ _]subtracted|corrected", re.IGNORECASE)


def plain(heading: str) -> str:
    """A heading without its unit in brackets, its comment mark and its scan number."""
    return re.sub(r"[(\[].*[)\]]|#\d+$|^#", "", heading[:300]).strip()


def unit_in(text: str) -> str:
    """The unit of wavelength that a label names, if any."""
    found = (u for u, names in UNITS.items() if re.search(f"(?<![a-z])({names})", text, re.I))
    return next(found, "")


def quantity_in(heading: str) -> str:
    """The quantity, if that is all that a heading names."""
    texts = (plain(heading), re.sub(r"[()\[\]]", "", heading))
    for text in (
        re.sub(r"^y.?axis:| or transmittance|%|\bpercent\b|\bunits?\b|\.", "", each.lower()).strip()
        for each in texts
    ):
        for quantity, names in QUANTITIES.items():
            if re.fullmatch(names, text):
                percent = "%" in heading or "percent" in heading.lower()
                return PERCENT.get(quantity, quantity) if percent else quantity
    return ""


def names_axis(heading: str) -> bool:
    """Whether a heading is that of wavelengths, and not of a setting that mentions them."""
    return bool(AXIS_NAME.search(heading)) and not SETTING.search(heading)


def names_no_sample(heading: str) -> bool:
    return bool(NO_SAMPLE.fullmatch(plain(heading) or heading.strip("[] ")))


def no_samples(ids: list[str]) -> set[str]:
    """Those of many ids that name no sample."""
    worded = (name for name in set(ids) if NO_SAMPLE.match(name) or not name[:1].isalnum())
    return {name for name in worded if NO_SAMPLE.fullmatch(plain(name))}


def results_among(columns: Mapping[int, list[str]], wanted: str | None) -> list[int]:
    """Of columns with these headings, those that hold spectra of samples.

    Where all are signals or quantities of one scan, that is the most finished one.
    """
    signals = {i: names for i, names in columns.items() if not any(map(names_no_sample, names))}
    if not signals:
        return list(columns) if len(columns) == 1 else []
    order = [
        wanted,
        "absorbance",
        "reflectance",
        "%R",
        "transmittance",
        "%T",
        "processed",
        "intensity",
        "raw",
    ]
    # A, R and T may be the names of samples.
    words = {i: [name for name in names if len(name) > 1] for i, names in signals.items()}
    kinds = {i: next(filter(None, map(_kind, names)), "") for i, names in words.items()}
    if not all(kinds.values()):
        return list(signals)
    best = min(kinds.values(), key=order.index)
    return [i for i, kind in kinds.items() if kind == best]


def is_generic(heading: str) -> bool:
    """Whether a heading names a signal or a unit, and so no sample."""
    return bool(_kind(heading) or names_no_sample(heading) or not plain(heading).strip("% "))


def _kind(heading: str) -> str:
    finished = quantity_in(heading) or "processed" * bool(PROCESSED.fullmatch(plain(heading)))
    return finished or "raw" * bool(RAW.fullmatch(plain(heading)))
