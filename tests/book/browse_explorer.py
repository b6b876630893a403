"""The two explorers of the built site, in a real browser. Run by make check-site."""

import numpy as np
import pytest
from playwright.sync_api import expect

from companion.figures.explorer_values import DRAWN_STANDARDS, MOST_LVS
from companion.paper.methods import rms, rmsep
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


def in_readout(case, model):
    return f"GCT-PLS {rms(case.errors(model)):.3f} %"


def switch(page):
    return page.get_by_role("checkbox", name="Shared loadings")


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
    assert_errors_are_those_of(page, case, case.gct(3))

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
    expect(page.locator(".readout")).to_contain_text(in_readout(case, model))
    assert_errors_are_those_of(page, case, model)

    tuned = GCTPLSCV().fit(case.X, case.y, standards)
    error = rmsep(tuned.predict(case.X_secondary), case.y_test)
    expect(page.locator(".readout")).to_contain_text(f"GCTPLSCV {error:.3f} %")
    np.testing.assert_allclose(drawn(page, "RMSEP", "GCTPLSCV"), error, atol=ROUNDING)

    choose(page, "Second plot", "prediction scores")
    points = plot(page, "scores of the standards").locator(".scatterlayer .point")
    expect(points).to_have_count(2 * DRAWN_STANDARDS)
    _, on_m5 = standards
    second_lv = case.gct(2, 1e6, standards).transform(on_m5)[:DRAWN_STANDARDS, 1]
    shown = drawn(page, "scores of the standards", "m5")
    np.testing.assert_allclose(shown, second_lv, atol=ROUNDING)

    choose(page, "Second plot", "fitting scores")
    expect(points).to_have_count(2 * DRAWN_STANDARDS)
    as_fitted = case.gct(2, 1e6, standards).standards_scores_[0, :DRAWN_STANDARDS, 1]
    np.testing.assert_allclose(drawn(page, "fitting scores", "m5"), as_fitted, atol=ROUNDING)


@pytest.mark.parametrize("kind", ["glass", "corn"])
def test_every_panel_follows_the_switch_of_the_loadings(visit, corn, kind):
    page, case = visit("explorer"), scenario(corn)
    standards = case.kinds_of_standards()[kind]
    choose(page, "Standards", kind)
    page.get_by_role("slider", name="Number of LVs").press("ArrowRight")
    for shared in (True, False):
        switch(page).set_checked(shared)
        by_count = [case.gct(lvs, 1e6, standards, shared) for lvs in range(1, MOST_LVS + 1)]
        rmseps = [rms(case.errors(model)) for model in by_count]
        np.testing.assert_allclose(drawn(page, "RMSEP", "GCT-PLS"), rmseps, atol=ROUNDING)

        model = by_count[2]  # three LVs
        expect(page.locator(".readout")).to_contain_text(in_readout(case, model))
        choose(page, "Second plot", "errors")
        assert_errors_are_those_of(page, case, model)
        on_secondary = {
            "prediction scores": model.transform(standards[1]),
            "fitting scores": model.standards_scores_[1],
        }
        for view, scores in on_secondary.items():
            choose(page, "Second plot", view)
            shown = drawn(page, view, case.secondary)
            np.testing.assert_allclose(shown, scores[:DRAWN_STANDARDS, -1], atol=ROUNDING)


def leave_and_go_back(page):
    page.locator("article a[href*='glossary']").first.click()
    page.wait_for_url("**/glossary.html*")
    page.go_back()


def test_going_back_finds_the_plots_as_the_controls_were_left(visit, corn):
    page, case = visit("explorer"), scenario(corn, "mp6", "m5", "oil")
    choose(page, "Instruments", "mp6 → m5")
    choose(page, "Property", "oil")
    choose(page, "Standards", "corn")
    switch(page).check()
    page.get_by_role("slider", name="Number of LVs").press("ArrowRight")
    leave_and_go_back(page)

    model = case.gct(3, 1e6, case.sample_standards(), shared_loadings=True)
    expect(switch(page)).to_be_checked()
    expect(page.locator(".explorer")).to_contain_text("Number of LVs: 3")
    expect(page.locator(".readout")).to_contain_text(in_readout(case, model))
    assert_errors_are_those_of(page, case, model)


def test_going_back_finds_the_weight_vector_where_gamma_left_it(visit):
    page = visit("theory")
    page.get_by_role("slider", name="Gamma").press("End")
    as_left = page.locator(".explorer .slider, .readout").all_inner_texts()
    leave_and_go_back(page)
    expect(page.locator(".explorer .slider, .readout")).to_have_text(as_left)


def test_one_screen_holds_the_switch_the_sliders_and_the_rmsep(visit):
    page = visit("explorer")
    switch(page).evaluate("element => element.scrollIntoView()")
    controls = [switch(page), *page.get_by_role("slider").all()]
    for part in (*controls, page.locator(".readout"), plot(page, "RMSEP")):
        expect(part).to_be_in_viewport(ratio=0.99)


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
