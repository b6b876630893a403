"""What a file's headings say: of the axis, of the quantity, and of what is no sample."""

import re
from collections.abc import Callable, Mapping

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
# "Start wavelength" and "Laser (nm):" mention the axis, but head no wavelengths.
SETTING = re.compile(
    r"[=:]$|start|end|first|last|range|step|laser|excit|cent(er|re)|posit|resol|num_| of |correct",
    re.IGNORECASE,
)
CHANNEL_NUMBER = r"(?P<number>[-+]?\d+(?:[.,]\d*|_\d+)?(?:[eE][-+]?\d+)?)"
# A wavelength as a header writes it: 1100, X1100, 1100_5 or 1100 (nm).
CHANNEL = re.compile(
    r"(?P<prefix>(?:[xvwaλ]|nm|wl|wn|wave(?:length|number)?|lambda|abs(?:orbance)?|ch(?:annel)?|"
    r"band|px|pixel|spc|spec(?:tra|trum)?|nir|refl?(?:ectance)?)[ _.:]?)?"
    rf"{CHANNEL_NUMBER}[ _.]*[(\[]?(?:{UNIT})?[)\]]?",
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
# Never a sample.
NO_SAMPLE = re.compile(
    r"(dark|white|black)[ _-]*(ref(erence)?|current|signal|scan|spectrum|counts)|dark|background"
    r"|reference[ _]?(signal|scan|spectrum|counts)?|baseline( \d+%[rt])?|total|sum|mean|average"
    r"|(wave(length|number)|pixel|channel|raman ?shift)s?|integration time|index|std|stdev|sd"
    r"|errors?|sigma|uncertainty|st(an)?d?(ard)?[ ._]*(dev(iation)?|err(or)?)\.?|s\.d\.?"
    r"|variance|±|\+/?-|\u03c3",
    re.IGNORECASE,
)
MEAN = re.compile("mean|average", re.IGNORECASE)  # a result after all, if there is no other
SIGNAL = re.compile(rf"signal|spectrum|data|values?|{QUANTITIES['intensity']}", re.IGNORECASE)
# A signal that is no sample when it stands beside a result.
RAW = re.compile(
    r"(sample|scope|target|raw|white|ref|rad\.?|irr\.?|(norm\. )?dn)[ _]*"
    r"(signal|data|counts|spectrum)?|signal|spectrum|spectra|data|y|values?|a\.?u\.?|arb.*",
    re.IGNORECASE,
)
PROCESSED = re.compile(r"processed|corrected|(dark|background)[ _]subtracted", re.IGNORECASE)
QUALIFIER = re.compile(
    r"(rel|norm|corr|cal|meas|smooth|scaled|avg|frac|pct|perc)\w*", re.IGNORECASE
)
MOST_FINISHED_FIRST = [
    "absorbance",
    "reflectance",
    "%R",
    "transmittance",
    "%T",
    "processed",
    "intensity",
    "raw",
]
IN_PERCENT = re.compile(r"%|(?<![a-z])(percent(age)?|perc|pct)(?![a-z])")
AROUND_A_QUANTITY = re.compile(rf"^y.?axis:| or transmittance|{IN_PERCENT.pattern}|\bunits?\b|\.")
WORD = re.compile(r"[A-Z]?[^\W\d_A-Z]+|[A-Z]+(?![a-z])")  # also of snake_case and camelCase
SHORTEST_TELLING_WORD = 6  # letters; "trans" and "int" also stand in the names of samples
LONGEST_HEADING = 300  # characters that are searched, so that a huge cell takes no time


def plain(heading: str) -> str:
    """A heading without its unit in brackets, its comment mark and its scan number."""
    return re.sub(r"[(\[].*[)\]]|#\d+$|^#", "", heading[:LONGEST_HEADING]).strip()


def first_found(find: Callable[[str], str], texts: list[str]) -> str:
    return next(filter(None, map(find, texts)), "")


def unit_in(text: str) -> str:
    """The unit of wavelength that a label names, if any."""
    for unit, spellings in UNITS.items():
        if re.search(f"(?<![a-z])({spellings})", text, re.IGNORECASE):
            return unit
    return ""


def is_raman_shift(label: str, unit: str) -> bool:
    """Whether a label speaks of Raman shifts, and the unit does not contradict it."""
    return unit in ("cm-1", "") and bool(RAMAN.search(label))


def quantity_in(heading: str) -> str:
    """The quantity, if that is all that a heading names.

    >>> [quantity_in(heading) for heading in ("Abs (AU)", "log(1/R)", "R [%]", "Abs of oil")]
    ['absorbance', 'absorbance', '%R', '']
    """
    in_percent = bool(IN_PERCENT.search(heading.lower()))
    brackets_opened = re.sub(r"[()\[\]]", "", heading)
    for text in (plain(heading), brackets_opened):
        word = AROUND_A_QUANTITY.sub("", text.lower()).strip().strip("_ ")
        for quantity, spellings in QUANTITIES.items():
            if re.fullmatch(spellings, word):
                return PERCENT.get(quantity, quantity) if in_percent else quantity
    return ""


def names_axis(heading: str) -> bool:
    """Whether a heading is that of wavelengths, and not of a setting that mentions them."""
    return bool(AXIS_NAME.search(heading)) and not SETTING.search(heading)


def names_no_sample(heading: str) -> bool:
    """Whether a heading is that of a dark scan, a mean, an error or the like."""
    return bool(NO_SAMPLE.fullmatch(plain(heading) or heading.strip("[] ")))


def no_samples(ids: list[str]) -> set[str]:
    """Those of many ids that name no sample."""
    # A quick look at how each begins spares most ids the slower test.
    suspects = (name for name in set(ids) if NO_SAMPLE.match(name) or not name[:1].isalnum())
    return {name for name in suspects if NO_SAMPLE.fullmatch(plain(name))}


def results_among(columns: Mapping[int, list[str]], wanted: str | None) -> list[int]:
    """Of columns with these headings, those that hold spectra of samples.

    Where all are signals or quantities of one scan, that is the most finished one.
    """
    columns = _roles(columns)
    signals = {i: names for i, names in columns.items() if not any(map(names_no_sample, names))}
    if not signals:
        means = [i for i, names in columns.items() if any(map(MEAN.fullmatch, names))]
        return list(columns) if len(columns) == 1 else means
    # A single letter tells nothing, since A, R and T may be the names of samples.
    words = {i: [name for name in names if len(name) > 1] for i, names in signals.items()}
    kinds = {i: first_found(_kind, names) for i, names in words.items()}
    if not all(kinds.values()):
        return list(signals)
    preference = [wanted, *MOST_FINISHED_FIRST]
    best = min(kinds.values(), key=preference.index)
    return [i for i, kind in kinds.items() if kind == best]


def _roles(columns: Mapping[int, list[str]]) -> dict[int, list[str]]:
    """The headings, with such as "Raw_Data" or "Dark counts" cut to the word that tells."""
    words = [set(WORD.findall(" ".join(own))) for own in columns.values()]
    every = set().union(*words)
    # Only these two show that any shared word is idle: "raw milk" may well be a sample.
    one_scan = any(map(PROCESSED.fullmatch, every)) and any(map(names_no_sample, every))
    idle = {word for word in every.intersection(*words) if one_scan or quantity_in(word)}

    def role(heading: str) -> str:
        parts = re.split(r"[\W_]+|(?<=[a-z])(?=[A-Z])", plain(heading))
        rest = " ".join(part for part in parts if part not in idle and not SIGNAL.fullmatch(part))
        return rest if names_no_sample(rest) or (len(rest) > 1 and _kind(rest)) else heading

    return {i: list(map(role, own)) for i, own in columns.items()}


def is_generic(heading: str) -> bool:
    """Whether a heading names a signal or a unit, and so no sample."""
    only_a_unit = not plain(heading).strip("% ")
    if only_a_unit or _kind(heading) or names_no_sample(heading):
        return True
    return _describes_a_quantity(heading[:LONGEST_HEADING])


def _describes_a_quantity(heading: str) -> bool:
    """Whether a heading without a number spells out a quantity, or has only words for signals.

    >>> [_describes_a_quantity(text) for text in ("relReflectance", "abs_corr", "trans fat")]
    [True, True, False]
    """
    words = WORD.findall(heading)
    quantities = [word for word in words if len(word) > 1 and quantity_in(word)]
    if not quantities or any(map(str.isdigit, heading)):
        return False
    if max(map(len, quantities)) >= SHORTEST_TELLING_WORD:
        return True
    return all(_kind(word) or names_no_sample(word) or QUALIFIER.fullmatch(word) for word in words)


def _kind(heading: str) -> str:
    """One of ``MOST_FINISHED_FIRST``, or nothing if the heading may name a sample."""
    if quantity := quantity_in(heading):
        return quantity
    if PROCESSED.fullmatch(plain(heading)):
        return "processed"
    if RAW.fullmatch(plain(heading)):
        return "raw"
    return ""
