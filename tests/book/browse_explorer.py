"""The two explorers of the built site, in a real browser. Run by make check-site."""

import numpy as np
from playwright.sync_api import expect

from companion.paper.methods import rmsep
from companion.paper.scenarios import scenario
from gct import GCTPLSCV

ROUNDING = 1e-3  # the page holds three decimals


def plot(page, name):
    return page.get_by_role("img", name=name)


def drawn(page, plot_name, trace_name):
    """The y values of one trace, as Plotly was given them."""
    traces = plot(page, plot_name).evaluate("element => element.data")
    return next(trace["y"] for trace in traces if trace["name"] == trace_name)


def assert_errors_are_those_of(page, case, model):
    errors = model.predict(case.X_secondary) - case.y_test
    shown = drawn(page, "each validation sample", "samples at this gamma")
    np.testing.assert_allclose(shown, np.sort(errors), atol=ROUNDING)


def choose(page, menu, choice):
    page.get_by_role("combobox", name=menu).select_option(choice)


def test_the_errors_follow_the_sliders(visit, corn):
    page, case = visit("explorer"), scenario(corn)
    readout = page.locator(".readout")
    expect(readout).to_contain_text("GCT-PLS 0.215 %, plain PLS 0.607 %")
    expect(readout).to_contain_text("mean of y 0.335 %")
    expect(readout).not_to_contain_text("no better than the mean")
    assert_errors_are_those_of(page, case, case.gct(2))

    page.get_by_role("slider", name="Number of LVs").press("ArrowRight")
    expect(readout).to_contain_text("no better than the mean")
    assert_errors_are_those_of(page, case, case.gct(3, quiet=True))

    page.get_by_role("slider", name="Gamma").press("Home")
    expect(page.locator(".explorer")).to_contain_text("Gamma: 0", use_inner_text=True)
    assert_errors_are_those_of(page, case, case.pls(3))


def test_the_menus_choose_the_case_and_the_plot(visit, corn):
    page, case = visit("explorer"), scenario(corn, "mp5", "m5", "oil")
    choose(page, "Instruments", "mp5 → m5")
    choose(page, "Property", "oil")
    choose(page, "Standards", "corn")
    lvs = page.get_by_role("slider", name="Number of LVs")
    press = lvs.tap if page.on_phone else lvs.click
    press(position={"x": 3, "y": 20})  # its left end

    standards = case.sample_standards()
    model = case.gct(1, 1e6, standards)
    expect(page.locator(".readout")).to_contain_text(f"GCT-PLS {case.error(model):.3f} %")
    assert_errors_are_those_of(page, case, model)

    tuned = GCTPLSCV().fit(case.X, case.y, standards)
    error = rmsep(tuned.predict(case.X_secondary), case.y_test)
    expect(page.locator(".readout")).to_contain_text(f"GCTPLSCV {error:.3f} %")
    np.testing.assert_allclose(drawn(page, "RMSEP", "GCTPLSCV"), error, atol=ROUNDING)

    choose(page, "Second plot", "prediction scores")
    expect(plot(page, "scores of the standards").locator(".scatterlayer .point")).to_have_count(20)
    _, on_m5 = standards
    second_lv = case.gct(2, 1e6, standards).transform(on_m5)[:, 1]
    shown = drawn(page, "scores of the standards", "m5")
    np.testing.assert_allclose(shown, second_lv, atol=ROUNDING)

    choose(page, "Second plot", "fitting scores")
    expect(plot(page, "fitting scores").locator(".scatterlayer .point")).to_have_count(20)
    as_fitted = case.gct(2, 1e6, standards).standards_scores_[0, :, 1]
    np.testing.assert_allclose(drawn(page, "fitting scores", "m5"), as_fitted, atol=ROUNDING)


def test_the_theme_switch_reaches_the_explorer(visit):
    page = visit("explorer")
    label = page.locator(".explorer .xtitle").first
    before = label.evaluate("text => text.style.fill")
    page.locator(".theme-switch-button:visible").click()
    wanted = "light" if page.on_phone else "dark"
    expect(page.locator("html")).to_have_attribute("data-theme", wanted)
    expect(label).not_to_have_css("fill", before)


def test_gamma_turns_the_weight_vector(visit):
    page = visit("theory")
    arrow = page.locator(".explorer .annotation-arrow-g path").first
    before = arrow.get_attribute("d")
    page.get_by_role("slider", name="Gamma").press("End")
    expect(page.locator(".readout")).to_contain_text("J = 0")
    expect(arrow).not_to_have_attribute("d", before)


def test_the_plots_follow_their_room(visit):
    page = visit("explorer")
    page.locator(".explorer").evaluate("element => element.style.width = '300px'")
    for name in ("RMSEP", "each validation sample"):
        expect(plot(page, name).locator(".main-svg").first).to_have_attribute("width", "300")
