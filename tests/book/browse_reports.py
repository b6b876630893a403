"""The reports of gct fit and gct validate: on a phone, on a desktop and on paper."""

from contextlib import chdir

import pandas as pd
import pytest
from faults import find

from gct import fit_files, simulate, validate

DATA = simulate(40, n_channels=30, random_state=0)
GAIN = 1000  # the legend names it, and is then at its longest
TARGETS = ["fat", "protein_dry", "<b>oil</b>"]
SMALLEST_TEXT, LARGEST_TEXT = 10, 15  # pixels
A4_TEXT = 673  # pixels between the margins
OUT_OF_SIGHT = """[document.documentElement, ...document.querySelectorAll("section")]
    .filter((each) => each.scrollWidth > each.clientWidth).map((each) => each.tagName)"""

pytestmark = pytest.mark.xdist_group("reports")


def write(name, spectra, y=None):
    table = pd.DataFrame(spectra, columns=DATA.wavelengths.round(2))
    if y is not None:
        table = table.assign(**dict.fromkeys(TARGETS, y))
    prefix = "standard" if y is None else name[:3]
    table.rename(f"{prefix}_{{}}".format).to_csv(f"{name}.csv", index_label="id")
    return f"{name}.csv"


@pytest.fixture(scope="module")
def reports(tmp_path_factory):
    home = tmp_path_factory.mktemp("reports")
    on_primary, on_secondary = DATA.standards
    scans = GAIN * DATA.X_secondary
    with chdir(home):
        model = fit_files(
            write("calibration_of_the_spring_harvest", DATA.X, DATA.y),
            target=TARGETS,
            primary=write("primary", on_primary),
            secondary=write("secondary", GAIN * on_secondary),
            update=write("update", scans[:6], DATA.y_test[:6]),
            report="fit.html",
        )
        validate(model, write("new", scans[6:], DATA.y_test[6:] + 5), report="validate.html")
    return home


@pytest.mark.parametrize(
    ("width", "media"), [(390, "screen"), (1280, "screen"), (A4_TEXT, "print")]
)
@pytest.mark.parametrize("command", ["fit", "validate"])
def test_a_report_is_legible(browser, reports, command, width, media):
    with browser.new_context(viewport={"width": width, "height": 800}, offline=True) as context:
        page = context.new_page()
        page.emulate_media(media=media)
        page.goto((reports / f"{command}.html").as_uri())
        labels = find(page, "labels")
        assert "Measured <b>oil</b>" in [label["text"] for label in labels]
        for label in labels:
            assert SMALLEST_TEXT <= label["pixels"] <= LARGEST_TEXT, label
            assert not label["isCut"], label
        assert not find(page, "brokenWords")
        assert not find(page, "headings")
        assert not page.evaluate(OUT_OF_SIGHT)
