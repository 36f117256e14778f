"""Figures show the right value in the right place, and come in every format."""

import numpy as np
import pytest
from helpers import steps
from PIL import Image

GRID = {
    "model": "cascade",
    "scenario": "south",
    "parameters": {"shock": steps(0, 0.2, 9), "max_leverage": steps(30, 80, 9)},
}
DARKEST, BRIGHTEST = (0x44, 0x01, 0x54), (0xFD, 0xE7, 0x25)


@pytest.fixture(autouse=True)
def font_caches_are_not_leaks(sg):
    """Fontconfig and Pango keep caches until the process ends."""
    sg.env["ASAN_OPTIONS"] = "detect_leaks=0"


def places(path, colour):
    """Where a colour is, left of the colour bar."""
    pixels = np.asarray(Image.open(path).convert("RGB"))
    return np.argwhere((pixels[:, : int(0.8 * pixels.shape[1])] == colour).all(2))


def figures(run):
    return sorted(path.stem for path in (run.folder / "figures").glob("*.png"))


def test_usual_figures_in_three_formats(sg):
    run = sg.run(GRID, plots=True)
    assert figures(run) == [
        "fire_sale_loss-heatmap",
        "r2-heatmap",
        "r2-surface",
        "sensitivity",
        "slope-heatmap",
        "slope-surface",
    ]
    for name in figures(run):
        assert run.bytes(f"figures/{name}.pdf").startswith(b"%PDF") and b"<svg" in run.bytes(f"figures/{name}.svg")
    assert "pictures:" in run.stderr


def test_a_heatmap_is_the_right_way_round(sg):
    run = sg.run(
        GRID
        | {
            "plots": [
                {"name": "across", "output": "initial_loss"},
                {"name": "up", "output": "initial_loss", "x": "max_leverage", "y": "shock"},
                {"name": "gaps", "output": "r2"},
            ]
        },
        plots=True,
    )
    across, up = (run.folder / f"figures/{name}.png" for name in ("across", "up"))
    assert places(across, DARKEST)[:, 1].max() < places(across, BRIGHTEST)[:, 1].min()
    assert places(up, DARKEST)[:, 0].min() > places(up, BRIGHTEST)[:, 0].max()
    hatch = (240, 240, 240)
    assert len(places(run.folder / "figures/gaps.png", hatch)) > 5000 > len(places(across, hatch))


@pytest.mark.parametrize("form", ["csv", "netcdf"])
def test_plot_draws_the_same_again(sg, form):
    sweep = GRID | {"plots": {"name": "one", "output": "sold"}}
    drawn, later = sg.run(sweep, plots=True), sg.run(sweep, "--format", form)
    sg("plot", later.folder)
    assert later.bytes("figures/one.png") == drawn.bytes("figures/one.png")
    sg("plot", later.folder, "--set", "plots={name: two, kind: lines, output: sold, at: {max_leverage: 30}}")
    assert figures(later) == ["one", "sensitivity", "two"]


@pytest.mark.parametrize(
    ("sweep", "expected"),
    [
        ({"model": "neva", "scenario": "south"}, "total_loss-bars"),
        ({"model": "accounting", "scenario": "south", "parameters": {"shock": [0, 0.1]}}, "impact_both-lines"),
        (
            {"model": "equilibrium", "scenario": "south", "parameters": {"kappa": [900, 1000], "shock": [0, 0.1]}},
            "unique-heatmap",
        ),
        ({"model": "neva", "scenario": {"each": "asset"}, "parameters": {"recovery": [0, 1]}}, "overlap-correlation"),
        (GRID | {"details": "stepwise"}, "stepwise-cosine"),
        (
            {
                "model": "bail-in",
                "draws": 40,
                "parameters": {"shock": [0.1, 0.3], "haircut": {"distribution": "beta", "mean": 0.01, "sd": 0.004}},
            },
            "amplification_pp-haircut",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_every_shape_of_grid(sg, sweep, expected):
    run = sg.run(sweep, plots=True)
    assert expected in figures(run) and "left out" not in run.stderr


@pytest.mark.parametrize("second_axis", [steps(30, 40, 3), 33])
def test_frontier_figure(sg, second_axis):
    sweep = GRID | {
        "parameters": {"shock": steps(0, 0.2, 9), "max_leverage": second_axis},
        "plots": {"output": "sold", "kind": "lines"},
    }
    run = sg.run(sweep, "--solve", "shock", "--until", "defaults>=1", command="frontier", plots=True)
    line = (153, 153, 153) if second_axis == 33 else (230, 25, 38)
    assert len(places(run.folder / "figures/frontier.png", line)) > 300


@pytest.mark.parametrize(("name", "warnings"), [("Société Πειραιώς Сбер 三菱銀行", 0), ("\U0010fffd", 1)])
def test_a_missing_font_is_reported(sg, name, warnings):
    sweep = {"model": "neva", "scenario": "south", "parameters": {"shock": [0.1, 0.2]}}
    path = sg.sweep(sweep | {"plots": [{"kind": "lines", "output": "total_loss", "title": "TITLE"}]})
    path.write_text(path.read_text().replace("TITLE", name), encoding="utf-8")
    assert sg("run", path, "--out", "out").stderr.count("no installed font") == warnings
