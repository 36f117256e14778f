"""report.html in headless Chromium."""

import pytest
from helpers import steps

HOSTILE = "</script><img src=x onerror=alert(1)> Ελλάδα"


@pytest.fixture
def visit(browser):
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
        assert len(run.bytes("report.html")) < 10e6
        page.goto((run.folder / "report.html").as_uri())
        return page

    yield open_report
    page.close()
    assert not trouble


def picture(page):
    return page.evaluate("document.getElementById('map').toDataURL()")


def test_explorer(sg, visit):
    axes = {"shock": steps(0, 0.2, 5), "recovery": steps(0, 1, 5), "volatility": steps(0, 1, 5)}
    scenarios = [{"name": HOSTILE, "countries": "DE"}, "south"]
    sweep = {
        "model": "neva",
        "title": HOSTILE,
        "system": {"synthetic": {"version": 2}},
        "scenario": scenarios,
        "parameters": axes,
    }
    run = sg.run(sweep | {"plots": {"output": "defaults"}}, plots=True)
    page = visit(run)
    assert page.inner_text("h1") == HOSTILE and HOSTILE in page.inner_text("#controls")
    assert page.locator("h2").all_inner_texts()[:2] == ["Main findings", "Warnings"]
    findings = page.locator("#findings li").all_inner_texts()
    assert len(findings) == 4 and "_" not in "".join(findings)
    assert f"to EUR {run.results.total_loss.max() / 1000:.4g} bn" in findings[0] and "initial shock 20%" in findings[0]
    assert "steepest cliff" in findings[1] and "matters most" in findings[2]
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 500)")
    before = picture(page)
    page.locator("input[type=range]").last.fill("4")
    assert picture(page) != before
    page.hover("#map", position={"x": 570, "y": 420})
    value = run.results.query("shock == 0.2 and recovery == 0 and volatility == 1").total_loss.iloc[0] / 1000
    assert (
        page.inner_text("#readout")
        == f"Total loss (EUR bn): {value:,.6g}. Initial shock (%): 20. Recovery rate (%): 0."
    )
    before = picture(page)
    page.select_option("#choose-y", "volatility")
    assert picture(page) != before and "Recovery rate (%): 50" in page.inner_text("#controls")


def test_four_axis_is_kept_whole(sg, visit):
    run = sg.run("four-axis", plots=True)
    page = visit(run)
    assert page.locator("#thinned").count() == 0
    for slider, step in zip(page.locator("input[type=range]").all(), ["1", "3", "7"], strict=True):
        slider.fill(step)
    page.hover("#map", position={"x": 570, "y": 420})
    value = run.results.query(
        "scenario == 'south' and shock == 0.2 and depth == 0.1 and recovery == 0.3 and volatility == 0.7"
    ).total_loss.item()
    assert page.inner_text("#readout").startswith(f"Total loss (thousands): {value / 1000:,.6g}.")


@pytest.mark.parametrize("count", [60, 70], ids=["too many distinct values", "too many points"])
def test_a_large_grid_is_thinned(sg, visit, count):
    axes = {"shock": steps(0.1, 0.3, count), "recovery": steps(0, 1, count), "volatility": steps(0.5, 1, count)}
    run = sg.run({"model": "neva", "scenario": "south", "parameters": axes}, "--format", "none", plots=True)
    assert f"of its {count**3:,} points" in visit(run).inner_text("#thinned")
