"""The manual does what it says."""

import os
import re
import subprocess

import pytest
from helpers import ROOT, table

PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text()
    for path in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
}


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", PAGES[page], re.DOTALL)


def follow(sg, page):
    """Runs a page's commands in order. What it quotes must be among what they print."""
    env = sg.env | {"PATH": f"{sg.path.parent}{os.pathsep}{sg.env['PATH']}"}
    done = subprocess.run(
        ["bash", "-ec", "".join(blocks(page, "sh"))], cwd=sg.folder, env=env, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    for quoted in blocks(page, "text"):
        assert " ".join(quoted.split()) in " ".join(done.stderr.split())
    return done.stderr


def test_the_tutorial(sg):
    assert "warning" not in follow(sg, "docs/tutorial.md")
    results = sg.folder / "results"
    assert (results / "housing/figures/loss.pdf").exists() and (
        results / "housing-explain/figures/failures.pdf"
    ).exists()
    assert (
        table(results / "housing/results.csv").defaults.max() > 0 == table(results / "after/results.csv").defaults.max()
    )


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "sh") and "tutorial" not in page])
def test_commands(sg, page):
    follow(sg, page)


def test_the_readme_works_for_banks_without_scenarios_or_volumes(sg):
    follow(sg, "README.md")
    (sg.folder / "mybanks/scenarios.csv").unlink()
    assets = sg.folder / "mybanks/assets.csv"
    table(assets)[["asset", "marketable"]].to_csv(assets, index=False)
    assert sg.run(sg.folder / "mine.yaml", "--system", "mybanks").results.fire_sale_loss.max() > 0


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "yaml")])
def test_sweeps(sg, page):
    sg("generate", "mybanks", "--banks", 12)
    for text in blocks(page, "yaml"):
        assert "warning" not in sg.run(text, plots=True).stderr


def anchors(text):
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in re.findall(r"(?m)^#+ (.*)", text)}


def test_links_lead_somewhere():
    for page, text in PAGES.items():
        for link in re.findall(r'(?:\]\(|src=")(?!http)([^)"]+)', text):
            name, _, anchor = link.partition("#")
            target = (ROOT / page).parent / name if name else ROOT / page
            assert target.exists() and (not anchor or anchor in anchors(target.read_text())), (page, link)


def test_users_pages_need_nothing_outside_the_project():
    assert [page for page, text in PAGES.items() if "../shared" in text] == ["docs/maintainers/development.md"]
