"""Every shipped sweep's figures at a journal's two widths, judged by the boxes that a browser measures for their text."""

import itertools
import re
import subprocess

import pytest
from helpers import ROOT, SHARED

SWEEPS = sorted(path.stem for path in (ROOT / "sweeps").glob("*.yaml"))
# Between them these have every kind of figure.
EVERY_KIND = [
    "cont-schaanning-surfaces",
    "cont-schaanning-regressions",
    "cont-schaanning-overlaps",
    "breuer-leverage",
    "roncoroni-heatmaps",
    "who-fails",
    "by-country",
    "capital-review",
    "four-policies",
    "random-scenarios",
    "margin-spiral",
]
QUESTIONS = {
    "who-fails": ["explain", "--at", "shock=0.1"],
    "by-country": ["worst", "--maximise", "fire_sale_loss", "--initial-loss", "2%", "--max-weight", "0.2"],
    "two-scenarios": ["recapitalise", "--until", "defaults<=0"],
}
MEASURE = """() => {
  const page = document.documentElement.getBoundingClientRect();
  const points = document.documentElement.viewBox.baseVal.width / page.width;
  const box = (part) => {
    const { left, top, right, bottom } = part.getBoundingClientRect();
    return [left - page.left, top - page.top, right - page.left, bottom - page.top].map((pixels) => pixels * points);
  };
  const texts = [...document.querySelectorAll("text")].map((text) => ({
    words: text.textContent, size: parseFloat(text.getAttribute("font-size")), lines: [...text.children].map(box) }));
  return { centimetres: (page.width / 96) * 2.54, page: box(document.documentElement), texts };
}"""


def overlap(a, b):
    """A line's box has room above and below its letters, and a browser rounds it outwards to whole pixels."""
    return min(a[2], b[2]) - max(a[0], b[0]) > 1 and min(a[3], b[3]) - max(a[1], b[1]) > 1


def faults_of(page, svg, width):
    page.goto(svg.as_uri())
    figure = page.evaluate(MEASURE)
    texts, (_, _, right, bottom) = figure["texts"], figure["page"]
    assert figure["centimetres"] == pytest.approx(width, abs=0.03) and len(texts) > 4
    in_pdf = subprocess.check_output(["pdftotext", "-raw", svg.with_suffix(".pdf"), "-"], text=True)
    for text in texts:
        words = text["words"]
        if text["size"] < 7 or re.search(r"_|…|\de[+-]\d|[0-9A-Z]{20}", words):
            yield f"small, shortened or in code: {words}"
        if any(line[0] < 0 or line[1] < 0 or line[2] > right or line[3] > bottom for line in text["lines"]):
            yield f"cut off: {words}"
        if "".join(words.split()) not in "".join(in_pdf.split()):
            yield f"not in the PDF: {words}"
    for a, b in itertools.combinations(texts, 2):
        if any(overlap(*pair) for pair in itertools.product(a["lines"], b["lines"])):
            yield f"overlap: {a['words']} | {b['words']}"


def flags_for(name):
    """Real banks have the long names. Bjørland and Kockerols' sweep has a system of its own size."""
    if name == "bjorland-kockerols":
        return ["--set", "draws=4000"]
    if name == "eba2011-haircut":
        return ["--system", SHARED / "data/eba2011"] if SHARED.is_dir() else ["--set", "scenario=[south, east]"]
    funded = "model: liquidity" in (ROOT / f"sweeps/{name}.yaml").read_text()
    return ["--system", SHARED / f"data/eba2016{'-funding' * funded}"] if SHARED.is_dir() else []


@pytest.mark.parametrize("name", EVERY_KIND)
def test_at_both_widths(sg, browser, name):
    check_at_both_widths(sg, browser, name)


@pytest.mark.parametrize("name", sorted(set(SWEEPS) - set(EVERY_KIND)))
def test_thorough(sg, browser, name):
    check_at_both_widths(sg, browser, name)


def check_at_both_widths(sg, browser, name):
    command, *words = QUESTIONS.get(name, ["run", "--format", "none"])
    run = sg.run(name, *words, *flags_for(name), "--set", "style={width: 8.5}", command=command, plots=True)
    page = browser.new_page(device_scale_factor=4)
    for width in (8.5, 17):
        if width == 17:
            sg("plot", run.folder, "--set", "style={width: 17}")
        figures = sorted((run.folder / "figures").glob("*.svg"))
        assert figures and not [(svg.name, width, fault) for svg in figures for fault in faults_of(page, svg, width)]
    page.close()


def test_the_check_can_fail(sg, browser):
    run = sg.run(
        {
            "model": "neva",
            "scenario": "south",
            "parameters": {"shock": [0, 0.1]},
            "style": {"font_size": 6, "width": 9},
        },
        plots=True,
    )
    svg = run.folder / "figures/total_loss-lines.svg"
    extra = '<text font-size="9"><tspan x="-5" y="10">an_intruder</tspan></text></svg>'
    svg.write_text(svg.read_text().replace("</svg>", extra))
    kinds = {fault.partition(":")[0] for fault in faults_of(browser.new_page(), svg, 9)}
    assert kinds == {"small, shortened or in code", "cut off", "not in the PDF", "overlap"}
