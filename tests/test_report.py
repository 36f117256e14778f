"""report.html in headless Chromium."""

import shutil

import pytest
from helpers import steps
from playwright.sync_api import sync_playwright

HOSTILE = "</script><img src=x onerror=alert(1)> Ελλάδα"


@pytest.fixture
def visit():
    browser_path = shutil.which("chromium")
    if not browser_path:
        pytest.skip("Chromium is not installed")
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=browser_path, args=["--no-sandbox"])
        page, trouble = browser.new_context(offline=True).new_page(), []
        page.on("console", lambda message: trouble.append(message.text))
        page.on("pageerror", lambda error: trouble.append(str(error)))
        page.on("dialog", lambda dialog: trouble.append(dialog.message))
        page.on(
            "request",
            lambda request: (
                request.url.endswith("report.html") or request.url.startswith("data:") or trouble.append(request.url)
            ),
        )

        def open_report(run):
            page.goto((run.folder / "report.html").as_uri())
            return page

        yield open_report
        browser.close()
        assert not trouble


def picture(page):
    return page.evaluate("document.getElementById('map').toDataURL()")


def test_explorer(sg, visit):
    axes = {"shock": steps(0, 0.2, 5), "recovery": steps(0, 1, 5), "volatility": steps(0, 1, 5)}
    run = sg.run(
        {
            "model": "neva",
            "title": HOSTILE,
            "scenario": [{"name": HOSTILE, "countries": "DE"}, "south"],
            "parameters": axes,
            "plots": {"output": "defaults"},
        },
        plots=True,
    )
    page = visit(run)
    assert page.inner_text("h1") == HOSTILE and HOSTILE in page.inner_text("#controls")
    assert all(
        words in page.inner_text("#findings")
        for words in ["ranges from", "steepest cliff", "matters most", "0 did not converge"]
    )
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 500)")
    before = picture(page)
    page.locator("input[type=range]").last.fill("4")
    assert picture(page) != before
    page.hover("#map", position={"x": 570, "y": 420})
    value = run.results.query("shock == 0.2 and recovery == 0 and volatility == 1").total_loss.iloc[0]
    assert page.inner_text("#readout") == f"total_loss = {float(f'{value:.6g}'):,.0f} at shock 0.2, recovery 0"
    before = picture(page)
    page.select_option("#choose-y", "volatility")
    assert picture(page) != before and "recovery: 0.5" in page.inner_text("#controls")


def test_a_large_grid_is_thinned(sg, visit):
    axes = {"shock": steps(0, 0.1, 70), "recovery": steps(0, 1, 70), "volatility": steps(0, 1, 70)}
    run = sg.run({"model": "neva", "scenario": "south", "parameters": axes}, plots=True)
    assert len(run.bytes("report.html")) < 10e6
    assert "of its 343,000 points" in visit(run).inner_text("#thinned")
