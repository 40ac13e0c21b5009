"""The report in a real browser."""

import re
import shutil
from contextlib import contextmanager

import numpy as np
import pytest

import nhedge
from nhedge.report.figures import render
from tests.report.legibility import assert_legible_figure
from tests.support import AWKWARD, CONFIGS


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ["chromium", "chromium-browser"])), None)
    if not path:
        pytest.skip("Chromium is not on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture(scope="module")
def illustration(tmp_path_factory):
    out = tmp_path_factory.mktemp("illustration3")
    return out / "report.html", nhedge.run(CONFIGS / "illustration3.yaml", out=out)


@pytest.fixture(scope="module")
def awkward(awkward_spec):
    """The run's folder, and each figure of its report."""
    folder, figures, png = awkward_spec.parent, [], render._png
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(render, "_png", lambda figure: figures.append(figure) or png(figure))
        nhedge.run(awkward_spec, out=folder / "deep/out")
    return folder, figures


@contextmanager
def opened(browser, path, **options):
    page, trouble = browser.new_page(**options), []
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", trouble.append)
    page.on(
        "request", lambda r: r.url.startswith(("data:", path.as_uri())) or trouble.append(r.url)
    )
    page.goto(path.as_uri())
    yield page
    page.close()
    assert trouble == []


def cells(page):
    return page.locator("[data-cell]").all_text_contents()


def test_the_report_is_small(illustration):
    assert illustration[0].stat().st_size < 3e6


def test_at_the_calibrated_ratio_the_slider_agrees_with_the_tables(browser, illustration):
    with opened(browser, illustration[0]) as page:
        page.select_option("#position", "P on CBD")
        ratio, mean, sd, removed, var, *_ = cells(page)
        page.click("#tables summary")
        rows = [row.split("\t") for row in page.locator("#tables tr").all_inner_texts()]
    assert rows[1][-1] == ratio
    assert ["P", "CBD", mean, sd, removed] in [row[:4] + row[5:] for row in rows]
    assert [row[3] for row in rows if row[:2] == ["P", "CBD"]][1] == var


def drawings(page):
    return [page.locator(f"#live-{name}").inner_html() for name in ("grm", "residual", "risk")]


def test_moving_the_slider(browser, illustration):
    path, run = illustration
    with opened(browser, path) as page:
        page.select_option("#position", "P on CBD")
        for step in (0, 39, 100):
            before = drawings(page)
            page.fill("#ratio", str(step))
            for old, new in zip(before, drawings(page), strict=True):
                assert old != new and "NaN" not in new
            assert "sample" in page.inner_text("#basis")
            assert_right_at(step, [float(re.sub("[,%]", "", cell)) for cell in cells(page)], run)


def assert_right_at(step, shown, run):
    ratio = run.results.hedges[0].ratios["whole_life"] * step / 50
    annuities, cover = run.values["cbd"].values()
    a, insured = annuities - annuities.mean(), ratio * (cover - cover.mean())
    ordered = np.sort(a + insured)
    expected = [ratio, (annuities + ratio * cover).mean(), ordered.std()]
    expected += [100 * (1 - ordered.var() / a.var()), ordered[18_999], ordered[19_000:].mean()]
    assert shown[:6] == pytest.approx(expected, rel=0.005)
    too_much_above = (a * insured < 0) & (abs(insured) > abs(a)) & (a + insured > 0)
    assert shown[6] == pytest.approx(100 * too_much_above.mean(), abs=0.5)


def test_the_page_is_useful_without_its_script(browser, illustration):
    with opened(browser, illustration[0], java_script_enabled=False) as page:
        assert "over-hedges" in page.inner_text("#hedges")
        assert page.locator("img").count() == 15
        assert page.is_hidden("#explorer")


def test_awkward_names_stay_text_and_fit_the_screen(browser, awkward):
    with opened(browser, awkward[0] / "deep/out/report.html") as page:
        assert page.title() == "</title><b>x</b>"
        assert page.locator("#hedges strong").all_text_contents() == AWKWARD
        assert page.locator("b").count() == 0
        for index in range(len(AWKWARD)):  # the first has a ratio of zero
            page.select_option("#position", index=index)
            page.fill("#ratio", "75")
            assert "NaN" not in page.inner_html("#explorer")
        for width in (360, 800, 1280):
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_figures_of_eight_awkward_hedges_are_legible(awkward):
    seen = [assert_legible_figure(figure, number) for number, figure in enumerate(awkward[1])]
    assert set().union(*seen) >= set(AWKWARD[:-1])


def test_nothing_is_written_outside_the_output_folder(awkward):
    folder = awkward[0]
    assert sorted(path.name for path in folder.iterdir()) == ["deep", "spec.yaml"]
    assert [path.name for path in (folder / "deep").iterdir()] == ["out"]
