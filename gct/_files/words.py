"""What the words in a file's headings say: of the axis, of the quantity, and of what is no sample."""

import re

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
RAMAN = re.compile(r"raman|shift|rel\w*\.? *(1/cm|cm)", re.IGNORECASE)
QUANTITIES = {
    "absorbance": r"a|au|od|abs|absorb(ance|anz|ancia|anza)|absorption|extin[ck]tion|log(10)? ?1?/?[rt]",
    "reflectance": r"r|refl?|reflect|reflect(ance|ion|ivity)|reflexion",
    "transmittance": r"t|trans|transmi(ttance|ssion)",
    "intensity": r"y|int|intensit(y|ät|é)|(ccd )?(counts?|cts)|(ir)?radiance|values?|k-?m|kubelka.munk",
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
    r"(sample|scope|target|raw|white|ref|rad\.?|norm\. dn)[ _]*(signal|data|counts|spectrum)?"
    r"|signal|spectrum|spectra|data",
    re.IGNORECASE,
)


def plain(heading: str) -> str:
    """A heading without its unit in brackets, its comment mark and its scan number."""
    return re.sub(r"[(\[].*[)\]]|#\d+$|^#", "", heading).strip()


def unit_in(text: str) -> str:
    """The unit of wavelength that a label names, if any."""
    found = (u for u, names in UNITS.items() if re.search(f"(?<![a-z])({names})", text, re.I))
    return next(found, "")


def quantity_in(heading: str) -> str:
    """The quantity, if that is all that a heading names."""
    texts = (plain(heading), re.sub(r"[()\[\]]", "", heading))
    for text in (re.sub(r"%|\bpercent\b|\bunits?\b|\.", "", each.lower()).strip() for each in texts):
        for quantity, names in QUANTITIES.items():
            if re.fullmatch(names, text):
                percent = "%" in heading or "percent" in heading.lower()
                return PERCENT.get(quantity, quantity) if percent else quantity
    return ""
